"""Cox's partial likelihood, with Efron's correction for ties."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from rctimpute.counts import Bools, Floats, Ints
from rctimpute.estimation.families.base import Density, Drawn, Family
from rctimpute.estimation.newton import Derivatives
from rctimpute.estimation.stacked import Stacked
from rctimpute.units import Outcome


def _running(values: Floats) -> Floats:
    """Sums along the last axis of the first 0, 1, 2, ... values."""
    sums = np.zeros((*values.shape[:-1], values.shape[-1] + 1))
    np.cumsum(values, axis=-1, out=sums[..., 1:])
    return sums


class Survival(Family):
    regression = "Cox regression"
    coefficient = "log hazard ratio"
    ratio = "hazard ratio"
    holds = "times"
    expects = "times from 0"
    intercept = False
    drawn_with = {"follow_up": 1.0, "hazard_shape": 1.0}

    def __init__(self, outcome: Outcome) -> None:
        super().__init__(outcome)
        assert outcome.event is not None
        time, self.event = outcome.values, outcome.event
        # Latest first, and at one time the events last: a risk set is then a leading run of units.
        self.order = np.lexsort((self.event, -time))
        self.failures = self.order[self.event[self.order] == 1][::-1]
        self.times = time[self.failures]
        self.at_risk = len(time) - np.searchsorted(np.sort(time), self.times)
        # For each unit, the failures before its time, and those up to and at it.
        self.before, self.upto = (np.searchsorted(self.times, time, s) for s in ("left", "right"))
        first = self.before[self.failures]
        self.tied = self.upto[self.failures] - first
        self.gone = (np.arange(len(first)) - first) / self.tied

    @staticmethod
    def allows(values: Floats) -> Bools:
        return values >= 0

    @staticmethod
    def draw(predictor: Floats, given: Mapping[str, Any], rng: np.random.Generator) -> Drawn:
        """Weibull times, which are censored at the end of the follow-up."""
        time = rng.exponential(np.exp(-np.clip(predictor, -100, 100))) ** (
            1 / given["hazard_shape"]
        )
        return np.minimum(time, given["follow_up"]), 1.0 * (time < given["follow_up"])

    def start(self, columns: int) -> Floats:
        return np.zeros(columns)

    def _over_risk_sets(self, values: Floats) -> Floats:
        """From (..., unit) to (..., failure). Units that fail together leave by equal shares."""
        sums = _running(values[..., self.order])
        with_tied, without = sums[..., self.at_risk], sums[..., self.at_risk - self.tied]
        return (1 - self.gone) * with_tied + self.gone * without

    def _while_at_risk(self, values: Floats) -> Floats:
        """The transpose of `_over_risk_sets`."""
        left = _running(self.gone * values)
        own = left[..., self.upto] - left[..., self.before]
        return _running(values)[..., self.upto] - self.event * own

    def _parts(self, design: Stacked, theta: Floats) -> tuple[Floats, ...]:
        """Risks, their totals and the covariates' means over risk sets, and expected events."""
        predictor = design.times(theta)
        risk = np.exp(np.maximum(predictor - predictor.max(axis=1, keepdims=True), -300))
        totals = self._over_risk_sets(risk)
        means = self._over_risk_sets(design.dense() * risk[:, None]) / totals[:, None]
        return risk, totals, means, risk * self._while_at_risk(1 / totals)

    def derivatives(self, design: Stacked, theta: Floats) -> Derivatives:
        risk, totals, means, expected = self._parts(design, theta)
        return (
            np.log(risk[:, self.failures] / totals).sum(axis=1),
            design.transposed_times(self.event - expected),
            design.crossproduct(expected) - means @ means.swapaxes(1, 2),
        )

    def scores(self, design: Stacked, theta: Floats) -> tuple[Floats, Floats]:
        """Lin and Wei's score residuals."""
        risk, totals, means, expected = self._parts(design, theta)
        sums = _running(means / self.tied)
        at_failure = self.event * (sums[..., self.upto] - sums[..., self.before])
        drift = risk[:, None] * self._while_at_risk(means / totals[:, None])
        return design.dense() * (self.event - expected)[:, None] - at_failure + drift, expected

    def density(self, predictor: Floats, theta: Floats, rng: np.random.Generator) -> Density:
        """The full likelihood, with the baseline hazard drawn around Breslow's estimate."""
        totals = self._over_risk_sets(np.exp(np.clip(predictor, -100, 100)))
        hazard = self._while_at_risk(rng.standard_exponential(totals.shape) / totals)

        def log_density(units: Ints, candidates: Floats) -> Floats:
            risk = np.exp(np.minimum(candidates, 100))
            return self.event[units] * candidates - hazard[:, None, units] * risk

        return log_density

    def features(self, values: Floats) -> list[Floats]:
        """The Nelson-Aalen hazard (White & Royston 2009)."""
        return [_running(1 / self.at_risk)[np.searchsorted(self.times, values, "right")]]
