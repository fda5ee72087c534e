"""Each key that makes a design more like a real trial, against what it is known to imply."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy import integrate, special, stats

from rctimpute.simulation.estimands import Analyst
from rctimpute.simulation.on_units import truth
from support.designs import BASE, NORMAL, assert_near, drawn, truth_of
from support.trials import paper_design

CONTINUOUS = {"family": "continuous", "outcome": {}}


@pytest.fixture(autouse=True)
def fewer_large_trials(monkeypatch):
    monkeypatch.setattr(truth, "LARGE_TRIALS", 4)


def test_clusters_are_equal_randomized_whole_and_hold_their_share_of_the_variance():
    data = drawn(CONTINUOUS | {"clusters": {"count": 5000, "icc": 0.2}, "residual_sd": 2}, 50_000)
    by_cluster = data.groupby("cluster")
    assert set(by_cluster.size()) == {10}
    assert by_cluster.t.mean().value_counts().to_dict() == {0: 2500, 1: 2500}
    assert [data.y.var(), by_cluster.y.var().mean()] == pytest.approx([4, 3.2], rel=0.03)


@pytest.mark.parametrize(
    ("family", "link", "within"),
    [
        ("binary", lambda d: special.logit(d.y.mean()), np.pi**2 / 3),
        ("count", lambda d: np.log(d.y.mean()), np.log(2)),
        ("survival", lambda d: np.log(d.event.sum() / d.y.sum()), np.pi**2 / 6),
    ],
)
def test_in_other_families_the_icc_is_on_the_scale_of_the_predictor(family, link, within):
    design = {"family": family, "outcome": {}, "clusters": {"count": 400, "icc": 0.2}}
    effects = drawn(design, 200_000).groupby("cluster")[["y", *["event"] * (family == "survival")]]
    assert effects.apply(link).var() == pytest.approx(within / 4, rel=0.22)


def test_a_clusters_covariate_is_drawn_and_lost_whole_and_so_is_one_that_some_do_not_measure():
    of_cluster = {
        "size": NORMAL | {"per": "cluster"},
        "urban": {"probability": 0.3, "per": "cluster"},
    }
    design = {
        "clusters": {"count": 2000},
        "covariates": of_cluster | {"x1": NORMAL | {"correlation": {"size": 0.6}}},
        "missingness": {
            "size": {"given": "urban", "probability": [0.1, 0.5]},
            "x1": {"clusters": 7},
        },
    }
    data = drawn(design, 10_000)
    by_cluster = data.groupby("cluster")
    assert (by_cluster[["size", "urban", "d_size", "d_x1"]].nunique() == 1).all(axis=None)
    assert data.d_x1.sum() == 7 * 5
    assert list(data.groupby("urban").d_size.mean()) == pytest.approx([0.1, 0.5], abs=0.05)
    assert by_cluster.x1.var().mean() == pytest.approx(1 - 0.6**2, rel=0.05)


def test_an_earlier_visit_depends_on_the_arm_and_dropout_on_it_or_on_the_outcome():
    design = CONTINUOUS | {
        "auxiliary": {"v": {"mean": {"t": 0.5, "x1": 1}, "sd": 1}},
        "outcome": {"v": 0.8, "t": 0.1},
        "missingness": {"v": 0.1},
        "missing_outcomes": {"log_odds": {"Intercept": -1, "v": 0.7, "t:y": -0.5}},
        "impute_outcome": True,
    }
    data = drawn(design, 10_000)
    leaving = smf.logit("d_y ~ v + t:y", data).fit(disp=0)
    assert_near(leaving.params, leaving.bse, [-1, 0.7, -0.5])
    assert data.d_v.mean() == pytest.approx(0.1, abs=0.01)
    total = truth_of(design | {"truth": "before-deletion", "marginal": True})
    assert [total["t"], total["mean difference"]] == pytest.approx([0.1 + 0.8 * 0.5] * 2)
    assert truth_of(design | {"marginal": True})["mean difference"] == pytest.approx(0.5)


def test_two_counts_that_share_a_gamma_rate_are_negative_binomial_and_correlated():
    design = {
        "family": "count",
        "unmeasured": {"rate": {"mean": 3, "sd": 2, "shape": "gamma"}},
        "auxiliary": {"v": {"mean": {"rate": 1}, "shape": "poisson"}},
        "outcome": {"log(rate)": 1},
    }
    data = drawn(design, 50_000)
    assert data[["v", "y"]].cov().to_numpy() == pytest.approx(np.array([[7, 4], [4, 7]]), rel=0.04)
    assert (data.v == 0).mean() == pytest.approx(stats.nbinom(9 / 4, 3 / 7).pmf(0), abs=0.005)
    assert Analyst(BASE | design).covariates == ["x1"]


def test_a_negative_binomial_with_exposure_times_has_the_rates_that_statsmodels_finds():
    design = {
        "family": "negative-binomial",
        "dispersion": 0.5,
        "covariates": {"x1": NORMAL, "years": {"uniform": [0.5, 3]}},
        "outcome": {"Intercept": 0.2, "t": -0.3, "log(years)": 1},
        "model": "y ~ t + offset(log(years))",
    }
    data = drawn(design, 5000)
    assert stats.kstest(data.years, stats.uniform(0.5, 2.5).cdf).pvalue > 0.001
    fit = sm.NegativeBinomial(data.y, sm.add_constant(data.t), exposure=data.years).fit(disp=0)
    assert_near(fit.params, fit.bse, [0.2, -0.3, 0.5])
    assert truth.doubt_about_truth(Analyst(BASE | design)) is None
    per_year = truth_of(design | {"marginal": True})["rate difference"]
    assert per_year == pytest.approx(np.exp(-0.1) - np.exp(0.2))


def test_the_spread_differs_by_arm_and_sites_get_new_effects_in_each_trial():
    spread = drawn(CONTINUOUS | {"residual_sd": {"given": "t", "values": [0.6, 1.2]}}, 20_000)
    assert list(spread.groupby("t").y.std()) == pytest.approx([0.6, 1.2], rel=0.03)
    sites = {"covariates": {"site": {"levels": 500}}, "random_effects": {"site": 0.5}}
    trials = (drawn(CONTINUOUS | sites | {"residual_sd": 0.01}, 10_000, seed) for seed in (1, 2))
    first, second = (trial.groupby("site").y.mean() for trial in trials)
    assert [len(first), first.std()] == pytest.approx([500, 0.5], abs=0.05)
    assert abs(first.corr(second)) < 0.15


def test_strata_have_their_own_weibull_hazards_and_censoring_is_staggered():
    design = {
        "family": "survival",
        "covariates": {"g": 0.5},
        "outcome": {"g": 0.7},
        "hazard_shape": {"given": "g", "values": [1, 3]},
        "model": "y ~ t + strata(g)",
    }
    data = drawn(design | {"follow_up": 1e9}, 4000)
    laws = stats.expon(), stats.weibull_min(3, scale=np.exp(-0.7 / 3))
    assert min(stats.kstest(data.y[data.g == g], laws[g].cdf).pvalue for g in (0, 1)) > 0.001
    staggered = drawn(design | {"follow_up": {"uniform": [1, 3]}}, 40_000).query("g == 0")
    censored = (np.exp(-1) - np.exp(-3)) / 2
    assert 1 - staggered.event.mean() == pytest.approx(censored, abs=0.01)
    assert truth.doubt_about_truth(Analyst(BASE | design)) is None


def test_fixed_arms_have_their_sizes_and_blocks_balance_each_stratum_as_it_fills():
    three = drawn({"allocation": [0.5, 0.25, 0.25], "randomization": "fixed", "outcome": {}}, 100)
    assert list(np.bincount(three.t)) == [50, 25, 25]
    assert not three.t.is_monotonic_increasing
    design = {
        "allocation": 2 / 3,
        "covariates": {"site": {"levels": 4}, "sex": 0.3},
        "randomization": {"blocks": 6, "strata": ["site", "sex"]},
    }
    orders = set()
    for _, arms in drawn(design, 3000).groupby(["site", "sex"]).t:
        blocks = arms.to_numpy()[: len(arms) // 6 * 6].reshape(-1, 6)
        assert (blocks.sum(axis=1) == 4).all()
        orders |= set(map(tuple, blocks))
    assert len(orders) == special.comb(6, 2)


def test_the_papers_loglinear_law_holds_with_fixed_arms():
    design = paper_design("icin_1_high")
    coin, fixed = (drawn(design | {"randomization": way}, 30_000) for way in ("simple", "fixed"))
    assert fixed.t.sum() == 15_000
    cells = [each.value_counts(["x1", "x2", "d_x1", "d_x2", "t", "y"]) for each in (coin, fixed)]
    assert stats.chi2_contingency(pd.concat(cells, axis=1)).pvalue > 0.001


def test_a_list_of_patterns_takes_numbers():
    patterns = [
        {"missing": ["x1", "x2"], "probability": 0.1},
        {"missing": ["x1"], "log_odds": {"Intercept": -1, "x2": 0.8}},
        {"missing": ["x2"], "log_odds": {"Intercept": -2}},
    ]
    data = drawn({"covariates": {"x1": NORMAL, "x2": NORMAL}, "missingness": patterns}, 20_000)
    both = data.d_x1 & data.d_x2
    assert both.mean() == pytest.approx(0.1, abs=0.007)
    rest = data[both == 0]
    fit = sm.MNLogit(rest.d_x1 + 2 * rest.d_x2, sm.add_constant(rest.x2)).fit(disp=0)
    assert_near(fit.params, fit.bse.to_numpy(), np.array([[-1, -2], [0.8, 0]]))


def test_the_limit_before_deletion_is_the_odds_ratio_without_the_covariate():
    design = {"outcome": {"x1": 2, "t": 1}, "truth": "before-deletion", "missingness": {"x1": 0.5}}
    risk = integrate.quad(lambda x: special.expit(2 * x + 1) * stats.norm.pdf(x), -9, 9)[0]
    assert truth_of(design)["t"] == pytest.approx(special.logit(risk), abs=0.02)
    control, treated = special.logit(special.expit([[0, 2], [1, 3]]).mean(axis=1))
    table = truth_of(design | {"covariates": {"x1": 0.5}})
    assert [table["Intercept"], table["t"]] == pytest.approx([control, treated - control], abs=1e-6)


@pytest.mark.parametrize(
    ("design", "lacking"),
    [
        ({"outcome": {"x1": 1, "t:x1": 0}, "model": "y ~ t + I(x1)"}, None),
        ({"outcome": {"x1:t": 1}, "model": "y ~ t + x1"}, "x1:t"),
        ({"clusters": {"count": 10, "icc": 0.1}}, "the clusters' effects"),
        ({"clusters": {"count": 10, "icc": 0.1}} | CONTINUOUS, None),
        ({"covariates": {"site": {"levels": 5}}, "random_effects": {"site": 1}}, "site"),
    ],
)
def test_the_doubt_about_the_truth_names_what_the_model_lacks(design, lacking):
    doubt = truth.doubt_about_truth(Analyst(BASE | design))
    assert doubt == (lacking and f"its model lacks {lacking}, which its outcome has")
