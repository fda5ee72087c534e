"""The Cox model with a baseline hazard for each stratum."""

import numpy as np
import pytest
import statsmodels.api as sm
from statsmodels.duration.survfunc import SurvfuncRight

from rctimpute.estimation.families import family_of
from rctimpute.units import Outcome
from support.fits import as_filled, table

RNG = np.random.default_rng(1)
N = 150
T, STRATA = np.arange(N) % 2, RNG.integers(4, size=N)
X = RNG.normal(STRATA)
TIME = RNG.exponential(np.exp(0.5 * T - 0.5 * X + STRATA))
EVENT = 1.0 * (RNG.random(N) < 0.7) * (STRATA < 3)  # One stratum has no event.
MATRIX = np.column_stack([T, X])


def fitted(time, x=X, clusters=None, **inference):
    outcome = Outcome("survival", time, EVENT, strata=STRATA)
    return table(as_filled(outcome, "t + x", T, clusters, x=x), **inference)


@pytest.mark.parametrize("time", [TIME, np.ceil(TIME)])
def test_against_statsmodels_with_and_without_ties(time):
    oracle = sm.PHReg(time, MATRIX, EVENT, strata=STRATA, ties="efron").fit()
    assert list(fitted(time)["estimate"]) == pytest.approx(oracle.params, rel=1e-5)
    assert list(fitted(time)["se"]) == pytest.approx(oracle.bse, rel=1e-5)


def test_robust_errors_are_the_infinitesimal_jackknife():
    oracle = sm.PHReg(TIME, MATRIX, EVENT, strata=STRATA).fit()
    at_risk = (TIME[:, None] <= TIME) * (STRATA[:, None] == STRATA) * np.exp(MATRIX @ oracle.params)
    shares = at_risk / at_risk.sum(axis=1, keepdims=True)  # (time, unit)
    gaps = MATRIX[None] - (shares @ MATRIX)[:, None]
    influence = np.einsum("t,tu,tuk->uk", EVENT, np.eye(N) - shares, gaps) @ oracle.cov_params()
    assert list(fitted(TIME, se="robust")["se"]) == pytest.approx(
        np.linalg.norm(influence, axis=0), rel=1e-5
    )


def test_clustered_errors_ignore_what_is_constant_in_a_stratum():
    one, other = (
        fitted(TIME, x, np.arange(N) % 30, se="robust")[["se", "df"]] for x in (X, X + 9 * STRATA)
    )
    assert one.to_numpy() == pytest.approx(other.to_numpy(), rel=1e-5)


def test_the_outcome_predicts_by_the_cumulative_hazard_of_its_stratum():
    time, own = np.ceil(TIME), STRATA == 1
    found = family_of(Outcome("survival", time, EVENT, strata=STRATA)).features(time)[0]
    curve = SurvfuncRight(time[own], EVENT[own])
    expected = (time[own, None] >= curve.surv_times) @ (curve.n_events / curve.n_risk)
    assert found[own] == pytest.approx(expected)
