"""What must hold of every family, so that one which is added cannot be misread without a failure.

Other code imputes and simulates an outcome by what its family `holds`. Each test here fails if the
family's outcomes, or its link, are not of that kind.
"""

from typing import get_args

import numpy as np
import pandas as pd
import pytest

from rctimpute.estimation import on_units
from rctimpute.estimation.families import FAMILIES
from rctimpute.estimation.families.base import Holds
from rctimpute.estimation.intervals import Inference
from rctimpute.files import ROOT
from rctimpute.imputation_models.likelihoods import LIKELIHOODS
from rctimpute.pipeline.from_file import PilotFile
from rctimpute.pipeline.schema import definition
from rctimpute.simulation.pilot_outcomes import LAWS
from rctimpute.units import Filled
from support.baselines import analyze_family, by_term, distances, with_holes

TRUTH = {"x": 0.8, "t": 0.5}


def trial_of(family, n=3000):
    rng, kind = np.random.default_rng(1), FAMILIES[family]
    x, t = rng.normal(size=n), rng.integers(2, size=n)
    y, event = kind.draw(TRUTH["x"] * x + TRUTH["t"] * t - 0.5, kind.drawn_with, rng)
    return pd.DataFrame({"x": x, "t": t, "y": y, "event": event})


def test_every_kind_of_outcome_can_be_sampled_and_drawn():
    assert {family.holds for family in FAMILIES.values()} == set(get_args(Holds))
    assert LIKELIHOODS.keys() == LAWS.keys() == set(get_args(Holds))


@pytest.mark.parametrize("family", FAMILIES)
def test_the_schema_and_the_manual_know_it(family):
    assert family in definition("family")["enum"]
    assert FAMILIES[family].drawn_with.keys() <= definition("design")["properties"].keys()
    for page in ("trials", "configuration"):
        lines = (ROOT / f"docs/{page}.md").read_text("utf-8").splitlines()
        assert any(f"`{family}`" in line.split("|")[1] for line in lines if line[:1] == "|"), page


@pytest.mark.parametrize("family", FAMILIES)
def test_imputing_a_covariate_from_the_outcome_keeps_the_coefficients(family):
    data = with_holes(trial_of(family), np.random.default_rng(2), x=0.5)
    found = analyze_family(data, family, "x + t", methods=["MI-RY", "CCA"], imputations=8)
    for method in ("MI-RY", "CCA"):
        assert distances(found, TRUTH, method).max() < 3


@pytest.mark.parametrize("family", [name for name, kind in FAMILIES.items() if kind.shift])
def test_imputed_outcomes_are_ones_that_the_family_allows(family):
    data = with_holes(trial_of(family), np.random.default_rng(2), y=0.4)
    options = {"methods": ["MI-NRY"], "imputations": 8, "impute_outcome": True}
    found = analyze_family(data, family, "x + t", **options)
    completed = found.completed().query("`.imp` > 0")
    assert FAMILIES[family].allows(completed["y"].to_numpy(float)).all()
    assert distances(found, TRUTH).max() < 3


@pytest.mark.parametrize("family", FAMILIES)
def test_a_trial_drawn_from_a_pilot_has_the_stated_effect(family):
    response = "Surv(y, event)" if FAMILIES[family].holds == "times" else "y"
    entry = {"model": f"{response} ~ t + x", "treatment": "t", "family": family}
    trials = PilotFile(trial_of(family, 400), entry).trials(
        {"n": 20_000, "effect": 0.4, "allocation": 0.5}, [1]
    )
    units = trials.units(0)
    assert FAMILIES[family].allows(units.outcome.values).all()
    fit = on_units.estimate(Filled(units, trials.model.on(units)), Inference(se="robust"))
    at = trials.model.terms.index("t")
    assert fit.estimate[at, 0] == pytest.approx(0.4, abs=3 * fit.se[at, 0])


@pytest.mark.parametrize("family", FAMILIES)
def test_an_effect_is_collapsible_if_leaving_out_a_covariate_keeps_it(family):
    data = trial_of(family, 60_000).assign(x=lambda data: data["x"].round(1))
    adjusted, crude = (
        by_term(analyze_family(data, family, terms, methods=["CCA"], interval="wald"))["estimate"]
        for terms in ("x + t", "t")
    )
    assert (crude["t"] / adjusted["t"] > 0.95) == FAMILIES[family].collapsible
