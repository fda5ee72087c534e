"""Fits on units, against statsmodels and against the textbook's matrices."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy import linalg, stats
from statsmodels.miscmodels.ordinal_model import OrderedModel

import rctimpute
from rctimpute.units import Outcome
from support.baselines import FAMILIES, analyze_family, by_term, mixed_trial
from support.fits import as_filled, table
from support.trials import worded_trial

TERMS = ["x", "b", "z", "t", "t:x"]
RIGHT = "x + b + z + t + t:x"


def trial(family, n=250):
    return mixed_trial(family, np.random.default_rng(1), n)


def fitted(data, family, terms=RIGHT, **options):
    return by_term(analyze_family(data, family, terms, methods="CCA", **options))


def matrix(data):
    return data.assign(**{"t:x": data["t"] * data["x"]})[TERMS]


def assert_same(found, estimates, errors, rel=1e-5):
    assert list(found["estimate"][TERMS]) == pytest.approx(list(estimates), rel=rel)
    assert list(found["se"][TERMS]) == pytest.approx(list(errors), rel=rel)


@pytest.mark.parametrize(("se", "kind"), [(None, "HC2"), ("model", "nonrobust")])
def test_least_squares(se, kind):
    data = trial("continuous")
    oracle = smf.ols(f"y ~ {RIGHT}", data).fit(cov_type=kind, use_t=True)
    found = fitted(data, "continuous", se=se)
    assert_same(found, oracle.params[TERMS], oracle.bse[TERMS])
    assert list(found.loc["t", ["ci_low", "ci_high"]]) == pytest.approx(
        list(oracle.conf_int().loc["t"])
    )


@pytest.mark.parametrize(("family", "law"), [("count", "Poisson"), ("binary", "Binomial")])
def test_generalized_linear_models(family, law):
    data = trial(family).assign(years=lambda d: 1 + d["g"] * (family == "count"))
    oracle = smf.glm(
        f"y ~ {RIGHT}", data, family=getattr(sm.families, law)(), offset=np.log(data["years"])
    ).fit(tol=1e-12)
    terms = RIGHT + " + offset(log(years))" * (family == "count")
    assert_same(fitted(data, family, terms, se="model"), oracle.params[TERMS], oracle.bse[TERMS])
    # statsmodels gives HC0 when asked for HC2, so it is put together from its parts.
    scores = oracle.model.score_obs(oracle.params)
    scores /= np.sqrt(1 - oracle.get_hat_matrix_diag())[:, None]
    bread = oracle.cov_params()
    errors = pd.Series(np.sqrt(np.diag(bread @ (scores.T @ scores) @ bread.values)), bread.index)
    assert_same(fitted(data, family, terms, se="robust"), oracle.params[TERMS], errors[TERMS])


def test_least_squares_with_many_sites_which_are_held_sparsely():
    rng, n = np.random.default_rng(1), 1500
    t, site, x = rng.integers(2, size=n), rng.integers(60, size=n), rng.normal(size=n)
    y = rng.normal(x + site / 60, 1 + t)
    oracle = sm.OLS(y, np.column_stack([t**0, t, x, np.eye(60)[site, 1:]])).fit(cov_type="HC2")
    found = table(as_filled(Outcome("continuous", y), "t + x + s", t, x=x, s=site), se="robust")
    assert list(found["se"]) == pytest.approx(oracle.bse)


def test_an_offset_of_least_squares_is_a_change_from_baseline():
    rng, t = np.random.default_rng(1), np.arange(40) % 2
    before, after = rng.normal(50, 10, (2, 40))
    outcomes = Outcome("continuous", after, offset=before), Outcome("continuous", after - before)
    pd.testing.assert_frame_equal(*(table(as_filled(each, "t", t)) for each in outcomes))


@pytest.mark.parametrize("family", ["count", "negative-binomial", "ordinal", "survival"])
def test_units_whose_outcomes_say_nothing_give_no_estimate(family):
    """Complete cases can be such units, in a trial that is sound as a whole."""
    outcome = Outcome(family, np.zeros(20), np.zeros(20) if family == "survival" else None)
    assert np.isnan(table(as_filled(outcome, "t", np.arange(20) % 2), se="robust")["estimate"]["t"])


def test_proportional_odds():
    data = trial("ordinal")
    model = OrderedModel(data["y"], matrix(data), distr="logit")
    oracle = model.fit(method="bfgs", gtol=1e-9, disp=False)
    assert_same(fitted(data, "ordinal"), oracle.params[TERMS], oracle.bse[TERMS], 1e-3)
    scores, bread = model.score_obs(oracle.params), oracle.cov_params().to_numpy()
    errors = np.sqrt(np.diag(bread @ scores.T @ scores @ bread))[:5]
    assert_same(fitted(data, "ordinal", se="robust"), oracle.params[TERMS], errors, 1e-3)


def test_cox_with_many_ties():
    data = trial("survival").assign(y=lambda d: np.ceil(5 * d["y"]) + 1)
    efron, breslow = (
        sm.PHReg(data["y"], matrix(data), data["event"], ties=ties).fit()
        for ties in ("efron", "breslow")
    )
    assert not np.allclose(efron.params, breslow.params, rtol=0.02)
    assert_same(fitted(data, "survival"), efron.params, efron.bse)


def test_robust_errors_of_cox_are_the_infinitesimal_jackknife():
    data = trial("survival", 120).assign(y=lambda d: d["y"] + d.index * 1e-7)
    oracle = sm.PHReg(data["y"], matrix(data), data["event"]).fit()
    x, time, event = matrix(data).to_numpy(), data["y"].to_numpy(), data["event"].to_numpy()
    at_risk = (time[None] >= time[:, None]) * np.exp(x @ oracle.params)  # (time, unit)
    shares = at_risk / at_risk.sum(axis=1, keepdims=True)
    gaps = x[None] - (shares @ x)[:, None]
    scores = np.einsum("t,tu,tuk->uk", event, np.eye(len(x)) - shares, gaps)
    errors = np.sqrt(((scores @ oracle.cov_params()) ** 2).sum(axis=0))
    assert_same(fitted(data, "survival", se="robust"), oracle.params, errors)


def test_clusters_get_cr2_and_bell_and_mccaffreys_degrees_of_freedom():
    data = trial("continuous", 90).assign(ward=np.repeat(np.arange(12), np.arange(2, 14)))
    data["t"] = data["ward"] % 2
    x = sm.add_constant(matrix(data)).to_numpy()
    bread = np.linalg.inv(x.T @ x)
    maker = np.eye(len(x)) - x @ bread @ x.T
    columns = []
    for ward in range(12):
        own = (data["ward"] == ward).to_numpy()
        root = linalg.inv(linalg.sqrtm(maker[np.ix_(own, own)]))
        columns.append(maker[:, own] @ root @ x[own] @ bread[4])
    g = np.column_stack(columns)
    values = np.linalg.eigvalsh(g.T @ g)
    se, df = np.linalg.norm(data["y"] @ g), values.sum() ** 2 / (values**2).sum()
    found = fitted(data, "continuous", cluster="ward").loc["t"]
    assert (found["se"], found["df"]) == pytest.approx((se, df))
    assert found["ci_high"] - found["estimate"] == pytest.approx(stats.t.ppf(0.975, df) * se)


@pytest.mark.parametrize("family", FAMILIES)
def test_copying_each_unit_within_its_cluster_adds_no_information(family):
    data = trial(family).assign(person=lambda d: d.index)
    once = fitted(data, family, se="robust").loc["t"]
    thrice = fitted(pd.concat([data] * 3), family, cluster="person").loc["t"]
    assert thrice["se"] == pytest.approx(once["se"], rel=0.04)
    assert 30 < thrice["df"] < 250


@pytest.mark.parametrize("firth", [False, True])
@pytest.mark.parametrize("method", ["CCA", "Mean-NR", "Mean-NRY", "Indicator"])
def test_units_and_counts_give_one_answer(method, firth):
    options = {"methods": method, "firth": firth, "modifier": "smoker", "interval": "profile"}
    counts, units = (
        rctimpute.analyze(
            worded_trial(), "died ~ arm * smoker + pain", treatment="arm", imputation_model=model,
            **options,
        ).to_frame()
        for model in ("saturated", "chained")
    )  # fmt: skip
    assert counts["estimate"].notna().all()
    pd.testing.assert_frame_equal(counts, units, atol=1e-4)


def test_the_marginal_mean_difference_is_lins_estimator():
    data = trial("continuous")
    centred = data.assign(x=data["x"] - data["x"].mean())
    oracle = smf.ols(f"y ~ {RIGHT}", centred).fit(cov_type="HC2")
    found = fitted(data, "continuous", marginal=True).loc["mean difference"]
    assert found["estimate"] == pytest.approx(oracle.params["t"])
    # Ours adds the sampling error of the covariate's mean.
    extra = oracle.params["t:x"] ** 2 * data["x"].var() / len(data)
    assert found["se"] == pytest.approx(np.sqrt(oracle.bse["t"] ** 2 + extra), rel=0.01)


def test_each_arm_is_set_against_the_control():
    data = trial("continuous").assign(t=lambda d: d["g"].map({0: "low", 1: "none", 2: "high"}))
    oracle = smf.ols("y ~ x + C(t, Treatment('none'))", data).fit(cov_type="HC2")
    found = fitted(data, "continuous", "x + t", control="none")
    for arm in ("low", "high"):
        theirs = f"C(t, Treatment('none'))[T.{arm}]"
        assert list(found.loc[f"t[{arm}]", ["estimate", "se"]]) == pytest.approx(
            [oracle.params[theirs], oracle.bse[theirs]]
        )


def test_functions_of_a_number():
    data = trial("continuous").assign(x=lambda d: np.exp(d["x"]), z=lambda d: d["z"] + 5)
    oracle = smf.ols("y ~ np.log(x) + np.sqrt(z) + I(x**2) + g + t", data).fit()
    found = fitted(data, "continuous", "log(x) + sqrt(z) + I(x**2) + I(g) + t")
    assert list(found["estimate"]) == pytest.approx(list(oracle.params))


@pytest.mark.parametrize("family", ["binary", "count", "survival"])
def test_a_site_without_events_leaves_the_treatment_its_estimate(family):
    data = trial(family)
    data.loc[data["g"] == 0, "event" if family == "survival" else "y"] = 0
    found, without = (fitted(rows, family, "x + g + t") for rows in (data, data[data["g"] > 0]))
    assert np.isnan(found.loc["g[1]", "estimate"])
    assert list(found.loc["t", ["estimate", "se"]]) == pytest.approx(
        list(without.loc["t", ["estimate", "se"]]), rel=1e-4
    )
