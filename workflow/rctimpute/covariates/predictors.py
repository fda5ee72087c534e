"""What the imputing regressions are fitted to: every variable, as it is filled in just now."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rctimpute.counts import Bools, Floats, Ints
from rctimpute.estimation.families.base import Family
from rctimpute.estimation.stacked import Stacked, steady_first
from rctimpute.units import Column, UnitModel


def standardized(features: Floats, weights: Floats) -> Floats:
    """Rows with mean 0 and standard deviation 1/2, like a balanced dummy."""
    centred = features - np.average(features, axis=1, weights=weights)[:, None]
    sd = np.sqrt(np.average(centred**2, axis=1, weights=weights))[:, None]
    return centred / np.where(sd > 1e-12 * np.abs(features).max(), 2 * sd, np.inf)


@dataclass(frozen=True)
class Variable:
    column: Column
    features: Floats  # as a predictor: (feature, code). A number is imputed on the first one
    codes: Ints  # (chain, unit), with the present imputations

    @classmethod
    def of(cls, column: Column, forms: Sequence[Floats], chains: int) -> "Variable":
        """`forms` are a number's, at each of its values."""
        units = np.bincount(column.codes[~column.missing], minlength=column.size)
        if column.size == 2:
            features = np.array([[-0.5, 0.5]])
        elif column.values is not None:
            features = standardized(np.array(forms or [column.values]), units + np.float64(1e-300))
        else:
            # Every level has a dummy, so that the prior favours none of them.
            features = np.eye(column.size) / np.sqrt(2)
        codes = np.broadcast_to(column.codes, (chains, len(column.codes)))
        return cls(column, features, codes.copy() if column.missing.any() else codes)

    @property
    def numeric(self) -> bool:
        return self.column.values is not None and self.column.size > 2


def covariate_variables(columns: Sequence[Column], model: UnitModel, chains: int) -> list[Variable]:
    """A number predicts the others in each form that the analysis model gives it."""
    return [
        Variable.of(column, [piece.lookup for piece in model.pieces_of(index)], chains)
        for index, column in enumerate(columns)
    ]


def outcome_variables(family: Family, chains: int) -> list[Variable]:
    """The outcome, and then what predicts beside it."""
    outcome = Column.of_numbers("the outcome", family.outcome.values)
    assert outcome.values is not None
    beside = (Column.of_numbers("", values) for values in family.companions())
    return [
        Variable.of(outcome, family.features(outcome.values), chains),
        *(Variable.of(column, [], chains) for column in beside),
    ]


class Predictors:
    """One stratum's intercept, the features of each variable, and indicators of missingness."""

    def __init__(
        self, variables: Sequence[Variable], members: Bools, indicators: Sequence[int] = ()
    ) -> None:
        self.variables = variables
        incomplete = np.any([variable.column.missing[members] for variable in variables], axis=0)
        order, self.split = steady_first(incomplete)
        self.units = np.flatnonzero(members)[order]
        edges = np.cumsum([1, *(len(variable.features) for variable in variables)])
        self.columns = [slice(*pair) for pair in zip(edges, edges[1:], strict=False)]
        self.indicators = {index: edges[-1] + place for place, index in enumerate(indicators)}

        chains, units = len(variables[0].codes), self.units
        matrix: Floats = np.vstack(
            [np.ones(len(units))]
            + [variable.features[:, variable.codes[0, units]] for variable in variables]
            + [variables[index].column.missing[units] for index in indicators]
        )
        moving = np.repeat(matrix[None, :, self.split :], chains, axis=0)
        self.matrix = Stacked(np.ascontiguousarray(matrix[:, : self.split]), moving)
        self._lacking = [np.flatnonzero(v.column.missing[units[self.split :]]) for v in variables]
        for index in range(len(variables)):
            self.refresh(index)

    def refresh(self, index: int) -> None:
        """Take in a variable's present imputations."""
        variable, places = self.variables[index], self._lacking[index]
        codes = variable.codes[:, self.units[self.split + places]]
        features = variable.features[:, codes].swapaxes(0, 1)
        self.matrix.moving[:, self.columns[index], places] = features
