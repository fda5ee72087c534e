"""A method's completed data sets on units, as batches of design matrices that are ready to fit."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rctimpute.counts import Floats, Ints
from rctimpute.estimation.families import family_of
from rctimpute.estimation.families.base import Family
from rctimpute.estimation.stacked import Stacked
from rctimpute.units import ARM, Filled, evaluate


@dataclass(frozen=True)
class Batch:
    """Some of the completed data sets."""

    codes: list[Ints]  # of the units that move, by variable: (imputation or 1, unit)
    design: Stacked
    family: Family


class DataSets:
    """Units are in the order that `Stacked` needs. Columns are centred and scaled."""

    def __init__(self, filled: Filled) -> None:
        self.filled, self.model, units = filled, filled.model, filled.units
        # A stable sort keeps the incomplete units in the order of their draws.
        steady = units.complete_cases
        self.order, split = np.argsort(~steady, kind="stable"), int(steady.sum())
        self.family = family_of(units.outcome.take(self.order))
        self.clusters = None if units.clusters is None else units.clusters[self.order]
        codes = [column.codes[self.order] for column in units.variables]
        self._lacking = {index: codes[index][split:] < 0 for index in filled.draws}
        for index, drawn in filled.draws.items():
            codes[index][split:][self._lacking[index]] = drawn[0]
        self._steady_codes = [each[:split] for each in codes]
        self._first_codes = [each[None, split:] for each in codes]

        first = evaluate(self.model.columns, codes)
        is_intercept = np.array([not column for column in self.model.columns])
        # A column that is mostly 0 needs no centring, and is cheaper without.
        centred = ~is_intercept & (2 * (first != 0).sum(axis=1) > len(units))
        self._centre = (first.sum(axis=1) * centred / len(units))[:, None]
        first -= self._centre
        spread = np.abs(first).max(axis=1, keepdims=True)
        self._spread = np.where(spread > 1e-12 * np.abs(self._centre), spread, 1)
        first /= self._spread
        self._first = Stacked(np.ascontiguousarray(first[:, :split]), first[None, :, split:])
        self.columns = len(first)
        # The model's coefficients, as contrasts of the fitted ones.
        undo = (np.eye(self.columns) - is_intercept[:, None] * self._centre.T) / self._spread.T
        self.contrasts = undo[: len(self.model.terms)]

    def batches(self, size: int) -> Iterator[Batch]:
        filled, total = self.filled, self.filled.imputations
        for first in range(0, total, size):
            chosen, count = slice(first, first + size), min(size, total - first)
            codes, design, family = list(self._first_codes), self._first, self.family
            if total > 1:
                for index, drawn in filled.draws.items():
                    codes[index] = codes[index].repeat(count, axis=0)
                    codes[index][:, self._lacking[index]] = drawn[chosen]
                design = design.with_moving(self._scaled(codes, count))
            if filled.outcomes is not None:
                values = filled.units.outcome.values[None].repeat(count, axis=0)
                values[:, filled.units.outcome.missing] = filled.outcomes[chosen]
                family = family.completed(values.take(self.order, axis=1))
            yield Batch(codes, design, family)

    def _scaled(self, codes: list[Ints], count: int) -> Floats:
        """Axes: (imputation, column, unit)."""
        matrix = evaluate(self.model.columns, codes)
        matrix -= self._centre
        matrix /= self._spread
        return matrix if len(matrix) == count else matrix.repeat(count, axis=0)

    def in_arm(self, batch: Batch, arm: int) -> Stacked:
        """The design if everybody had been given this arm."""
        steady, moving = (
            [*codes[:ARM], np.full((1, codes[ARM].shape[-1]), arm)]
            for codes in (self._steady_codes, batch.codes)
        )
        return Stacked(self._scaled(steady, 1)[0], self._scaled(moving, len(batch.design.moving)))

    def membership(self, batch: Batch) -> list[Floats]:
        """For each group of the marginal effects, 1 for its members: (imputation or 1, unit)."""
        groups, size = [np.ones((1, len(self.order)))], len(batch.design.moving)
        parts = (self.model.membership(codes)[1:] for codes in (self._steady_codes, batch.codes))
        for pair in zip(*parts, strict=True):
            groups.append(np.hstack([part * np.ones((size, 1)) for part in pair]))
        return groups
