"""Codes and measurements stored as text, offsets, clusters, and the remedies that go with them."""

import re

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf

from rctimpute import InputError
from rctimpute.trials.options import Options
from rctimpute.trials.prepare import prepare
from support.command import run

rng, N = np.random.default_rng(1), 120
PRACTICE = np.arange(N) // 10
DATA = pd.DataFrame(
    {
        "id": range(N),
        "arm": PRACTICE // 6,
        "practice": PRACTICE + 701,
        "pre": rng.integers(5, 20, N),
        "post": rng.integers(0, 22, N),
        "years": np.append([0, 0, 0], rng.uniform(0.5, 2, N - 3).round(2)),
        "flares": np.append([0, 0, 0], rng.poisson(2, N - 3)),
    }
)
EXPOSED = DATA[3:]


def prepared(data, model, **options):
    return prepare(data, Options(model, "arm", **options))


def effect(fit):
    return pytest.approx([fit.params["arm"], fit.bse["arm"]], abs=1e-5)


@pytest.mark.parametrize(
    ("name", "cells", "is_number", "warned"),
    [
        ("SITEGR1", DATA["practice"].astype(str), False, False),
        ("SITEID", DATA["practice"].astype(str).replace("701", "Pooled"), False, False),
        ("x", [f"{code:03}" for code in PRACTICE], False, False),
        ("x", DATA["practice"].astype(str), False, True),
        ("x", DATA["practice"].astype("category"), False, True),
        ("x", DATA["pre"].astype(str), True, True),
        ("x", DATA["id"].astype(str), True, True),
        ("x", (DATA["pre"] / 2).astype(str), True, False),
        ("AGE", (DATA["pre"] + 50).astype(str), True, False),
        ("SITEGR1", DATA["practice"], True, True),
    ],
    ids=[
        "sites",
        "a word",
        "zeros",
        "doubtful",
        "factor",
        "score",
        "distinct",
        "halves",
        "age",
        "numbers",
    ],
)
def test_text_is_codes_or_measurements(name, cells, is_number, warned):
    trial = prepared(DATA.assign(**{name: cells}), f"post ~ arm + {name}")
    assert (trial.covariates[0].numeric, bool(trial.warnings)) == (is_number, warned)
    for written, numeric in ((f"C({name})", False), (f"I({name})", True))[: 2 * warned]:
        trial = prepared(DATA.assign(**{name: cells}), f"post ~ arm + {written}")
        assert trial.covariates[0].numeric == numeric
        assert not any("whole numbers" in text for text in trial.warnings)


def test_a_csv_stores_nothing_as_text(tmp_path):
    DATA.to_csv(path := tmp_path / "t.csv")
    trial = prepared(path, "post ~ arm + pre")
    assert (trial.covariates[0].numeric, trial.warnings) == (True, [])


def test_rows_without_exposure_are_left_out_and_counted(tmp_path):
    found = run(DATA, tmp_path, "flares ~ arm + offset(log(years))")
    poisson = smf.glm(
        "flares ~ arm", EXPOSED, family=sm.families.Poisson(), exposure=EXPOSED["years"]
    )
    assert found.effect()[0] == pytest.approx(poisson.fit().params["arm"], abs=1e-5)
    assert re.search("117 rows analyzed; left out: 3 rows with [a-z ]+ exposure", found.said)
    assert found.warnings == []
    for offset, flags in (("years", "--family count"), ("log(years + 1)", ""), ("years", "")):
        said = run(DATA, tmp_path, f"flares ~ arm + offset({offset})", flags).said
        assert re.search(r"[wW]rite offset\(log\(years\)\)", said)
    (warning,) = prepared(
        DATA.assign(flares=DATA["flares"] + 1), "flares ~ arm + offset(log(years))"
    ).warnings
    assert "0 in 3 rows with a count above 0" in warning


def test_only_a_logarithm_implies_a_count(tmp_path):
    for name, values in (
        ("log_days", 6 + np.log(EXPOSED["years"])),
        ("x", np.log(EXPOSED["years"])),
    ):
        trial = prepared(EXPOSED.assign(**{name: values}), f"flares ~ arm + offset({name})")
        assert (trial.units.outcome.family, trial.warnings) == ("count", [])
    model = "post ~ arm + offset(pre)"
    change = effect(smf.ols("I(post - pre) ~ arm", DATA).fit(cov_type="HC2"))
    assert (
        run(DATA, tmp_path, model, run(DATA, tmp_path, model).offered("--family")).effect()
        == change
    )
    assert run(DATA.assign(post=DATA["post"] + 0.5), tmp_path, model).effect() == change


def test_a_random_effect_is_turned_to_clusters(tmp_path):
    offered = run(DATA, tmp_path, "post ~ arm + (1|practice)").offered("--cluster")
    found = run(DATA, tmp_path, "post ~ arm", offered)
    means = DATA.groupby("practice").mean()  # With equal sizes, it is the analysis of their means.
    assert found.effect() == effect(smf.ols("post ~ arm", means).fit())
    assert "12, by practice (6 in 0, 6 in 1); none spans arms" in found.said


def test_ids_that_restart_in_each_arm_and_a_flag_given_twice(tmp_path):
    data = DATA.assign(within=PRACTICE % 6)
    said = run(data, tmp_path, "post ~ arm", "--cluster practice --cluster within").said
    assert "6, by within (6 in 0, 6 in 1); 6 span arms" in said
    assert "--cluster was given more than once" in said


@pytest.mark.parametrize("alone", [None, 0])
def test_an_arm_without_clusters(alone, tmp_path):
    data = DATA.assign(group=DATA["practice"].where(DATA["arm"] == 1, alone))
    refused = run(data, tmp_path, "post ~ arm", "--cluster group")
    assert ("60 of 60 rows have no cluster" if alone is None else "one cluster") in refused.said
    found = run(data, tmp_path, "post ~ arm", f"--cluster group {refused.offered('--unclustered')}")
    # Welch's comparison of the controls with the groups' means.
    units = DATA.groupby(DATA["practice"].where(DATA["arm"] == 1, DATA["id"])).mean()
    assert found.effect() == effect(smf.ols("post ~ arm", units).fit(cov_type="HC2"))
    assert "(60 in 0, 6 in 1)" in found.said


def test_several_levels_of_a_binary_outcome_may_be_the_event():
    data = DATA.assign(best=np.array(["CR", "PR", "SD", "PD"])[DATA["post"] % 4])
    trial = prepared(data, "best ~ arm", event=["PR", "CR"])
    assert trial.units.outcome.values.tolist() == (DATA["post"] % 4 < 2).tolist()
    assert "Event: best = CR or PR (against PD or SD)." in trial.response.notes


@pytest.mark.parametrize(("word", "offer"), [("<5", "`missing_in`."), ("n/a", "`missing=['n/a']`")])
def test_only_a_word_that_means_missing_is_proposed_as_missing(word, offer):
    with pytest.raises(InputError, match=re.escape(offer)):
        prepared(DATA.assign(pre=DATA["pre"].astype(object).replace(5, word)), "post ~ arm + pre")
