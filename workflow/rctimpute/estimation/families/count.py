"""Poisson regression, with an offset for the exposure."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from rctimpute.counts import Bools, Floats
from rctimpute.estimation.families.base import Canonical, Drawn


class Count(Canonical):
    regression = "Poisson regression"
    coefficient = "log rate ratio"
    ratio = "rate ratio"
    marginal = ("rate difference", "log rate ratio")
    marginal_ratio = "rate ratio"
    expects = "whole numbers from 0"
    shift = "log rate"
    holds = "counts"
    collapsible = True
    takes_offset = True
    takes_firth = True
    robust = True
    drawn_with = {"dispersion": 0.0}

    @staticmethod
    def allows(values: Floats) -> Bools:
        return (values >= 0) & (values == np.round(values))

    @staticmethod
    def draw(predictor: Floats, given: Mapping[str, Any], rng: np.random.Generator) -> Drawn:
        """Negative binomial, with the variance mean + dispersion × mean²."""
        mean, dispersion = np.exp(np.minimum(predictor, 30)), given["dispersion"]
        if dispersion:
            mean = rng.gamma(1 / dispersion, mean * dispersion)
        return rng.poisson(mean).astype(float), None

    def start(self, columns: int) -> Floats:
        rate = (self.observed.mean() + 0.01) / np.mean(np.exp(self.offset))
        return np.log(rate) * (np.arange(columns) == 0)

    def mean(self, predictor: Floats) -> Floats:
        return np.exp(np.minimum(predictor, 100))

    def variance(self, mean: Floats) -> Floats:
        return mean

    def skewness(self, mean: Floats) -> Floats:
        return np.ones(mean.shape)

    def log_likelihood(self, y: Floats, predictor: Floats) -> Floats:
        return y * predictor - self.mean(predictor)

    def features(self, values: Floats) -> list[Floats]:
        return [np.sqrt(values), np.log1p(values)]

    def shifted(
        self, imputed: Floats, by: float, chances: Floats | None, rng: np.random.Generator
    ) -> Floats:
        return imputed * np.exp(min(by, 50))
