"""Indicator's marginal effect, where few values are missing and in small trials."""

from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

from rctimpute.estimation.intervals import Inference
from rctimpute.methods.dispatch import Problem, Run
from rctimpute.units import Outcome
from support.fits import as_filled, table


def indicator(filled, imputation_model="chained", **inference):
    problem = Problem(filled.units, filled.model, imputation_model)
    found = problem.apply(Run("Indicator"), None).estimate(Inference(**inference))
    return np.array([found.estimate, found.se, found.df])[..., 0]


def gaps(filled, **missing):
    columns = tuple(
        replace(c, codes=np.where(missing.get(c.name, False), -1, c.codes))
        for c in filled.units.covariates
    )
    return replace(filled, units=replace(filled.units, covariates=columns))


@pytest.mark.parametrize("family", ["continuous", "binary"])
def test_with_interactions_and_few_missing_values_there_is_always_an_effect(family):
    rng, found = np.random.default_rng(1), []
    for _ in range(80):
        t, (x, z) = rng.integers(2, size=200), rng.normal(size=(2, 200))
        y = 0.5 * x * t + 0.3 * z + rng.logistic(size=200)
        outcome = Outcome(family, y if family == "continuous" else 1.0 * (y > 0))
        full = as_filled(outcome, "t * (x + z)", t, marginal=True, x=x + 100, z=z)
        lost = dict(zip("xz", rng.random((2, 200)) < 0.02, strict=True))
        found.append(indicator(gaps(full, **lost))[:2, len(full.model.terms)])
    estimates, errors = np.transpose(found)
    assert np.isfinite(found).all()
    assert np.mean(np.abs(estimates) < 1.96 * errors) > 0.88  # The true effect is 0.


@pytest.mark.parametrize(("treated", "controls", "interacts"), [(4, 0, 0), (9, 30, 0), (10, 30, 1)])
def test_the_indicator_interacts_with_the_arm_if_each_has_ten_units(treated, controls, interacts):
    rng, t = np.random.default_rng(2), np.repeat([1, 0], 100)
    x, lost = rng.normal(50, size=200), np.arange(200) % 100 < np.where(t, treated, controls)
    y = x * t + rng.normal(size=200)
    filled = as_filled(Outcome("continuous", y), "t * x", t, marginal=True, x=x)
    seen, flag = np.where(lost, 0, x - x[~lost].mean()), lost - lost.mean()
    columns = [t, t**0, seen, t * seen, flag, *[t * flag] * interacts]
    expected = sm.OLS(y, np.column_stack(columns)).fit().params[0]
    assert indicator(gaps(filled, x=lost))[0, -1] == pytest.approx(expected)


@pytest.mark.parametrize("lost", [np.arange(120) < 3, np.arange(120) % 5 == 0])
def test_counts_and_units_agree_in_a_small_trial(lost):
    rng, t = np.random.default_rng(3), np.repeat([1, 0], 60)
    g, y = rng.integers(3, size=120), 1.0 * rng.integers(2, size=120)
    filled = gaps(as_filled(Outcome("binary", y), "t * g", t, marginal=True, g=g), g=lost)
    units, counts = (indicator(filled, model) for model in ("chained", "saturated"))
    assert np.isfinite(units[:, -2:]).all()
    assert counts == pytest.approx(units, abs=1e-4)


@pytest.mark.parametrize(("n", "ddof", "df"), [(20, 1, 38), (200, 0, np.inf)])
def test_a_small_trials_risk_difference_has_unbiased_variances_and_students_interval(n, ddof, df):
    t, y = np.repeat([0, 1], n), 1.0 * (np.random.default_rng(4).random(2 * n) < 0.4)
    found = table(as_filled(Outcome("binary", y), "t", t, marginal=True)).loc["risk difference"]
    se = np.sqrt(y.reshape(2, n).var(axis=1, ddof=ddof).sum() / n)
    assert (found["se"], found["df"]) == pytest.approx((se, df))
    assert found["ci_high"] - found["estimate"] == pytest.approx(stats.t.ppf(0.975, df) * se)
