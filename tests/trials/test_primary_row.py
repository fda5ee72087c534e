"""What a user is told of the primary row, and that what we tell them to type then works."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest
from scipy.stats import chi2_contingency

import rctimpute
from rctimpute.cli import build_parser
from rctimpute.cli.arguments import settle
from rctimpute.estimation import profile_limits
from rctimpute.option_names import called_by
from support.trials import gappy_trial, glm, row, worded_trial


def analyze(data, model, flags=""):
    """By flags, so that messages offer flags."""
    words = ["analyze", "-", "--model", model, "--treatment", "arm", *shlex.split(flags)]
    with called_by("flag"):
        return rctimpute.analyze(data, **settle(build_parser().parse_args(words))[0])


def warning(found, about):
    (text,) = [text for text in found.warnings if about in text] or [""]
    return text


def offered(text):
    """The last flag that a message names, with its value."""
    return re.findall(r"--[a-z-]+(?: \S*[A-Z\d]\S*?(?=\.?$))?", text)[-1]


def roles(found, term="arm"):
    frame = found.to_frame().query("term == @term")
    return frame.set_index(["method", "restriction"])["role"]


def design_a(n, rng, depends=1.5):
    """The effect grows with x and averages 0, and x is missing because of its own value."""
    arm, x = rng.integers(2, size=n), rng.normal(size=n)
    y = 0.5 * x + 0.5 * arm * x + 0.7 * rng.normal(size=n)
    lost = rng.random(n) < 1 / (1 + np.exp(1.1 - depends * x))
    return pd.DataFrame({"arm": arm, "y": y, "x": np.where(lost, np.nan, x)})


def test_each_effect_has_one_primary_row_which_is_printed_first():
    found = analyze(gappy_trial(), "died ~ arm * age + smoker", "--marginal --imputations 4")
    frame, text = found.to_frame(), repr(found)
    assert list(frame.columns[-2:]) == ["role", "mc_error"]
    assert frame.query("role == 'primary'")[["term", "method"]].to_numpy().tolist() == [
        ["arm", "MI-RY"],
        ["arm:age", "MI-RY"],
        ["risk difference", "Indicator"],
        ["log risk ratio", "Indicator"],
    ]
    assert set(frame.query("term in ('Intercept', 'age')")["role"]) == {""}
    assert re.findall(r"^Primary\n(\S+)", text, re.MULTILINE) == ["MI-RY"] * 2 + ["Indicator"] * 2
    assert text.count("The primary analysis, Indicator, estimates") == 1
    assert "For comparison\n" not in text  # 48 more rows would push the primary ones off a screen.
    assert not warning(found, "comparison only")


def test_no_outcome_changes_the_roles():
    data = worded_trial()
    other = data.assign(died=data["died"].sample(frac=1, random_state=1).to_numpy())
    first, second = (
        analyze(d, "died ~ arm + pain", "--imputations 2 --restriction mar") for d in (data, other)
    )
    pd.testing.assert_series_equal(roles(first), roles(second))


def test_a_primary_method_that_fails_is_not_replaced():
    flags = "--method MI-RY --method CCA --restriction mar-onestep"
    found = analyze(gappy_trial(), "died ~ arm + age", flags)
    assert roles(found).to_dict() == {
        ("MI-RY", "mar-onestep"): "primary",
        ("CCA", ""): "supporting",
    }
    assert np.isnan(row(found, "arm", "MI-RY", "mar-onestep").estimate)
    assert list(found.failures) == ["MI-RY (mar-onestep)"]


def test_one_incomplete_covariate_has_one_printed_row_for_both_restrictions():
    data, model, flags = gappy_trial(), "died ~ arm + age", "--method MI-RY --imputations 4"
    both = analyze(data, model, flags)
    alone = analyze(data, model, f"{flags} --restriction mar")
    assert row(both, "arm", "MI-RY", "mar").estimate == row(alone, "arm", "MI-RY", "mar").estimate
    assert (len(roles(both)), len(re.findall("^MI-RY ", repr(both), re.MULTILINE))) == (2, 1)


def test_rows_that_disagree_are_told_apart_by_their_assumptions():
    flags = "--method Indicator --method MI-NRY --method CCA --imputations 20"
    apart = analyze(design_a(3000, np.random.default_rng(1)), "y ~ arm + x", flags)
    text = warning(apart, "MI-NRY and the primary analysis disagree")
    assert re.search("Indicator assumes .* randomization.* MI-NRY assumes .* its own value", text)
    alike = analyze(design_a(3000, np.random.default_rng(1), depends=0), "y ~ arm + x", flags)
    assert not warning(alike, "disagree")


def test_the_monte_carlo_error_is_the_spread_over_seeds_and_the_advice_suffices():
    data, flags = design_a(120, np.random.default_rng(2)), "--method MI-NRY --restriction mar"
    runs = [analyze(data, "y ~ arm + x", f"{flags} --imputations 5 --seed {s}") for s in range(24)]
    rows = pd.DataFrame([row(found, "arm", "MI-NRY", "mar") for found in runs])
    assert np.sqrt((rows["mc_error"] ** 2).mean()) == pytest.approx(
        rows["estimate"].std(), rel=0.35
    )
    warned = [text for found in runs if (text := warning(found, "Monte Carlo"))]
    assert len(warned) == (rows["mc_error"] > 0.1 * rows["se"]).sum() > 0
    again = analyze(data, "y ~ arm + x", f"{flags} {offered(warned[0])}")
    assert not warning(again, "Monte Carlo")


def test_missingness_by_arm_allows_for_clusters():
    rng, ward = np.random.default_rng(3), np.arange(600) // 30
    data = pd.DataFrame({"ward": ward, "arm": ward % 2, "y": rng.normal(size=600)})
    data["x"] = np.where(np.isin(ward, [0, 2, 4, 1, 3]), np.nan, rng.normal(size=600))
    table = pd.crosstab(data["arm"], data["x"].isna())
    p_value = chi2_contingency(table, correction=False).pvalue
    unclustered = analyze(data, "y ~ arm + x", "--method Indicator")
    assert f"(p = {p_value:.2g})" in warning(unclustered, "differs by arm")
    flags = "--method Indicator --cluster ward"
    assert not warning(analyze(data, "y ~ arm + x", flags), "differs by arm")
    data.loc[data["ward"].isin([6, 8, 10, 12, 14, 16]), "x"] = np.nan
    assert warning(analyze(data, "y ~ arm + x", flags), "differs by arm")


def test_the_remedy_for_missingness_that_the_treatment_causes():
    rng = np.random.default_rng(4)
    arm, x = rng.integers(2, size=3000), rng.normal(size=3000)
    y = x + 0.5 * rng.normal(size=3000)
    data = pd.DataFrame({"arm": arm, "y": y, "x": np.where((arm == 1) & (y > 0.5), np.nan, x)})
    first = analyze(data, "y ~ arm + x", "--method Indicator")
    assert row(first, "arm", "Indicator").p_value < 1e-4  # There is no effect.
    again = analyze(data, "y ~ arm + x", offered(warning(first, "differs by arm")))
    assert roles(again)["MI-NRY", "icin"] == "primary"
    assert row(again, "arm", "MI-NRY", "icin").p_value > 0.05


def test_firth_is_offered_only_where_it_cures():
    data, model = worded_trial(), "died ~ arm + pain + copy"
    data["copy"] = data["arm"].where(data.index % 2 == 0, "Other")
    data.loc[data["pain"] == "None", "died"] = "No"
    text = warning(analyze(data, model, "--method CCA"), "No finite")
    cured = analyze(data, model, f"--method CCA {offered(text)}")
    assert cured.to_frame()["estimate"].notna().all()
    aliased = analyze(data.assign(copy=data["pain"]), model, "--method CCA")
    assert "--" not in warning(aliased, "No finite")


def test_a_sampler_that_mixes_slowly_is_told_to_run_longer_than_it_did():
    data = worded_trial(1200)
    data["smoker"] = data["smoker"].mask(data.index % 8 > 0)
    flags = "--method MI-RY --restriction mar --method-option MI-RY.thin=2"
    first = analyze(data, "died ~ arm + smoker", flags)
    remedy = offered(warning(first, "mixes slowly"))
    assert remedy == "--method-option MI-RY.thin=10"
    again = analyze(data, "died ~ arm + smoker", f"{flags} {remedy}")
    assert again.to_frame()["ess"].min() > 2 * first.to_frame()["ess"].min()


@pytest.mark.parametrize(
    ("flags", "kept", "meant"),
    [
        ("--confidence 97.5", "", "--confidence 0.975"),
        ("--bins age=65", "", "--bins age=65,"),
        ("--auxiliary early", "--auxiliary early", "--auxiliary early --impute-outcome"),
        ("--cluster site --se model", "--cluster site", None),
        ("--cluster site --interval profile", "--cluster site", None),
    ],
)
def test_the_remedy_of_a_refused_option(flags, kept, meant):
    def run(more):
        usual = "--method MI-NRY --restriction mar --imputations 2"
        return analyze(gappy_trial(100), "score ~ arm + age", f"{usual} {more}").to_frame()

    with pytest.raises(rctimpute.InputError) as refusal:
        run(flags)
    remedy = offered(str(refusal.value))
    if meant:
        pd.testing.assert_frame_equal(run(f"{kept} {remedy}"), run(meant))
    else:
        assert f"Leave out {remedy}." in str(refusal.value)
        assert remedy in flags.removeprefix(kept)
        assert run(kept)["estimate"].notna().all()


def test_the_remedy_for_a_thin_table():
    data, model = worded_trial(60), "died ~ arm + smoker + pain"
    flags = "--method MI-NRY --restriction mar --imputations 5"
    text = warning(analyze(data, model, f"{flags} --imputation-model saturated"), "too thin")
    remedy = re.search("--imputation-model [a-z]+", text)[0]
    again = analyze(data, model, f"{flags} {remedy}")
    assert not warning(again, "too thin")
    pd.testing.assert_frame_equal(again.to_frame(), analyze(data, model, flags).to_frame())


def test_the_remedy_for_a_profile_limit_that_is_not_found(monkeypatch):
    data, model = worded_trial(), "died ~ arm + age"
    monkeypatch.setattr(profile_limits, "_ROUNDS", 0)
    text = warning(analyze(data, model, "--method Indicator"), "No profile limit")
    remedy = re.search("--interval [a-z]+", text)[0]
    found = row(analyze(data, model, f"--method Indicator {remedy}"), "arm", "Indicator")
    coded = data.assign(died=1 * (data["died"] == "Yes"), arm=1 * (data["arm"] == "Active"))
    limits = glm(model, coded).conf_int().loc["arm"]
    assert [found.ci_low, found.ci_high] == pytest.approx(list(limits), abs=1e-6)


def test_the_remedies_for_a_sensitivity_analysis_that_cannot_be_run():
    data, model = gappy_trial(150), "early ~ arm + age + days"
    flags = "--method MI-NRY --restriction icin --imputations 3 --sensitivity-odds-ratios 4"
    with pytest.raises(rctimpute.InputError, match="Name an incomplete covariate: age\\."):
        analyze(data, model, f"{flags} --sensitivity days")
    with pytest.raises(rctimpute.InputError, match="Leave out --sensitivity-level"):
        analyze(data, model, f"{flags} --sensitivity age --sensitivity-level 60")
    found = analyze(data, model, f"{flags} --sensitivity age")
    grid = found.to_frame().query("restriction == 'tilted' and term == 'arm'")
    assert list(grid["missingness_odds_ratio"]) == [1, 4]
    assert grid["estimate"].iloc[0] == row(found, "arm", "MI-NRY", "icin").estimate
    assert grid["estimate"].iloc[1] != grid["estimate"].iloc[0]
