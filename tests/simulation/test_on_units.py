"""Designs on units are drawn as described, and their true values are what large trials give."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy import integrate, special, stats
from statsmodels.miscmodels.ordinal_model import OrderedModel

from rctimpute.simulation.estimands import Analyst
from rctimpute.simulation.on_units.population import Population
from rctimpute.simulation.on_units.replication import Replication
from rctimpute.simulation.population import describe
from support.designs import BASE, NORMAL, assert_near, drawn, truth_of
from support.trials import paper_design

FITS = {
    "binary": lambda d, x: sm.Logit(d.y, sm.add_constant(x)).fit(disp=0),
    "continuous": lambda d, x: sm.OLS(d.y, sm.add_constant(x)).fit(),
    "count": lambda d, x: sm.Poisson(d.y, sm.add_constant(x)).fit(disp=0, cov_type="HC0"),
    "ordinal": lambda d, x: OrderedModel(d.y, x, distr="logit").fit(method="bfgs", disp=0),
    "survival": lambda d, x: sm.PHReg(d.y, x, status=d.event).fit(),
}


@pytest.mark.parametrize("family", FITS)
def test_the_truth_is_what_statsmodels_finds_in_a_large_trial_of_three_arms(family):
    design = {
        "family": family,
        "allocation": [0.4, 0.3, 0.3],
        "covariates": {"x1": NORMAL, "x2": {"mean": 1, "sd": 1, "shape": "lognormal"}},
        "outcome": {"Intercept": -0.4, "x1": 0.6, "log(x2)": -0.5, "t[1]": 0.4, "x1:t[2]": -0.7},
        "model": "y ~ I(x1) + log(x2) + t + t:I(x1)",
    } | ({"dispersion": 0.5} if family == "count" else {})
    data = drawn(design, 6000 if family == "survival" else 20_000)
    columns = {"I(x1)": data.x1, "log(x2)": np.log(data.x2)}
    columns |= {f"t[{arm}]": data.t == arm for arm in (1, 2)}
    columns |= {f"t[{arm}]:I(x1)": data.x1 * (data.t == arm) for arm in (1, 2)}
    fit, truth = FITS[family](data, pd.DataFrame(columns, dtype=float)), truth_of(design)
    assert set(truth) - {"Intercept"} == set(columns)
    expected = [truth[term] for term in ("Intercept", *columns) if term in truth]
    assert_near(fit.params[: len(truth)], np.asarray(fit.bse)[: len(truth)], expected)


def test_each_family_has_the_spread_that_its_key_asks_for():
    def outcomes(**design):
        return drawn(design | {"outcome": {"Intercept": 0.5}}, 100_000)

    mean = np.exp(0.5)
    assert outcomes(family="continuous", residual_sd=3).y.std() == pytest.approx(3, rel=0.01)
    assert outcomes(family="count").y.var() == pytest.approx(mean, rel=0.02)
    assert outcomes(family="count", dispersion=2).y.var() == pytest.approx(mean + 2 * mean**2, 0.05)
    below = outcomes(family="ordinal", cuts=[0, 2]).y.value_counts(normalize=True).sort_index()
    assert list(below.cumsum()) == pytest.approx([*special.expit([-0.5, 1.5]), 1], abs=0.005)
    events = outcomes(family="survival", follow_up=0.4).event.mean()
    assert events == pytest.approx(1 - np.exp(-0.4 * mean), abs=0.005)


def test_numbers_have_their_moments_shape_and_correlation():
    covariates = {
        "sex": 0.4,
        "age": {"mean": {"Intercept": 60, "sex": 5}, "sd": 10},
        "bmi": {"mean": 27, "sd": 4, "correlation": {"age": -0.6}},
        "crp": {"mean": 2, "sd": 1, "shape": "lognormal", "correlation": {"bmi": 0.5}},
        "ill": {"log_odds": {"Intercept": -1, "crp": 0.5}},
        "stage": {"given": "ill", "distribution": [[0.2, 0.3, 0.5], [0.6, 0.4, 0]]},
    }
    data = drawn({"covariates": covariates}, 100_000)
    assert list(data.groupby("sex").age.mean()) == pytest.approx([60, 65], abs=0.15)
    assert [data.crp.mean(), data.crp.std(), data.bmi.std()] == pytest.approx([2, 1, 4], rel=0.015)
    assert stats.skew(data.crp) == pytest.approx(3 * 0.5 + 0.5**3, rel=0.06)
    assert (data.age - 5 * data.sex).corr(data.bmi) == pytest.approx(-0.6, abs=0.01)
    assert np.log(data.crp).corr(data.bmi) == pytest.approx(0.5, abs=0.01)
    ill = smf.logit("ill ~ crp", data).fit(disp=0)
    assert_near(ill.params, ill.bse, [-1, 0.5])
    shares = pd.crosstab(data.ill, data.stage, normalize="index").to_numpy()
    assert shares == pytest.approx(np.array(covariates["stage"]["distribution"]), abs=0.01)


def test_the_manuals_icin_and_mar_are_each_that_and_not_the_other():
    def fits(missingness):
        covariates = {"x1": NORMAL, "x2": NORMAL | {"correlation": {"x1": 0.5}}}
        data = drawn({"covariates": covariates, "missingness": missingness}, 20_000)
        own = smf.logit("d_x1 ~ x1 + x2", data[data.d_x2 == 0]).fit(disp=0).tvalues["x1"]
        unseen = smf.logit("d_x2 ~ x1 + x2", data[data.d_x1 == 1]).fit(disp=0).tvalues["x1"]
        return abs(own) < 3, abs(unseen) < 3

    assert fits({"x1": {"log_odds": {"x2": 1}}, "x2": {"log_odds": {"x1": 1}}}) == (True, False)
    assert fits({"x1": 0.3, "x2": {"log_odds": {"x1": 1, "x1:missing(x1)": -1}}}) == (False, True)


def test_outcomes_go_missing_by_their_law_and_are_left_out_or_kept():
    design = {"missing_outcomes": {"log_odds": {"Intercept": -1, "t": 0.5, "x1": 1}}}
    fit = smf.logit("d_y ~ t + x1", drawn(design, 20_000)).fit(disp=0)
    assert_near(fit.params, fit.bse, [-1, 0.5, 1])
    design = BASE | design | {"missingness": {"x1": 0.3}}
    trial = Population(design).draw(100, np.random.default_rng(1))
    analysts = [Analyst(design | {"impute_outcome": flag}) for flag in (False, True)]
    left, kept = (analyst.units(trial) for analyst in analysts)
    assert (len(kept), len(left)) == (100, 100 - trial.missing["y"].sum())
    assert (kept.outcome.missing == trial.missing["y"]).all()
    assert set(kept.covariates[0].values) == set(trial.values["x1"][~trial.missing["x1"]])
    assert analysts[0].units(trial.before_deletion()).complete_cases.sum() == 100


@pytest.mark.parametrize("sequential", [False, True])
def test_units_have_the_law_of_the_table_for_a_design_that_is_both(sequential):
    design = paper_design("icin_2_high")
    if sequential:  # A number that matters to nothing makes the covariates be drawn in order.
        lacking = {"x2": {"log_odds": {"t": -1}}, "x1": {"log_odds": {"x2:missing(x2)": -2}}}
        design = paper_design("mar_3_high") | {"missingness": lacking}
    extra = {"covariates": design["covariates"] | {"z": NORMAL}} if sequential else {}
    data = drawn(design | extra, 50_000).astype({"x1": int, "x2": int, "y": int})
    counts = np.zeros((2,) * 6)
    np.add.at(counts, tuple(data[["d_x1", "d_x2", "x1", "x2", "t", "y"]].to_numpy().T), 1)
    joint = describe(design).joint()
    expected = 50_000 * np.array([joint[pattern] for pattern in sorted(joint)])
    assert stats.chisquare(counts.ravel(), expected.ravel()).pvalue > 0.001


def test_a_table_is_dealt_out_to_units_without_loss():
    full = describe(paper_design()).draw(300, 1, np.random.default_rng(1))
    trial = Replication.from_counts({d: c[..., 0] for d, c in full.items()}, ["x1", "x2"])
    missing = np.array(list(trial.missing.values())).T
    for pattern, counts in full.items():
        own, found = (pattern == missing).all(axis=1), np.zeros((2, 2, 2, 2))
        cells = np.array([trial.values[name] for name in ("x1", "x2", "t", "y")])
        np.add.at(found, tuple(cells[:, own]), 1)
        assert (found == counts[..., 0]).all()


def test_marginal_truths_are_the_integrals():
    design = {
        "covariates": {"x1": NORMAL, "g": 0.5},
        "outcome": {"x1": 1, "t": 0.3, "t:g": 0.5},
        "model": "y ~ x1 + t * g",
        "modifier": "g",
    }
    risk = integrate.quad(lambda x: special.expit(x + 0.8) * stats.norm.pdf(x), -9, 9)[0]
    assert truth_of(design)["risk difference | g=1"] == pytest.approx(risk - 0.5, abs=0.001)
    counts = truth_of(design | {"family": "count"})
    assert counts["log rate ratio"] == pytest.approx(np.log(np.exp([0.3, 0.8]).mean()), abs=0.002)
    three = {"family": "continuous", "allocation": [1 / 3] * 3, "outcome": {"t[2]:g": 2}}
    means = truth_of(design | three)
    found = [means[f"mean difference[{arm}]"] for arm in (1, 2)]
    assert found == pytest.approx([0, 1], abs=0.004)
