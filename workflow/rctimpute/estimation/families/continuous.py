"""Least squares."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from rctimpute.counts import Bools, Floats, Ints
from rctimpute.estimation.families.base import Canonical, Density, Drawn, Family
from rctimpute.estimation.newton import Curvature, Derivatives, apply
from rctimpute.estimation.stacked import Stacked
from rctimpute.units import Outcome

_BORROWED = 4  # units' worth of the common variance, which steadies a small arm's own


class Continuous(Canonical):
    regression = "linear regression"
    coefficient = "difference in means"
    marginal = ("mean difference",)
    shift = "value"
    takes_offset = True
    robust = True
    estimates_dispersion = True
    drawn_with = {"residual_sd": 1.0}

    def __init__(self, outcome: Outcome) -> None:
        super().__init__(outcome)
        # In standard deviations, no tolerance or prior depends on the outcome's unit.
        self.scale = float(self.observed.std()) or 1.0
        self.offset = self.offset / self.scale

    @staticmethod
    def draw(predictor: Floats, given: Mapping[str, Any], rng: np.random.Generator) -> Drawn:
        return rng.normal(predictor, given["residual_sd"]), None

    def start(self, columns: int) -> Floats:
        return self.observed.mean() / self.scale * (np.arange(columns) == 0)

    def mean(self, predictor: Floats) -> Floats:
        return predictor

    def variance(self, mean: Floats) -> Floats:
        return np.ones(mean.shape)

    def information(self, design: Stacked, mean: Floats) -> Floats:
        return design.gram()

    def log_likelihood(self, y: Floats, predictor: Floats) -> Floats:
        return -((y - predictor) ** 2) / 2

    def fit(self, design: Stacked, start: Floats, firth: bool) -> tuple[Floats, Curvature, Bools]:
        """The normal equations, which need no iteration."""
        curvature, residuals = Curvature.of(design.gram()), self.residuals(design, start)[0]
        whitened = apply(curvature.root.swapaxes(1, 2), design.transposed_times(residuals))
        return start + apply(curvature.root, whitened), curvature, np.ones(len(start), dtype=bool)

    def dispersion(self, design: Stacked, theta: Floats, rank: Floats) -> Floats:
        residuals = self.residuals(design, theta)[0]
        return np.vecdot(residuals, residuals) / np.maximum(residuals.shape[1] - rank, 1)

    def for_sampling(self, arm: Ints) -> Family:
        return _ByArm(self.outcome, arm)

    def density(self, predictor: Floats, theta: Floats, rng: np.random.Generator) -> Density:
        """With one variance for all."""
        return _ByArm(self.outcome, np.zeros(self.y.shape[1], int)).density(predictor, theta, rng)


class _ByArm(Continuous):
    """Each arm has its own variance. With one for all, imputations would explain the noisier arm's
    spread by the covariate, and so invent an interaction."""

    def __init__(self, outcome: Outcome, arm: Ints) -> None:
        super().__init__(outcome)
        self.arm, self.members = arm, np.eye(arm.max() + 1)[arm]
        self.precision = np.ones((1, len(arm)))

    def derivatives(self, design: Stacked, theta: Floats) -> Derivatives:
        residuals = self.y / self.scale - self.offset - design.times(theta)
        weights = np.broadcast_to(self.precision, residuals.shape)
        return (
            -(weights * residuals**2).sum(axis=1) / 2,
            design.transposed_times(weights * residuals),
            design.crossproduct(weights, roughly=True),
        )

    def score_alone(self, design: Stacked) -> None:
        """The information changes with every draw of the variances."""

    def density(self, predictor: Floats, theta: Floats, rng: np.random.Generator) -> Density:
        y = self.y / self.scale - self.offset
        squares = (y - predictor) ** 2
        pooled = squares.mean(axis=1, keepdims=True) + 1e-8
        sums = squares @ self.members + _BORROWED * pooled
        draws = rng.chisquare(self.members.sum(axis=0) + _BORROWED, sums.shape)
        self.precision = precision = (draws / sums)[:, self.arm]
        return lambda units, candidates: (
            precision[:, None, units] * self.log_likelihood(y[:, None, units], candidates)
        )
