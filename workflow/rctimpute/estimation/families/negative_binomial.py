"""Negative binomial regression, with the variance mean + α mean² and α by maximum likelihood."""

from typing import Self

import numpy as np

from rctimpute.counts import Bools, Floats
from rctimpute.estimation.families.count import Count
from rctimpute.estimation.newton import Curvature, Derivatives
from rctimpute.estimation.stacked import Stacked
from rctimpute.units import Outcome

_POISSON = 1e-5  # the least value of the last parameter: nearer 0, the formulas lose their digits
_SUMMED = 100


def _steps(counts: Floats) -> tuple[Floats, Floats]:
    """Points j and weights, as (batch, point), that add up f(0) + ... + f(y - 1) over all units.

    Beyond `_SUMMED` terms the sum is an integral. A count that was shifted to lie between two whole
    numbers takes a part of its last term.
    """
    top = int(min(np.ceil(counts.max()), _SUMMED))
    points, summed = np.arange(top) * np.ones((len(counts), 1)), np.minimum(counts, top)
    ending, partly = np.zeros((2, len(counts), top + 1))
    places = np.arange(len(counts))[:, None], summed.astype(np.int64)
    np.add.at(ending, places, 1.0)
    np.add.at(partly, places, summed % 1)
    weights = (counts.shape[1] - ending.cumsum(axis=1) + partly)[:, :top]
    if (large := (counts > top).any(axis=0)).any():
        nodes, shares = np.polynomial.legendre.leggauss(16)
        span = np.log((np.maximum(counts[:, large, None], top) - 0.5) / (top - 0.5))
        more = (top - 0.5) * np.exp(span * (nodes + 1) / 2)
        points = np.hstack([points, more.reshape(len(counts), -1)])
        weights = np.hstack([weights, (more * span * shares / 2).reshape(len(counts), -1)])
    return points, weights


def _bordered(information: Floats, corner: Floats | float) -> Floats:
    """The information with one more parameter, which is independent of the others."""
    whole = np.zeros((len(information), information.shape[1] + 1, information.shape[2] + 1))
    whole[:, :-1, :-1], whole[:, -1, -1] = information, corner
    return whole


class NegativeBinomial(Count):
    """The last parameter is log(1 + α × the mean count). At 0 or below, the fit is Poisson's."""

    regression = "negative binomial regression"
    takes_firth = False
    robust = False
    overdispersed = True
    drawn_with = {"dispersion": 0.5}

    def __init__(self, outcome: Outcome) -> None:
        super().__init__(outcome)
        self.typical = float(self.observed.mean()) + 0.01
        self.steps = _steps(np.nan_to_num(self.y))

    def completed(self, values: Floats) -> Self:
        filled = super().completed(values)
        filled.steps = _steps(values)
        return filled

    def start(self, columns: int) -> Floats:
        excess = np.log(max(self.observed.var() / self.typical, 1))
        return np.append(super().start(columns), excess / 2)

    def _parts(self, design: Stacked, theta: Floats) -> tuple[Floats, Floats, Floats]:
        """α as (batch, 1), and the predictors and means as (batch, unit)."""
        alpha = np.expm1(np.clip(theta[:, -1:], _POISSON, 50)) / self.typical
        predictor = design.times(theta[:, :-1]) + self.offset
        return alpha, predictor, self.mean(predictor)

    def residuals(self, design: Stacked, theta: Floats) -> tuple[Floats, Floats]:
        alpha, _, mean = self._parts(design, theta)
        return (self.y - mean) / (1 + alpha * mean), mean / (1 + alpha * mean)

    def derivatives(self, design: Stacked, theta: Floats) -> Derivatives:
        """The log-likelihood is y log μ - (y + 1/α) log(1 + αμ) + Σ log(1 + αj), over j < y."""
        alpha, predictor, mean = self._parts(design, theta)
        (points, times), y, size = self.steps, self.y, 1 / alpha[:, 0]
        logs, weights = np.log1p(alpha * mean), mean / (1 + alpha * mean)
        pulls, ratios = (y + 1 / alpha) * weights, points / (1 + alpha * points)
        total = logs.sum(axis=1)
        value = np.vecdot(y, predictor - logs) - size * total
        value += np.vecdot(times, np.log1p(alpha * points))
        slope = np.vecdot(times, ratios) + size**2 * total - pulls.sum(axis=1)
        bend = np.vecdot(times, ratios**2) - np.vecdot(pulls, weights)
        bend += 2 * size**2 * (size * total - weights.sum(axis=1))

        # From α to the last parameter. The slope's size keeps its steps short and uphill.
        rate, beyond = 1 / size + 1 / self.typical, _POISSON - theta[:, -1]
        slope *= rate
        bend = np.maximum(bend, 0) * rate**2 + np.abs(slope) + 1e-6
        slope = np.where(beyond < 0, slope, (slope > 0) * (slope + bend * beyond))
        observed = design.crossproduct(alpha * pulls / (1 + alpha * mean))
        score = design.transposed_times(y - alpha * pulls)
        return value, np.column_stack([score, slope]), _bordered(observed, bend)

    def fit(self, design: Stacked, start: Floats, firth: bool) -> tuple[Floats, Curvature, Bools]:
        """The observed information finds the maximum, and the expected one gives the errors."""
        theta, _, converged = super().fit(design, start, firth)
        expected = design.crossproduct(self.residuals(design, theta)[1])
        return theta, Curvature.of(_bordered(expected, 1.0)), converged
