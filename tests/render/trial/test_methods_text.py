"""Each case names what the text must say. It must say nothing that only other cases name."""

from dataclasses import replace

import pytest

import rctimpute
from rctimpute.methods.registry import METHODS
from rctimpute.render.trial.report.methods import methods, references
from support.trials import gappy_trial

BINARY, LINEAR = "died ~ arm + smoker + pain", "score ~ arm + age"
MI = {"methods": "MI-NRY", "restrictions": "mar"}
POOLED = "Rubin's rules|Barnard and Rubin"
CHAINED = f"chain of Bayesian|sweeps|{POOLED}"
LOGISTIC, LEAST_SQUARES = "logistic regression|model-based", "linear regression|HC2"
CASES = {
    "complete cases": (BINARY, {"methods": "CCA"}, f"{LOGISTIC}|complete cases|Wald"),
    "nothing missing": (
        "early ~ arm", {}, f"{LEAST_SQUARES}|nothing was imputed|Student's",
    ),
    "saturated": (
        BINARY, MI | {"imputation_model": "saturated", "degrees_of_freedom": "rubin"},
        f"{LOGISTIC}|saturated|(MAR)|Rubin's rules|large-sample",
    ),
    "augmented": (
        BINARY,
        MI | {"methods": "MI-RY", "method_options": {"MI-RY": {"prior_sd": 3, "burn_in": 9}}},
        f"{LOGISTIC}|saturated|(MAR)|{POOLED}|augmentation|SD 3|sweeps|discarded 9 sweeps",
    ),
    "chained under ICIN": (
        BINARY, MI | {"imputation_model": "chained", "restrictions": "icin", "imputations": 7},
        f"{LOGISTIC}|{CHAINED}|for a category|ICIN;|fewer than 10|7 times",
    ),
    "not identified": (
        "died ~ arm + smoker + twin", MI | {"imputation_model": "chained", "restrictions": "icin"},
        f"{LOGISTIC}|{CHAINED}|for a category|ICIN;|fewer than 10|the missingness of twin",
    ),
    "Firth and marginal": (
        BINARY, {"methods": "Mean-R", "firth": True, "marginal": True},
        f"{LOGISTIC}|Firth|penalized profile|delta method|mean imputation|as if they had been",
    ),
    "clusters": (
        LINEAR, MI | {"cluster": "site", "degrees_of_freedom": "rubin"},
        f"linear regression|CR2|20 clusters|random cluster effect|{CHAINED}|for a number|(MAR)",
    ),
    "outcomes": (
        LINEAR,
        MI | {"impute_outcome": True, "auxiliary": "early", "outcome_shift": {"Active": [2]}},
        f"{LEAST_SQUARES}|{CHAINED}|for a number|(MAR)|The outcome was missing|"
        "covariates and early|shifted|from 0 to 2|tipping",
    ),
    "a bend is weighted": (
        f"{LINEAR} + I(age**2)", MI, f"{LEAST_SQUARES}|{CHAINED}|for a number|(MAR)|Bartlett",
    ),
    "a grid's own method": (
        LINEAR,
        {"methods": "CCA", "sensitivity": {"covariate": "age", "odds_ratios": [3]}},
        f"{LEAST_SQUARES}|{CHAINED}|for a number|(MAR)|from 1 to 3|tipping|"
        "complete cases|Student's",
    ),
    "survival": (
        "Surv(days, died) ~ arm + age", MI | {"se": "robust"},
        f"Cox regression|Efron|hazard ratio|sandwich|Nelson–Aalen|{CHAINED}|for a number|(MAR)",
    ),
    "count": (
        "visits ~ arm + age", MI | {"family": "count", "methods": "MI-RY", "marginal": True},
        f"Poisson|rate ratio|HC2|negative binomial|Bartlett|influence function|{CHAINED}|"
        "for a number|(MAR)",
    ),
    "a method that failed": (
        "grade ~ arm + age",
        {"family": "ordinal", "methods": ["MI-R", "Indicator"], "restrictions": "mar-onestep"},
        "proportional-odds|higher level|model-based|missing indicator|Wald",
    ),
}  # fmt: skip
PHRASES = {phrase for *_, said in CASES.values() for phrase in said.split("|")}


def paragraphs(model, options):
    data = gappy_trial()
    data["twin"] = (data["early"] > 0).mask(data["smoker"].isna())
    found = rctimpute.analyze(data, model, treatment="arm", **{"imputations": 4} | options)
    return methods(found._findings)


@pytest.mark.parametrize("case", CASES)
def test_the_text_follows_the_run(case):
    model, options, said = CASES[case]
    text = " ".join(paragraphs(model, options))
    assert {phrase for phrase in PHRASES if phrase in text} == set(said.split("|"))


def test_the_numbers_and_references_are_the_runs():
    data, found = gappy_trial(), paragraphs(LINEAR, MI | {"seed": 77})
    kept = data.dropna(subset=["score", "arm"])
    assert f"{len(kept)} of 400 participants" in found[0]
    assert f"{data['score'].isna().sum()} with no outcome" in found[0]
    assert f"age for {kept['age'].isna().sum()}." in found[1]
    assert "seed 77" in found[2]
    assert [entry.split(",")[0] for entry in references(found)] == [
        "Barnard",
        "Kamat",
        "Rubin",
        "Sadinle",
    ]


def test_a_model_that_differs_by_restriction_is_said_to():
    options = MI | {"restrictions": ["mar", "mar-onestep"], "bins": {"age": 4}}
    text = paragraphs(f"{BINARY} + age", options)[1]
    assert "of MI-NRY under MAR was a chain" in text
    assert "of MI-NRY under MAR, one step was a saturated" in text


def test_an_added_method_is_described_by_what_it_did(monkeypatch):
    added = replace(METHODS["MI-NRY"], function="mine.impute")
    monkeypatch.setitem(METHODS, "MI-NR", added)
    options = {"methods": ["MI-NR", "CCA"], "restrictions": "mar", "impute_outcome": True}
    text = " ".join(paragraphs(LINEAR, options))
    assert "It was imputed by MI-NR. Those participants were left out of CCA." in text
    assert "MI-NR, a method added to rctimpute, with 4 imputations" in text


def test_strata_rows_set_aside_and_the_negative_binomial():
    options = {"methods": "CCA", "where": "pain!=Mild", "confidence": 0.975}
    text = " ".join(paragraphs("Surv(days, died) ~ arm + age + strata(smoker)", options))
    mild = (gappy_trial()["pain"] == "Mild").sum()
    assert f"We set aside {mild} rows that fail pain!=Mild." in text
    assert "Cox regression, stratified by smoker" in text
    assert "Intervals are at 97.5%" in text
    text = " ".join(paragraphs("visits ~ arm", {"family": "negative-binomial"}))
    assert "the rate ratio for arm = Active, against Placebo, by negative binomial" in text


def test_a_long_tail_is_named_only_where_it_was_followed():
    data = gappy_trial()
    data["crp"] = 2 ** ((data["age"] - data["age"].mean()) / 6 + data.index / 1000)
    for method, followed in (("MI-RY", True), ("MI-NRY", False)):
        found = rctimpute.analyze(
            data, "score ~ arm + crp", treatment="arm", methods=method, imputations=4
        )
        assert ("drawing crp on the log scale" in " ".join(methods(found._findings))) == followed
