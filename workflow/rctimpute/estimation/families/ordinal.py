"""Proportional odds: logit P(y > k) is the predictor less the k-th cut, so higher is positive."""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np

from rctimpute.counts import Floats
from rctimpute.estimation.families.base import Drawn, Family
from rctimpute.estimation.logistic import expit
from rctimpute.estimation.newton import Derivatives, apply
from rctimpute.estimation.stacked import Stacked
from rctimpute.units import Outcome

_SMALLEST = 1e-100


class Ordinal(Family):
    regression = "proportional-odds regression"
    coefficient = "log odds ratio"
    ratio = "odds ratio"
    holds = "ordered levels"
    shift = "level"
    intercept = False
    drawn_with = {"cuts": (-1.0, 0.0, 1.0)}

    def __init__(self, outcome: Outcome) -> None:
        super().__init__(outcome)
        # A level that none of these units has needs no cut.
        self.levels, self.sizes = np.unique(self.observed, return_counts=True)
        self.cuts = len(self.levels) - 1
        self._rank()

    @staticmethod
    def draw(predictor: Floats, given: Mapping[str, Any], rng: np.random.Generator) -> Drawn:
        return np.searchsorted(given["cuts"], rng.logistic(predictor)).astype(float), None

    def start(self, columns: int) -> Floats:
        below = np.cumsum(self.sizes)[:-1] / self.sizes.sum()
        return np.concatenate([np.zeros(columns), np.log(below / (1 - below))])

    def completed(self, values: Floats) -> Self:
        filled = super().completed(values)
        filled._rank()
        return filled

    def _rank(self) -> None:
        self.ranks = np.searchsorted(self.levels, self.y)
        # Whether each cut is the one just below a unit's level, or just above: (batch, cut, unit).
        at_level = 1.0 * (self.ranks[:, None] == np.arange(self.cuts + 1)[:, None])
        self.below, self.above = at_level[:, 1:], at_level[:, :-1]
        self.between = at_level[:, 1:-1].sum(axis=2)  # the units between each cut and the next

    def _parts(self, design: Stacked, theta: Floats) -> tuple[Floats, Floats, Floats]:
        """Three factors of a level's probability, as (batch, unit) twice and then (batch, gap).

        They are P(y is at least the level), P(y is at most the level), and 1 - exp(-gap), where the
        gap is between the level's two cuts.
        """
        predictor, cuts = design.times(theta[:, : len(design)]), theta[:, len(design) :]
        edges = np.empty((len(cuts), self.cuts + 2))
        edges[:, 0], edges[:, 1:-1], edges[:, -1] = -np.inf, cuts, np.inf
        places = self.ranks + (self.cuts + 2) * np.arange(len(cuts))[:, None]
        low, high = edges.take(places), edges.take(places + 1)
        width = -np.expm1(-np.maximum(cuts[:, 1:] - cuts[:, :-1], _SMALLEST))
        return expit(predictor - low), expit(high - predictor), width

    def derivatives(self, design: Stacked, theta: Floats) -> Derivatives:
        at_least, at_most, width = self._parts(design, theta)
        value = np.log(np.maximum(at_least * at_most, _SMALLEST)).sum(axis=1)
        value += (self.between * np.log(width)).sum(axis=1)
        under, over = 1 - at_least, 1 - at_most
        lower, upper = at_least * under, at_most * over  # the curvatures in the two cuts
        widening = self.between * (1 - width) / width

        terms, size = len(design), theta.shape[1]
        score, information = np.empty(theta.shape), np.zeros((len(theta), size, size))
        score[:, :terms] = design.transposed_times(under - over)
        score[:, terms:] = apply(self.above, over) - apply(self.below, under)
        score[:, terms + 1 :] += widening
        score[:, terms:-1] -= widening
        by_cut = self.below * lower[:, None] + self.above * upper[:, None]
        information[:, :terms, :terms] = design.crossproduct(lower + upper)
        information[:, terms:, :terms] = mixed = -design.transposed_times(by_cut)
        information[:, :terms, terms:] = mixed.swapaxes(1, 2)
        gaps = np.diff(np.eye(self.cuts), axis=0)  # as contrasts of the cuts
        information[:, terms:, terms:] = gaps.T * (widening / width)[:, None] @ gaps
        information[:, terms:, terms:] += by_cut.sum(axis=2)[:, None] * np.eye(self.cuts)
        return value, score, information

    def scores(self, design: Stacked, theta: Floats) -> tuple[Floats, Floats]:
        at_least, at_most, width = self._parts(design, theta)
        under, over, gaps = 1 - at_least, 1 - at_most, np.diff(np.eye(self.cuts), axis=0)
        of_cuts = self.above * over[:, None] - self.below * under[:, None]
        of_cuts += gaps.T * ((1 - width) / width)[:, None] @ self.below[:, :-1]
        of_terms = design.dense() * (under - over)[:, None]
        return np.hstack([of_terms, of_cuts]), at_least * under + at_most * over

    def shifted(
        self, imputed: Floats, by: float, chances: Floats | None, rng: np.random.Generator
    ) -> Floats:
        """A fraction of a level moves that share of the units by one."""
        steps = np.floor(by + rng.random(imputed.shape)).astype(np.int64)
        return self.levels[np.clip(np.searchsorted(self.levels, imputed) + steps, 0, self.cuts)]
