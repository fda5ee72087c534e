"""One simulated trial before deletion, and the units that an analyst would have of it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rctimpute.counts import Bools, Floats, Ints, Pattern
from rctimpute.estimation.factors import Factor
from rctimpute.simulation.variables import TREATMENT, Grid
from rctimpute.units import Column, Outcome, Piece, UnitModel, Units


def column(name: str, size: int, values: Floats) -> Column:
    """NaN is missing, and a size of 0 is a number."""
    if not size:
        return Column.of_numbers(name, values)
    codes = np.nan_to_num(values, nan=-1).astype(np.int64)
    return Column(name, codes, tuple(map(str, range(size))), named_by_level=size > 2)


@dataclass(frozen=True)
class Replication:
    covariates: Floats  # (covariate, unit)
    missing: Bools  # (covariate, unit)
    arm: Ints
    outcome: Outcome
    lost: Bools  # whose outcome is missing

    @classmethod
    def from_counts(cls, full: dict[Pattern, Ints]) -> "Replication":
        """Counts have axes (*covariates, arm, outcome)."""
        counts = np.stack(list(full.values()))
        cells = np.repeat(np.arange(counts.size), counts.ravel())
        pattern, *covariates, arm, y = np.unravel_index(cells, counts.shape)
        missing, lost = np.array(list(full))[pattern].T, np.zeros(len(cells), dtype=bool)
        outcome = Outcome("binary", y.astype(float))
        return cls(np.array(covariates, dtype=float), missing, arm, outcome, lost)

    def before_deletion(self) -> "Replication":
        return replace(self, missing=np.zeros_like(self.missing), lost=np.zeros_like(self.lost))

    def units(self, grid: Grid, impute_outcome: bool) -> Units:
        """A number's column knows only the values that are seen, so no imputation gets another."""
        kept = ~self.lost | impute_outcome
        seen = np.where(self.missing, np.nan, self.covariates)[:, kept]
        outcome = replace(self.outcome, values=np.where(self.lost, np.nan, self.outcome.values))
        return Units(
            tuple(map(column, grid.covariates, grid.levels, seen)),
            column(TREATMENT, grid.arms, self.arm[kept].astype(float)),
            outcome.take(kept),
        )


def model_as_json(model: UnitModel) -> list[Any]:
    """So that no job has to import formulaic, which takes longer than many of them."""
    columns = [
        [[p.variable, p.label, p.lookup.tolist(), p.form and vars(p.form)] for p in product]
        for product in model.columns
    ]
    return [model.terms, columns, model.effects, model.groups, model.modifier]


def model_on(described: list[Any], variables: Sequence[Column]) -> UnitModel:
    """The model of `model_as_json`, at the values that these variables have."""

    def piece(variable: int, label: str, lookup: list[float], form: dict[str, Any] | None) -> Piece:
        values = variables[variable].values
        if form is None or values is None:
            return Piece(variable, label, np.array(lookup))
        return Piece(variable, label, Factor(**form)(values), Factor(**form))

    terms, columns, effects, groups, modifier = described
    products = tuple(tuple(piece(*each) for each in product) for product in columns)
    return UnitModel(tuple(terms), products, tuple(effects), tuple(groups), modifier)
