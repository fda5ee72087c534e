"""Proportional odds: logit P(y > k) is the predictor less the k-th cut, so higher is positive."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from rctimpute.counts import Floats, Ints
from rctimpute.estimation.families.base import Density, Drawn, Family
from rctimpute.estimation.logistic import expit
from rctimpute.estimation.newton import Derivatives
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

    @staticmethod
    def draw(predictor: Floats, given: Mapping[str, Any], rng: np.random.Generator) -> Drawn:
        return np.searchsorted(given["cuts"], rng.logistic(predictor)).astype(float), None

    def start(self, columns: int) -> Floats:
        below = np.cumsum(self.sizes)[:-1] / self.sizes.sum()
        return np.concatenate([np.zeros(columns), np.log(below / (1 - below))])

    def _ranks(self) -> Ints:
        return np.searchsorted(self.levels, self.y)

    def _bounds(self, cuts: Floats) -> tuple[Floats, Floats]:
        """The cuts below and above each unit's level, with axes (batch, unit)."""
        edges = np.pad(cuts, ((0, 0), (1, 1)), constant_values=(-np.inf, np.inf))
        batch, ranks = np.arange(len(cuts))[:, None], self._ranks()
        return edges[batch, ranks], edges[batch, ranks + 1]

    def _parts(self, design: Stacked, theta: Floats) -> tuple[Floats, ...]:
        """Each unit's probability; minus the slopes and curvatures of its log in the two cuts."""
        predictor = design.times(theta[:, : len(design)])
        low, high = (expit(cut - predictor) for cut in self._bounds(theta[:, len(design) :]))
        chance = np.maximum(high - low, _SMALLEST)
        lower, upper = low * (1 - low) / chance, -high * (1 - high) / chance
        curvatures = (s**2 + s * (1 - 2 * p) for s, p in ((lower, low), (upper, high)))
        return chance, lower, upper, *curvatures

    def _by_cut(self, lower: Floats, upper: Floats) -> Floats:
        """Put each unit's two numbers at the cuts below and above it: (batch, cut, unit)."""
        above = self._ranks()[:, None] - np.arange(self.cuts)[:, None]
        return (above == 1) * lower[:, None] + (above == 0) * upper[:, None]

    def derivatives(self, design: Stacked, theta: Floats) -> Derivatives:
        chance, lower, upper, at_lower, at_upper = self._parts(design, theta)
        across, cut = lower * upper, np.arange(self.cuts)
        among_cuts = np.zeros((len(theta), self.cuts, self.cuts))
        among_cuts[:, cut, cut] = self._by_cut(at_lower, at_upper).sum(axis=2)
        neighbours = self._by_cut(across, 0 * across).sum(axis=2)[:, :-1]
        among_cuts[:, cut[1:], cut[:-1]] = among_cuts[:, cut[:-1], cut[1:]] = neighbours
        mixed = -design.transposed_times(self._by_cut(at_lower + across, at_upper + across))
        among_terms = design.crossproduct(at_lower + at_upper + 2 * across)
        score = [design.transposed_times(lower + upper), -self._by_cut(lower, upper).sum(axis=2)]
        information = np.block([[among_terms, mixed.swapaxes(1, 2)], [mixed, among_cuts]])
        return np.log(chance).sum(axis=1), np.hstack(score), information

    def scores(self, design: Stacked, theta: Floats) -> tuple[Floats, Floats]:
        _, lower, upper, at_lower, at_upper = self._parts(design, theta)
        parts = [design.dense() * (lower + upper)[:, None], -self._by_cut(lower, upper)]
        return np.hstack(parts), np.maximum(at_lower + at_upper + 2 * lower * upper, 0)

    def density(self, predictor: Floats, theta: Floats, rng: np.random.Generator) -> Density:
        low, high = self._bounds(np.sort(theta[:, theta.shape[1] - self.cuts :], axis=1))

        def log_density(units: Ints, candidates: Floats) -> Floats:
            below, upto = (expit(cut[:, None, units] - candidates) for cut in (low, high))
            return np.log(np.maximum(upto - below, _SMALLEST))

        return log_density

    def shifted(
        self, imputed: Floats, by: float, chances: Floats | None, rng: np.random.Generator
    ) -> Floats:
        """A fraction of a level moves that share of the units by one."""
        steps = np.floor(by + rng.random(imputed.shape)).astype(np.int64)
        return self.levels[np.clip(np.searchsorted(self.levels, imputed) + steps, 0, self.cuts)]
