import re
from functools import reduce

import pytest
import yaml

from rctimpute import InputError
from rctimpute.pipeline.departures import departures
from rctimpute.pipeline.plan import Plan
from support.trials import shipped_config


def changed(key, value):
    config = entry = shipped_config()
    *path, last = key.split(".")
    for step in path:
        entry = entry[step]
    entry[last] = value
    return config


@pytest.mark.parametrize(
    ("key", "value", "advice"),
    [
        ("replicatons", 5, "Did you mean 'replications'"),
        ("replications", 2.5, "integer"),
        ("replications_per_job", 300, "multiple of 200"),
        ("studies.paper.design.missingness.x1", 1.2, "maximum of 1"),
        ("studies.paper.design.allocation", float("nan"), "finite"),
        ("studies.paper.design.imputation", 5, "Did you mean 'imputations'"),
        ("studies.paper.methods", ["MI-RX"], "Did you mean"),
        ("studies.paper.method_options.MI-RY.thinn", 2, "Did you mean 'thin'"),
        ("studies.original_donors.based_on", "papr", "Did you mean 'paper'"),
        ("studies.paper.only", {"scenario": 4}, "no level 4"),
        ("studies.reversed_conditionals.only.mechanism", "mra", "no level mra"),
        ("extensions.small_arms.only.scenario", [1, 4], "no level 4"),
        ("studies.paper.replications", 1, "minimum of 2"),
        ("n", 500, "under `studies.NAME.design`"),
        ("studies.paper.design.intercept", -1, "outcome: {Intercept"),
        ("studies.paper.design.allocation", 121, "2/3 for a ratio of 2:1"),  # YAML's reading of 2:1
        ("studies.paper.design.allocation", "2/0", "not of type 'number'"),
        ("studies.paper.design.n", "35%", "not of type 'integer'"),
        ("studies.paper.pairs", ["MI-R", "MI-NR"], "list of pairs"),
        ("extensions.small_arms.factors.size", [200, 500], "what each level sets"),
        ("extensions.families.answer.says", "{cover}", "Did you mean 'covers'"),
        ("extensions.families.answer.values.full.where.method", "MI-X", "Did you mean"),
        ("trials.opt.event", True, "quotes"),
    ],
)
def test_a_bad_value_is_refused_by_its_key(key, value, advice):
    with pytest.raises(InputError, match=f"{re.escape(key)}.*{advice}"):
        Plan(changed(key, value))


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("studies.paper.design.missingness.x3", 0.1, "missingness.x3: there is no variable"),
        ("studies.paper.design.model", "y ~ x1 + t", "coefficients.beta_tx2: the model has no"),
        ("studies.paper.design.missingness.x1", 1, "no complete cases"),
        ("extensions.restrictions.design.outcome.intercept", -1, "write it as Intercept"),
    ],
)
def test_a_design_that_does_not_add_up_is_refused(key, value, message):
    with pytest.raises(InputError, match=message):
        Plan(changed(key, value))


@pytest.mark.parametrize(
    ("claim", "message"),
    [
        ({"where": {"coefficient": "beta_tx"}}, "where.coefficient: .* Did you mean 'beta_tx2'"),
        ({"where": {"association": ["high", "Low"]}}, "where.association: .* Did you mean 'low'"),
        ({"where": {"method": "MI-X"}}, "where.method: .* Did you mean"),
        ({"above": "93%"}, "above: .* as 0.93"),
    ],
)
def test_a_slip_in_a_claim_is_refused(claim, message):
    with pytest.raises(InputError, match=f"studies.paper.claims.0.{message}"):
        Plan(changed("studies.paper.claims", [{"says": "", "measure": "bias", "below": 1} | claim]))


def test_levels_can_be_deleted_while_claims_and_studies_still_name_them():
    config = changed("studies.paper.factors.mechanism.mar", None)
    config["studies"]["paper"]["factors"]["association"]["low"] = None
    config["extensions"]["small_arms"]["factors"] |= {"n": [400], "fit": {"Firth": {"firth": True}}}
    assert "studies.reversed_conditionals" in Plan(config).skipped


@pytest.mark.parametrize(
    ("key", "typed", "meant"),
    [
        ("studies.paper.design.allocation", "2/3", 2 / 3),
        ("studies.paper.design.missingness", "{x1: 35%, x2: 5e-2}", {"x1": 0.35, "x2": 0.05}),
        (
            "studies.paper.design.missingness.x1",
            "{given: t, probability: [10 %, 1 / 4]}",
            {"given": "t", "probability": [0.1, 0.25]},
        ),
        ("studies.paper.design.n", "1e5", 100_000),
        ("studies.paper.design.n", "2,500", 2500),
        ("studies.paper.design.firth", "'true'", True),  # as --config passes it
        ("replications", "1.0e+3", 1000),
        ("studies.paper.methods", "CCA", ["CCA"]),
        ("studies.paper.method_options.MI-RY.prior_sd", "25e-1", 2.5),
        ("trials.opt.methods", "MI-R, CCA", ["MI-R", "CCA"]),
        ("trials.opt.restrictions", "mar", ["mar"]),
        ("trials.opt.treated", "1/2", "1/2"),
        (
            "extensions.large_trials.factors",
            "{n: [200, 1e6], allocation: [2/3], firth: [true]}",
            {
                "n": {"200": {"n": 200}, "1000000": {"n": 1_000_000}},
                "allocation": {"0.666667": {"allocation": 2 / 3}},
                "firth": {"true": {"firth": True}},
            },
        ),
    ],
)
def test_a_value_means_what_was_typed(key, typed, meant):
    understood = Plan(changed(key, yaml.safe_load(typed))).config
    assert repr(reduce(dict.get, key.split("."), understood)) == repr(meant)


def test_a_trials_options_are_named_as_keys():
    with pytest.raises(InputError, match="trials.opt: .*bins") as refusal:
        Plan(changed("trials.opt.bins", {"Age": 65}))
    assert "bins=" not in str(refusal.value)


def test_the_default_is_the_papers_size():
    plan = Plan(shipped_config())
    designs = [setting.design for setting in plan.paper.settings.values()]
    assert (len(designs), plan.replications, len(plan.paper.methods)) == (12, 1000, 12)
    assert {(design["n"], design["imputations"]) for design in designs} == {(1000, 100)}


def test_levels_that_change_only_the_analysis_share_their_data():
    plan = Plan(shipped_config())
    icin, mar, other = (
        plan.generation("restrictions", s) for s in ("MAR_icin", "MAR_mar", "ICIN_mar")
    )
    assert icin == mar != other


def test_departures_from_the_published_design_are_found():
    assert departures(Plan(shipped_config()).paper) == []
    assert departures(Plan(changed("studies.paper.design.n", 200)).paper) == ["n"]
