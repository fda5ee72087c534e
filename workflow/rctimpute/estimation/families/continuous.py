"""Least squares."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from rctimpute.counts import Bools, Floats
from rctimpute.estimation.families.base import Canonical, Drawn
from rctimpute.estimation.newton import Curvature, apply
from rctimpute.estimation.stacked import Stacked
from rctimpute.units import Outcome


class Continuous(Canonical):
    regression = "linear regression"
    coefficient = "difference in means"
    marginal = ("mean difference",)
    holds = "any numbers"
    collapsible = True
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
