"""Which family an outcome gets, what is refused, and outcomes that are missing."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

import rctimpute
from support.baselines import (
    FAMILIES,
    analyze_family,
    by_term,
    distances,
    mixed_trial,
    outcome,
    with_holes,
)


def trial(family, n=200):
    rng = np.random.default_rng(1)
    return with_holes(mixed_trial(family, rng, n), rng, x=0.2, b=0.2)


def analyze(data, model="y ~ x + b + t", **options):
    return rctimpute.analyze(data, model, **{"treatment": "t", "methods": "CCA"} | options)


@pytest.mark.parametrize("family", FAMILIES)
def test_every_method_serves_every_family_with_three_arms(family):
    data = trial(family, 300).assign(t=lambda d: d["g"].map(dict(enumerate("ABC"))))
    found = analyze_family(data, family, "x + b + t", control="B", imputations=4)
    effects = found.to_frame().query("term in ('t[A]', 't[C]')")
    assert found.failures == {}
    assert len(effects) == 24
    assert (effects["estimate"].abs() < 3.5 * effects["se"]).all()


@pytest.mark.parametrize(
    ("family", "regression"), [("binary", "logistic"), ("continuous", "linear")]
)
def test_the_family_that_was_taken_is_said(family, regression):
    assert f"by {regression} regression ({family}" in " ".join(analyze(trial(family)).notes)


def test_ordered_words_take_their_order_from_the_user_or_the_data():
    data, words = trial("ordinal"), ["poor", "fair", "good", "excellent"]
    expected = by_term(analyze(data, family="ordinal"))["estimate"]
    worded = data.assign(y=np.array(words)[data["y"]])
    with pytest.raises(rctimpute.InputError, match="no order"):
        analyze(worded, family="ordinal")
    factor = worded.astype({"y": pd.CategoricalDtype(words, ordered=True)})
    for found in (analyze(worded, order=words), analyze(factor, family="ordinal")):
        pd.testing.assert_series_equal(by_term(found)["estimate"], expected)


def first_row(column, value):
    return lambda data: data.assign(**{column: data[column].mask(data.index == 0, value)})


SURVIVAL = {"model": "Surv(y, event) ~ x + t"}


@pytest.mark.parametrize(
    ("family", "change", "options", "message"),
    [
        ("ordinal", None, {}, "give `family` as ordinal, count or continuous"),
        ("count", first_row("y", -1), {"family": "count"}, "whole numbers from 0.*has '-1'"),
        ("count", first_row("y", 0.5), {"family": "count"}, "whole numbers from 0.*has '0.5'"),
        ("survival", first_row("y", -2), SURVIVAL, "times from 0.*has '-2'"),
        ("survival", first_row("event", 2), SURVIVAL, "needs two levels, but has 3"),
        ("survival", None, SURVIVAL | {"impute_outcome": True, "methods": "MI-R"}, "censored"),
        ("survival", None, SURVIVAL | {"marginal": True}, "chosen level or time"),
        ("survival", None, {"family": "survival"}, r"written \"Surv\(time, event\)"),
        ("binary", first_row("t", 2), {"control": 0}, "the arm '2'"),
        ("binary", lambda d: d.assign(ward=1), {"cluster": "ward"}, "one cluster"),
        ("binary", None, {"auxiliary": "z"}, "needs imputed outcomes"),
        ("binary", None, {"model": "y ~ log(x) + t"}, r"log\(x\)"),
        ("survival", None, {"model": "Surv(y, event) ~ t + cluster(g)"}, "give `cluster='g'`"),
        ("continuous", None, {"firth": True}, "not available for linear"),
        ("binary", None, {"model": "y ~ t + offset(z)", "family": "binary"}, "has offset"),
    ],
)
def test_bad_input_is_named(family, change, options, message):
    data = trial(family).astype(float)
    with pytest.raises(rctimpute.InputError, match=message):
        analyze(change(data) if change else data, **options)


def with_dropout(family, n):
    """The treated who did badly at an earlier visit often leave, and the true effect is 0."""
    rng = np.random.default_rng(1)
    x, t = rng.normal(size=n), rng.integers(2, size=n)
    state = rng.normal(size=n)
    full = pd.DataFrame({"x": x, "t": t, "early": state + 0.3 * rng.normal(size=n)})
    full = full.assign(**outcome(family, 0.4 * x + 0.8 * state, rng))
    leaves = rng.random(n) < expit(-2 + t * (1.5 - 1.5 * full["early"]))
    data = with_holes(full.assign(y=full["y"].mask(leaves)), rng, x=0.2)
    return data.assign(early=data["early"].mask(~leaves & (rng.random(n) < 0.03)))


@pytest.mark.parametrize("family", FAMILIES[:4])
def test_an_earlier_visit_removes_the_bias_of_dropping_out(family):
    options = {"methods": ["MI-RY", "MI-NRY", "CCA"], "imputations": 8, "impute_outcome": True}
    found = analyze_family(
        with_dropout(family, 4000), family, "x + t", auxiliary="early", **options
    )
    assert distances(found, {"t": 0}, "CCA").max() > 3.5
    for method in ("MI-RY", "MI-NRY"):
        assert distances(found, {"t": 0}, method).max() < 2.5
        assert by_term(found, method).loc["t", "n"] == 4000
    assert "early" not in by_term(found).index


def test_a_shift_moves_the_effect_by_the_share_imputed_and_finds_the_tipping_point():
    data = with_dropout("continuous", 400)
    found = analyze_family(
        data, "continuous", "t", methods="MI-NRY", impute_outcome=True, auxiliary="early",
        outcome_shift={1: [1, 2, 3]},
    )  # fmt: skip
    rows = found.to_frame().query("term == 't'")
    grid, share = rows.iloc[1:], data.loc[data["t"] == 1, "y"].isna().mean()
    assert list(grid["outcome_shift"]) == [0, 1, 2, 3]
    assert list(grid["estimate"]) == pytest.approx(rows["estimate"].iloc[0] + share * np.arange(4))
    (point,) = found.tipping_points
    assert np.interp(point, grid["outcome_shift"], grid["ci_low"]) == pytest.approx(0, abs=1e-9)


def test_a_shift_reaches_an_arm_with_no_observed_event():
    data = with_dropout("binary", 200).assign(y=lambda d: d["y"] * (1 - d["t"]))
    options = {"methods": "MI-NRY", "impute_outcome": True, "firth": True}
    found = analyze_family(data, "binary", "t", outcome_shift={1: [20]}, **options)
    unmoved, moved = found.to_frame().query("term == 't' and restriction == 'shifted'")["estimate"]
    all_events = analyze(data.fillna({"y": data["t"]}), "y ~ t", firth=True)
    assert unmoved < -3
    assert moved == pytest.approx(by_term(all_events).loc["t", "estimate"], abs=0.4)


def test_leaving_out_many_outcomes_is_warned_of():
    data = trial("continuous")
    for lost, warned in ((30, False), (50, True)):
        warnings = analyze(data.assign(y=data["y"].mask(data.index < lost))).warnings
        assert any("25% of the rows have no outcome" in text for text in warnings) == warned


def test_few_imputations_do_not_pass_for_slow_mixing():
    found = analyze(trial("binary"), methods="MI-RY", imputations=8)
    assert found.to_frame()["ess"].max() < 100
    assert not any("mixes slowly" in text for text in found.warnings)


def test_completed_data_hold_the_imputed_outcomes():
    data = with_dropout("continuous", 200)
    found = analyze_family(data, "continuous", "t", methods="MI-NRY", impute_outcome=True)
    means = found.completed().query("`.imp` > 0").groupby("t")["y"].mean()
    assert means[1] - means[0] == pytest.approx(by_term(found).loc["t", "estimate"])


@pytest.mark.parametrize(
    ("n", "size", "warned"), [(60, 0.3, True), (60, 50, False), (200, 0.3, False)]
)
def test_few_counts_that_vary_much_get_a_warning(n, size, warned):
    y = np.random.default_rng(1).negative_binomial(size, size / (size + 3), n)
    found = analyze(pd.DataFrame({"t": np.arange(n) % 2, "y": y}), "y ~ t", family="count")
    assert any("vary far more" in text for text in found.warnings) == warned
