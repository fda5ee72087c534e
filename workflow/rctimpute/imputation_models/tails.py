"""A covariate with a long tail, where the analysis model's likelihood weights its candidates.

Its largest values are often among the missing ones. If no candidate reached them, such a unit would
keep an outcome too far out for its covariate, and steepen the slope. So the candidates are drawn on
the log scale, and may lie above the largest observed value.
"""

from dataclasses import replace

import numpy as np

from rctimpute.counts import Floats
from rctimpute.imputation_models.variables import is_skewed, observed_codes
from rctimpute.units import Column, UnitModel, Units

_FEWEST_VALUES = 20
_MULTIPLES = np.geomspace(1, 4, 41)[1:]  # of the observed range


def has_long_tail(column: Column) -> bool:
    """Whether an incomplete number is skewed, never negative, and shows no sign of a ceiling."""
    if column.values is None or column.size < _FEWEST_VALUES or not column.missing.any():
        return False
    numbers = column.values[observed_codes(column)]
    return bool(numbers.min() >= 0 and (numbers == numbers.max()).sum() == 1 and is_skewed(numbers))


def log_scale(column: Column) -> Floats:
    """The logarithm of each value, with a tenth of the mean added so that 0 has one."""
    assert column.values is not None
    return np.log(column.values + column.values[observed_codes(column)].mean() / 10)


def _extended(column: Column) -> Column:
    if column.values is None or not has_long_tail(column):
        return column
    above = column.values[0] + np.ptp(column.values) * _MULTIPLES
    whole = (column.values == column.values.round()).all()
    return replace(column, values=np.union1d(column.values, above.round() if whole else above))


def with_open_tails(units: Units, model: UnitModel) -> tuple[Units, UnitModel]:
    """The same trial, where each long tail goes on with values that no unit has yet."""
    units = replace(units, covariates=tuple(map(_extended, units.covariates)))
    return units, model.on(units)
