"""Cox's partial likelihood, within strata and with Efron's correction for ties."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from rctimpute.counts import Bools, Floats
from rctimpute.estimation.families.base import Drawn, Family
from rctimpute.estimation.families.risk_sets import RiskSets
from rctimpute.estimation.newton import Derivatives, Objective, apply
from rctimpute.estimation.stacked import Stacked
from rctimpute.units import Outcome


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
        one_stratum = np.zeros(len(outcome.event), dtype=np.int64)
        strata = one_stratum if outcome.strata is None else outcome.strata
        self.sets = RiskSets(outcome.values, outcome.event, strata)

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

    def _parts(self, rows: Floats, theta: Floats) -> tuple[Floats, ...]:
        """Risks, their totals and the covariates' means over risk sets, and expected events."""
        predictor = (theta[:, None] @ rows)[:, 0]
        risk = np.exp(np.maximum(predictor - predictor.max(axis=1, keepdims=True), -300))
        totals = self.sets.totals(risk)
        means = self.sets.totals(rows * risk[:, None])
        means /= totals[:, None]
        return risk, totals, means, risk * self.sets.while_at_risk(1 / totals)

    def _derivatives(self, rows: Floats, theta: Floats) -> Derivatives:
        """`rows` is the design in the order of the risk sets, as (batch, column, unit)."""
        risk, totals, means, expected = self._parts(rows, theta)
        return (
            np.log(risk.take(self.sets.failures, axis=1) / totals).sum(axis=1),
            apply(rows, self.sets.event - expected),
            (rows * expected[:, None]) @ rows.swapaxes(1, 2) - means @ means.swapaxes(1, 2),
        )

    def objective(self, design: Stacked, firth: bool) -> Objective:
        return partial(self._derivatives, design.dense().take(self.sets.order, axis=2))

    def derivatives(self, design: Stacked, theta: Floats) -> Derivatives:
        return self.objective(design, firth=False)(theta)

    def scores(self, design: Stacked, theta: Floats) -> tuple[Floats, Floats]:
        """Lin and Wei's score residuals."""
        sets, rows = self.sets, design.dense().take(self.sets.order, axis=2)
        risk, totals, means, expected = self._parts(rows, theta)
        scores = rows * (sets.event - expected)[:, None]
        scores += risk[:, None] * sets.while_at_risk(means / totals[:, None])
        scores[..., sets.failures] -= sets.mean_in_tie(means)
        return scores.take(sets.places, axis=2), expected.take(sets.places, axis=1)

    def features(self, values: Floats) -> list[Floats]:
        """The Nelson-Aalen hazard in the unit's stratum (White & Royston 2009)."""
        return [self.sets.nelson_aalen()[self.sets.places]]
