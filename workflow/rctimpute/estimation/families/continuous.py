"""Least squares."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from rctimpute.counts import Floats
from rctimpute.estimation.families.base import Canonical, Density, Drawn
from rctimpute.estimation.stacked import Stacked
from rctimpute.units import Outcome


class Continuous(Canonical):
    regression = "linear regression"
    coefficient = "difference in means"
    marginal = ("mean difference",)
    shift = "value"
    robust = True
    estimates_dispersion = True
    drawn_with = {"residual_sd": 1.0}

    def __init__(self, outcome: Outcome) -> None:
        super().__init__(outcome)
        # In standard deviations, no tolerance or prior depends on the outcome's unit.
        self.scale = float(self.observed.std()) or 1.0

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

    def dispersion(self, predictor: Floats, rank: Floats | int) -> Floats:
        squares = ((self.y / self.scale - predictor) ** 2).sum(axis=1)
        return squares / np.maximum(predictor.shape[1] - rank, 1)

    def spread(self, design: Stacked, theta: Floats) -> Floats:
        return self.dispersion(design.times(theta), len(design))

    def density(self, predictor: Floats, theta: Floats, rng: np.random.Generator) -> Density:
        y = self.y / self.scale
        squares = ((y - predictor) ** 2).sum(axis=1) + 1e-12
        precision = (rng.chisquare(y.shape[1], len(predictor)) / squares)[:, None, None]
        return lambda units, candidates: (
            precision * self.log_likelihood(y[:, None, units], candidates)
        )
