"""Mean imputation: Mean-R, Mean-NR and Mean-NRY."""

import numpy as np

from rctimpute.counts import Floats, Ints, Strata
from rctimpute.errors import MethodError
from rctimpute.estimation.families import family_of
from rctimpute.methods.on_units.task import UnitTask
from rctimpute.units import Column, Filled, Piece


def impute(task: UnitTask, strata: Strata) -> Filled:
    """Fill a number with its mean in the stratum, and each dummy with its share.

    Given the outcome, the mean is that of a regression on it. For two outcomes, that is the mean
    of each. A stand-in is held as one more code of the covariate.
    """
    units, model = task.units, task.model
    predictors = [np.ones(len(units))]
    if strata == "arm-outcome":
        family = family_of(units.outcome)
        predictors += [family.features(units.outcome.values)[0], *family.companions()]
    given, stratum = np.column_stack(predictors), units.strata(strata)

    extended: dict[tuple[int, str], Floats] = {}
    draws = {}
    for index in units.incomplete:
        column, pieces = units.covariates[index], model.pieces_of(index)
        if column.values is None:
            means = _means(np.column_stack([p.lookup for p in pieces]), column, given, stratum).T
        else:
            numbers = _means(column.values[:, None], column, given, stratum)[:, 0]
            numbers = numbers.clip(column.values[0], column.values[-1])
            means = np.array([piece.form(numbers) for piece in pieces if piece.form])
        extended |= {(index, p.label): mean for p, mean in zip(pieces, means, strict=True)}
        draws[index] = column.size + np.arange(column.missing.sum())[None]

    def lookup(piece: Piece) -> Floats:
        return np.append(piece.lookup, extended.get((piece.variable, piece.label), []))

    return Filled(units, model.with_lookups(lookup), draws, actual=False)


def _means(table: Floats, column: Column, given: Floats, stratum: Ints) -> Floats:
    """From values with axes (code, feature) to their means for the units that lack the column."""
    means = np.empty((len(stratum), table.shape[1]))
    for own in (stratum == each for each in np.unique(stratum[column.missing])):
        having, lacking = own & ~column.missing, own & column.missing
        known = given[having]
        if not len(known) or np.linalg.matrix_rank(known) < np.linalg.matrix_rank(given[own]):
            raise MethodError(
                f"{column.name!r} is never observed in one of the groups within which this method "
                "takes its mean. Mean-R takes one mean for everybody."
            )
        means[lacking] = given[lacking] @ np.linalg.lstsq(known, table[column.codes[having]])[0]
    return means[column.missing]
