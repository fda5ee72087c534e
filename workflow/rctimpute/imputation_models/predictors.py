"""What the imputing regressions are fitted to: every variable, as it is filled in just now."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rctimpute.counts import Bools, Floats, Ints
from rctimpute.estimation.families.base import Family
from rctimpute.estimation.stacked import Stacked, steady_first
from rctimpute.units import ARM, Column, Product, UnitModel, evaluate


def standardized(features: Floats, weights: Floats) -> Floats:
    """Rows with mean 0 and standard deviation 1/2, like a balanced dummy."""
    centred = features - np.average(features, axis=1, weights=weights)[:, None]
    sd = np.sqrt(np.average(centred**2, axis=1, weights=weights))[:, None]
    return centred / np.where(sd > 1e-12 * np.abs(features).max(), 2 * sd, np.inf)


def _weights(column: Column) -> Floats:
    return np.bincount(column.codes[~column.missing], minlength=column.size) + np.float64(1e-300)


@dataclass(frozen=True)
class Variable:
    column: Column
    features: Floats  # as a predictor: (feature, code). A number is imputed on the first one
    codes: Ints  # (chain, unit), with the present imputations
    log_linear: bool = False  # whether it is imputed as a count instead

    @classmethod
    def of(cls, column: Column, forms: Sequence[Floats], chains: int) -> "Variable":
        """`forms` are a number's, at each of its values."""
        if column.size == 2:
            features = np.array([[-0.5, 0.5]])
        elif column.values is not None:
            features = standardized(np.array(forms or [column.values]), _weights(column))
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
    itself = Variable.of(outcome, family.features(outcome.values), chains)
    return [
        replace(itself, log_linear=family.log_linear),
        *(Variable.of(column, [], chains) for column in beside),
    ]


def covariate_products(columns: Sequence[Column], model: UnitModel) -> list[Product]:
    """The model's interactions among covariates, as within an arm, of standardized pieces."""
    found = {}
    for column in model.columns:
        pieces = [piece for piece in column if piece.variable != ARM]
        if len(pieces) > 1:
            found[frozenset((p.variable, p.label) for p in pieces)] = pieces
    return [
        tuple(
            replace(p, lookup=standardized(p.lookup[None], _weights(columns[p.variable]))[0])
            for p in pieces
        )
        for pieces in found.values()
    ]


class Predictors:
    """One stratum's intercept, each variable's features, indicators of missingness and products."""

    def __init__(
        self,
        variables: Sequence[Variable],
        members: Bools,
        indicators: Sequence[int] = (),
        products: Sequence[Product] = (),
    ) -> None:
        self.variables, self._products = variables, products
        incomplete = np.any([variable.column.missing[members] for variable in variables], axis=0)
        order, self.split = steady_first(incomplete)
        self.units = np.flatnonzero(members)[order]
        edges = np.cumsum([1, *(len(variable.features) for variable in variables)])
        self.columns = [slice(*pair) for pair in zip(edges, edges[1:], strict=False)]
        self.indicators = {index: edges[-1] + place for place, index in enumerate(indicators)}
        first = edges[-1] + len(indicators)
        self.products = range(first, first + len(products))

        chains, units = len(variables[0].codes), self.units
        matrix: Floats = np.vstack(
            [np.ones(len(units))]
            + [variable.features[:, variable.codes[0, units]] for variable in variables]
            + [variables[index].column.missing[units] for index in indicators]
            + [evaluate(products, [variable.codes[0, units] for variable in variables])]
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
        if any(piece.variable == index for product in self._products for piece in product):
            present = [each.codes[:, self.units[self.split + places]] for each in self.variables]
            self.matrix.moving[:, self.products.start :, places] = evaluate(self._products, present)
