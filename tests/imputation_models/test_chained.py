"""Chained regressions, against a known truth and against the saturated model."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

import rctimpute
from rctimpute.imputation_models.chained import Tilt
from support.baselines import (
    FAMILIES,
    MIXED_TRUTH,
    analyze_family,
    by_term,
    distances,
    mixed_trial,
    thin_trial,
    with_holes,
)
from support.trials import worded_trial

ADVISED = ["MI-RY", "MI-NRY"]
TRUTH = {"Intercept": 0, "u": 1, "v": -1, "t": 0.3}


def with_outcome(u, v, rng):
    t = rng.integers(2, size=len(u))
    return pd.DataFrame({"u": u, "v": v, "t": t, "y": u - v + 0.3 * t + rng.normal(size=len(u))})


def under_icin(rng, n):
    """In each pattern, (u, v) is normal, tilted by exp(2v) if u is missing, exp(-2u) if v is.

    So each is tied to the other's missingness even where it is missing itself, which MAR forbids.
    """
    lacks = rng.random((n, 2)) < 0.4
    covariance = np.array([[1, 0.4], [0.4, 1]])
    x = rng.multivariate_normal([0, 0], covariance, n) + (lacks[:, ::-1] * [-2, 2]) @ covariance
    data = with_outcome(*x.T, rng)
    data[["u", "v"]] = np.where(lacks, np.nan, x)
    return data


def under_mar(rng, n):
    """One goes missing according to the other, which is then observed; or both go, by chance.

    ICIN would take those that lack both to be like those that lack either, and so to be far out.
    """
    x = rng.multivariate_normal([0, 0], [[1, 0.4], [0.4, 1]], n)
    data, spot = with_outcome(*x.T, rng), rng.random(n)
    both = spot > 0.6
    lacks = np.column_stack(
        [
            both | (spot < 0.3 * expit(-4 * x[:, 1] - 2)),
            both | (spot > 0.6 - 0.3 * expit(4 * x[:, 0] - 2)),
        ]
    )
    data[["u", "v"]] = np.where(lacks, np.nan, x)
    return data


@pytest.mark.parametrize("method", ADVISED)
@pytest.mark.parametrize(("draw", "right", "wrong"), [
    (under_icin, "icin", "mar"), (under_mar, "mar", "icin"),
])  # fmt: skip
def test_a_large_trial_needs_the_matching_restriction(draw, right, wrong, method):
    data = draw(np.random.default_rng(1), 8000)
    near, far = (
        analyze_family(
            data, "continuous", "u + v + t", methods=method, restrictions=r, imputations=8
        )
        for r in (right, wrong)
    )
    assert distances(near, TRUTH).max() < 3
    assert distances(far, TRUTH).max() > 5


@pytest.mark.parametrize("family", FAMILIES)
def test_the_outcome_keeps_an_interaction_from_shrinking(family):
    rng = np.random.default_rng(1)
    data = with_holes(mixed_trial(family, rng, 5000), rng, x=0.4, b=0.3)
    found = analyze_family(data, family, methods=[*ADVISED, "MI-R"], imputations=8)
    for method in ADVISED:
        assert distances(found, MIXED_TRUTH, method).max() < 3
    assert distances(found, MIXED_TRUTH, "MI-R").max() > 3.5


@pytest.mark.parametrize("method", ADVISED)
def test_a_square_is_imputed_compatibly(method):
    rng = np.random.default_rng(1)
    x, t = rng.normal(size=3000), rng.integers(2, size=3000)
    data = pd.DataFrame({"x": x, "t": t, "y": 0.7 * x**2 + 0.3 * t + rng.normal(size=3000)})
    data = with_holes(data, rng, x=0.4)
    found = analyze_family(data, "continuous", "x + I(x**2) + t", methods=method, imputations=8)
    assert distances(found, {"x": 0, "I(x**2)": 0.7, "t": 0.3}).max() < 3


def test_a_noisier_arm_is_not_taken_for_an_interaction():
    rng = np.random.default_rng(1)
    x, t = rng.normal(size=2000), rng.integers(2, size=2000)
    data = pd.DataFrame({"x": x, "t": t, "y": x + t + (1 + t) * rng.normal(size=2000)})
    found = analyze_family(with_holes(data, rng, x=0.4), "continuous", "t * x", methods="MI-RY")
    assert distances(found, {"x": 1, "t:x": 0}).max() < 2.5


@pytest.mark.parametrize("method", ADVISED)
@pytest.mark.parametrize("lost", ["x", "y"])
def test_an_interaction_of_two_covariates_is_kept(lost, method):
    rng = np.random.default_rng(1)
    (x, z), t = rng.normal(size=(2, 1500)), rng.integers(2, size=1500)
    data = pd.DataFrame({"x": x, "z": z, "t": t, "y": x + x * z + rng.normal(size=1500)})
    options = {"methods": method, "impute_outcome": True, "imputations": 8}
    found = analyze_family(with_holes(data, rng, **{lost: 0.4}), "continuous", "x*z + t", **options)
    assert distances(found, {"x": 1, "z": 0, "x:z": 1}).max() < 3


def test_imputed_counts_follow_the_log_link_and_the_exposure():
    rng = np.random.default_rng(1)
    (x, w), t = rng.normal(size=(2, 4000)), rng.integers(2, size=4000)
    y = rng.poisson(np.exp(0.7 * w + 0.8 * x + 0.4 * t * x - 0.5 * t))
    data = pd.DataFrame({"x": x, "years": np.exp(0.7 * w), "t": t, "y": y})
    data["y"] = data["y"].mask(rng.random(4000) < expit(-1 + 1.5 * x * t))
    found = analyze_family(
        data, "count", "t * x + offset(log(years))", methods="MI-NRY", impute_outcome=True
    )
    assert distances(found, {"t": -0.5, "x": 0.8, "t:x": 0.4}).max() < 2.5


def test_imputed_numbers_are_possible_and_observed_ones_are_kept():
    rng = np.random.default_rng(1)
    data = mixed_trial("binary", rng).assign(x=lambda d: np.exp(d["x"]).round(2))
    data = with_holes(data, rng, x=0.4)
    found = analyze_family(data, "binary", "log(x) + t", methods="MI-RY")
    drawn = found.completed().query("`.imp` > 0").pivot(index=".id", columns=".imp", values="x")
    within = drawn.to_numpy()[drawn.to_numpy() <= data["x"].max()]
    assert set(within) == set(data["x"].dropna())
    assert list(drawn.nunique(axis=1) > 1) == list(data["x"].isna())


@pytest.mark.parametrize("pattern", ["together", "monotone"])
def test_covariates_that_go_missing_together_are_imputed_and_named(pattern):
    rng = np.random.default_rng(1)
    full = mixed_trial("continuous", rng, 2000)
    data = with_holes(full, rng, x=0.3)
    data["b"] = data["b"].mask(data["x"].isna())
    data = with_holes(data, rng, b=0.2 * (pattern == "monotone"))
    found = analyze_family(data, "continuous", methods=ADVISED)
    before = by_term(analyze_family(full, "continuous", methods="CCA"))
    assert distances(found, MIXED_TRUTH).max() < 3
    # An indicator whose coefficient came from the prior would multiply the standard error.
    assert (by_term(found).loc["b", "se"] < 1.6 * before.loc["b", "se"]).all()
    assert any("not identified" in text and "'b' on 'x'" in text for text in found.warnings)


@pytest.mark.parametrize("method", ["MI-R", "MI-NR", *ADVISED])
def test_a_dense_table_gives_both_models_one_answer(method):
    options = {"treatment": "arm", "methods": method, "restrictions": "icin", "imputations": 200}
    saturated, chained = (
        by_term(
            rctimpute.analyze(
                worded_trial(4000), "died ~ arm * smoker + pain", imputation_model=model, **options
            )
        )
        for model in ("saturated", "chained")
    )
    assert ((saturated["estimate"] - chained["estimate"]).abs() < 0.3 * saturated["se"]).all()
    assert (chained["se"] / saturated["se"]).between(0.92, 1.08).all()


def incomplete(family="binary", n=300):
    rng = np.random.default_rng(1)
    return with_holes(mixed_trial(family, rng, n), rng, x=0.25, b=0.2, g=0.1)


@pytest.mark.parametrize("family", ["binary", "continuous"])
def test_no_result_depends_on_a_covariates_units(family):
    data = incomplete(family)
    usual, rescaled = (
        by_term(analyze_family(rows, family, "x + b + z + g + t", imputations=4))
        for rows in (data, data.assign(x=1e6 * data["x"] + 3e7, z=data["z"] / 1e4))
    )
    assert usual.loc["t", "method"].nunique() == 12
    for term, factor in (("t", 1), ("x", 1e6)):
        for column in ("estimate", "se"):
            expected = list(usual.loc[term, column])
            assert list(factor * rescaled.loc[term, column]) == pytest.approx(expected, rel=1e-4)


def test_the_order_of_rows_matters_only_by_chance():
    usual, shuffled = (
        analyze_family(rows, "binary", methods=ADVISED, imputations=100).to_frame()
        for rows in (incomplete(), incomplete().sort_values(["y", "z"]))
    )
    chance = usual["se"] * np.sqrt(2 * usual["fmi"] / 100)
    assert ((usual["estimate"] - shuffled["estimate"]).abs() < 4 * chance).all()


AWKWARD = {
    "a rare level": lambda d: d.assign(g=d["g"].mask(d.index == 7, 3)),
    "a copied covariate": lambda d: d.assign(z=2 * d["x"]),
    "a covariate that is 90% missing": lambda d: d.assign(z=d["z"].where(d.index % 10 == 0)),
}


@pytest.mark.parametrize("trouble", AWKWARD)
def test_an_awkward_covariate_leaves_the_treatment_its_estimate(trouble):
    usual, found = (
        by_term(analyze_family(rows, "continuous", "x + b + z + g + t", methods=ADVISED)).loc["t"]
        for rows in (incomplete("continuous"), AWKWARD[trouble](incomplete("continuous")))
    )
    assert ((found["estimate"] - usual["estimate"]).abs() < found["se"]).all()
    assert (found["se"] < 2 * usual["se"]).all()


def test_a_tilt_moves_a_number_by_its_log_odds_ratio_in_standard_deviations():
    rng = np.random.default_rng(1)
    x, t = rng.normal(50, 10, 4000), rng.integers(2, size=4000)
    lacks = np.arange(4000) < 2000
    data = pd.DataFrame({"x": np.where(lacks, np.nan, x), "t": t, "y": rng.normal(size=4000)})
    runner = analyze_family(data, "continuous", "x + t", methods="CCA")._runner
    means = [runner.impute("MI-R", "icin", Tilt(0, tilt)).means["x"].mean() for tilt in (0.0, 0.5)]
    assert means[1] - means[0] == pytest.approx(5, abs=0.4)


@pytest.mark.parametrize("ratio", [1 / 4, 2])
def test_a_tilt_gives_a_skewed_score_its_odds_ratio(ratio):
    rng, shares = np.random.default_rng(1), np.array([0.6, 0.2, 0.1, 0.1])
    data = pd.DataFrame({"x": rng.choice(4, 3000, p=shares), "t": np.arange(3000) % 2})
    data = with_holes(data.assign(y=rng.normal(size=3000)), rng, x=0.3)
    runner = analyze_family(data, "continuous", "I(x) + t", methods="CCA", imputations=8)._runner
    drawn = runner.impute("MI-R", "icin", Tilt(0, np.log(ratio))).by_unit(rng).draws[0]
    expected = shares * ratio ** (np.arange(4) / data["x"].std())
    found = np.bincount(drawn.ravel(), minlength=4) / drawn.size
    assert found == pytest.approx(expected / expected.sum(), abs=0.03)


def test_auto_says_which_model_it_took_and_why():
    thin = with_holes(thin_trial(np.random.default_rng(1)), np.random.default_rng(2), a=0.25, b=0.3)
    options = {"treatment": "t", "methods": "MI-NRY", "restrictions": "mar", "imputations": 4}
    for model, taken in (("y ~ a + b + t", "saturated"), ("y ~ a + b + t + site + age", "chained")):
        found = rctimpute.analyze(thin, model, **options)
        asked = rctimpute.analyze(thin, model, imputation_model=taken, **options)
        assert any(f"{taken}, since the" in note for note in found.notes)
        pd.testing.assert_frame_equal(found.to_frame(), asked.to_frame())
    with pytest.raises(rctimpute.InputError, match="cannot serve, since x is a number"):
        analyze_family(incomplete(), "binary", imputation_model="saturated")


def test_a_long_tail_is_followed_above_the_observed_values():
    rng = np.random.default_rng(1)
    z, t = np.append(rng.normal(size=299), 4), np.arange(300) % 2
    x = np.exp(0.8 * z + np.append(0.3 * rng.normal(size=299), 0))
    data = pd.DataFrame({"x": x, "z": z, "t": t, "y": x + rng.normal(size=300)})
    data.loc[299, "x"] = np.nan
    drawn = analyze_family(data, "continuous", "x + z + t", methods="MI-RY").completed()
    assert x[-1] > 1.5 * data["x"].max()
    assert drawn.query("`.imp` > 0 and `.id` == 300")["x"].mean() == pytest.approx(x[-1], rel=0.15)
