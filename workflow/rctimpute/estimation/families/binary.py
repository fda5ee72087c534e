"""Logistic regression."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from rctimpute.counts import Floats
from rctimpute.estimation.families.base import Canonical, Drawn
from rctimpute.estimation.logistic import expit


class Binary(Canonical):
    regression = "logistic regression"
    coefficient = "log odds ratio"
    ratio = "odds ratio"
    marginal = ("risk difference", "log risk ratio")
    marginal_ratio = "risk ratio"
    holds = "two levels"
    shift = "log odds"
    takes_firth = True
    profiled = True

    @staticmethod
    def draw(predictor: Floats, given: Mapping[str, Any], rng: np.random.Generator) -> Drawn:
        return (rng.random(predictor.shape) < expit(predictor)).astype(float), None

    def start(self, columns: int) -> Floats:
        share = (self.observed.sum() + 0.5) / (len(self.observed) + 1)
        return np.log(share / (1 - share)) * (np.arange(columns) == 0)

    def mean(self, predictor: Floats) -> Floats:
        return expit(predictor)

    def variance(self, mean: Floats) -> Floats:
        return mean * (1 - mean)

    def skewness(self, mean: Floats) -> Floats:
        return 1 - 2 * mean

    def log_likelihood(self, y: Floats, predictor: Floats) -> Floats:
        return np.log(expit((2 * y - 1) * predictor))

    def events(self) -> Floats:
        return self.outcome.values

    def shifted(
        self, imputed: Floats, by: float, chances: Floats | None, rng: np.random.Generator
    ) -> Floats:
        """Recover the uniform number behind each draw, and compare it with the moved chance."""
        assert chances is not None
        spot = rng.random(imputed.shape)
        uniform = np.where(imputed == 1, spot * chances, chances + spot * (1 - chances))
        odds = chances * np.exp(min(by, 700))
        return 1.0 * (uniform < odds / (odds + 1 - chances)) if by else imputed
