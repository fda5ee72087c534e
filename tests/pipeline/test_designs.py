"""Designs on units: what is refused, and that their jobs do to a trial what `analyze` does."""

import re
from dataclasses import replace
from importlib import import_module

import numpy as np
import pandas as pd
import pytest
import yaml

import rctimpute
from rctimpute import InputError
from rctimpute.estimation.families import FAMILIES
from rctimpute.files import ROOT
from rctimpute.methods.registry import METHODS
from rctimpute.pipeline.plan import Plan
from rctimpute.simulation.export import as_rows
from rctimpute.simulation.on_units.trials import Trials
from support.in_process import simulate

NORMAL = {"mean": 0, "sd": 1}
DESIGN = {
    "n": 150,
    "covariates": {"x1": NORMAL, "x2": 0.5},
    "missingness": {"x1": 0.3, "x2": 0.2},
    "outcome": {"x1": 0.5, "x2": 0.5},
    "model": "y ~ x1 + x2 + t",
    "imputations": 4,
    "degrees_of_freedom": "barnard-rubin",
}
CLUSTERS = {"clusters": {"count": 10, "icc": 0.1}}
TABLE = {"covariates": {"x1": 0.5, "x2": 0.5}}


def plan_of(design, methods=("MI-RY",), replications=3, **more):
    study = {"design": DESIGN | design, "methods": list(methods), "coefficients": {"b": "x2"}}
    return Plan({"seed": 1, "replications": replications, "studies": {"s": study | more}})


def script(name):
    return import_module(f"scripts.{name}").main


def run_jobs(plan, folder):
    """The study's jobs, as the rules call them. Returns its replications and its summary."""
    settings, generated, estimates = plan.studies["s"].settings, [], []
    for setting in settings:
        generated.append(folder / f"{setting}.npz")
        generate, spec = plan.script("generate", "s", setting), plan.generation("s", setting)
        script(generate)(spec, *["1-200"] * (generate == "generate"), generated[-1])
        for method in plan.studies["s"].methods:
            estimate, spec = (
                plan.script("estimate", "s", setting),
                plan.estimation("s", setting, method),
            )
            for source in plan.parts("s", setting, method):
                estimates.append(folder / f"{setting}-{method}-{source}.npz")
                if estimate == "estimate":
                    source = folder / "imputed.npz"
                    script("impute")(plan.imputation("s", setting, method), generated[-1], source)
                no_pilot = [[]] * (estimate != "estimate")
                script(estimate)(spec, source, *no_pilot, estimates[-1])
    out = [folder / name for name in ("replications.parquet", "measures.parquet", "summary.csv")]
    script("aggregate")("s", plan.aggregation("s"), generated, estimates, *out)
    return pd.read_parquet(out[0]), pd.read_csv(out[2])


def covariate(law):
    return {"covariates": {"x1": NORMAL, "x2": 0.5, "x3": law}}


@pytest.mark.parametrize(
    ("design", "message"),
    [
        (covariate({"mean": 0}), "x3: a key is lacking.* A number has `sd`"),
        (covariate(NORMAL | {"probability": 0.5}), "x3: .* do not go together"),
        (covariate({"sd": 0}), "x3.sd: 0 is less"),
        (covariate(NORMAL | {"shape": "lognormal"}), "x3.mean: a lognormal needs .* above 0"),
        (covariate(NORMAL | {"correlation": {"x2": 0.5}}), "x2 is not a number listed before"),
        (covariate(NORMAL | {"correlation": 0.5}), "Name the other covariate"),
        (covariate({"mean": {"t": 1}, "sd": 1}), "only covariates listed before it"),
        (covariate({"log_odds": {"missing(x1)": 1}}), "only covariates listed before it"),
        (covariate({"given": "x1", "probability": [0.1, 0.2]}), "x1 is a number.*log_odds"),
        (
            {
                "covariates": {
                    "x1": NORMAL,
                    "x2": NORMAL | {"correlation": {"x1": 0.9}},
                    "x3": NORMAL | {"correlation": {"x2": 0.9}},
                }
            },
            "all these correlations",
        ),
        ({"missingness": {"y": 0.1}}, "`missing_outcomes`"),
        ({"missingness": {"x1": 1}}, "no complete cases"),
        ({"missingness": {"x1": {"log_odds": {"missing(x2)": 1}}, "x2": 0.1}}, "listed before"),
        ({"missingness": [{"missing": [x], "probability": 0.6} for x in ("x1", "x2")]}, "no compl"),
        ({"loglinear": {"x2": 1}}, "describes a table"),
        ({"missing_outcomes": 1}, "leaves no outcome"),
        ({"impute_outcome": True}, "Give `missing_outcomes`"),
        ({"family": "survival", "missing_outcomes": 0.1, "impute_outcome": True}, "for Cox"),
        ({"family": "continuous", "firth": True}, "firth.* is not available"),
        ({"family": "ordinal", "marginal": True}, "marginal.* is not available"),
        ({"family": "count", "interval": "profile"}, "profile` is not available"),
        ({"family": "ordinal", "cuts": [1, 0]}, "above the one before"),
        ({"residual_sd": 2}, "is for `family: continuous`"),
        ({"outcome": {"x1": 40}}, "must be within"),
        ({"outcome": {"Intercept": 25}}, "all had the same"),
        ({"outcome": {"x1[1]": 1}}, "x1 is a number"),
        ({"outcome": {"exp(x1)": 1}}, "may enter as"),
        ({"outcome": {"log(x1)": 1}}, "outcome.log.x1.: .*lognormal"),
        ({"model": "y ~ sqrt(x1) + x2 + t"}, "model: sqrt.x1. needs values above 0"),
        ({"model": "y ~ C(x1) + x2 + t"}, "x1 is a number"),
        ({"model": "y ~ log(x2) + t"}, "x2 has levels"),
        ({"model": "Surv(y, event) ~ x2 + t"}, "family: survival"),
        ({"model": "y ~ x2 + t + offset(x1)"}, "offset.*not available for logistic"),
        ({"family": "count", "model": "y ~ x2 + t + offset(x1)"}, "exposure cannot be missing"),
        ({"family": "survival", "model": "y ~ x2 + t + strata(x1)"}, "with levels, unlike x1"),
        ({"auxiliary": {"v": NORMAL}, "model": "y ~ v + x2 + t"}, "v is not among the `covar"),
        ({"auxiliary": {"x1": NORMAL}}, "another variable has this name"),
        ({"unmeasured": {"u": NORMAL}, "missingness": {"u": 0.1}}, "never seen"),
        (covariate({"mean": {"x1": 1}, "shape": "poisson"}), "cannot be below 0"),
        (covariate({"mean": 2, "sd": 1, "shape": "poisson"}), "do not go together"),
        (covariate(NORMAL | {"per": "cluster"}), "there are no clusters"),
        (CLUSTERS | covariate({"mean": {"x1": 1}, "sd": 1, "per": "cluster"}), "varies within"),
        (CLUSTERS | {"missingness": {"x1": {"clusters": 10}}}, "fewer than the 10"),
        (CLUSTERS | {"se": "model"}, "Leave out `se`"),
        (CLUSTERS | {"allocation": 0.1}, "each arm needs two clusters"),
        (CLUSTERS | {"randomization": {"blocks": 2, "strata": "x2"}}, "x2 needs `per: cluster`"),
        ({"randomization": {"blocks": 5}}, "a block of 5 cannot hold"),
        ({"randomization": {"blocks": 4, "strata": "x1"}}, "x1 is not a covariate with levels"),
        ({"randomization": "blocks"}, "Give simple, fixed, or"),
        ({"random_effects": {"x1": 1}}, "Name a variable with levels"),
        ({"family": "continuous", "residual_sd": {"given": "t", "values": [1]}}, "expected 2 num"),
        ({"confidence": 90}, "as 0.9"),
        ({"modifier": "x1"}, "x1 is a number"),
        ({"allocation": [0.5, 0.3, 0.3]}, "add up to 1"),
        ({"allocation": ["1/3"] * 3, "outcome": {"t": 1}}, "t has 3 levels"),
        ({"imputation_model": "saturated"}, "cannot serve, since x1 is a number"),
        ({"restriction": "mar-onestep"}, "Give `restriction: mar`"),
        ({"n": 200_000}, "limit for that is 100,000"),
    ],
)
def test_a_bad_design_is_refused_with_its_remedy(design, message):
    with pytest.raises(InputError, match=message):
        plan_of(design)


@pytest.mark.parametrize(
    ("law", "term", "remedy"),
    [
        ({"shape": "poisson", "mean": 2}, "log(x3)", "log(x3 + 1)"),
        ({"uniform": [-5, 5]}, "log(x3 + 1)", "log(x3 + 6)"),
        ({"uniform": [-5, 5]}, "sqrt(x3)", "sqrt(x3 + 6)"),
        (NORMAL, "log(y)", "y"),
    ],
)
def test_the_remedy_for_a_term_that_is_not_defined_is_accepted(law, term, remedy):
    def plan(term):
        lost = {"missing_outcomes": {"log_odds": {"Intercept": -2, term: 0.3}}}
        return plan_of(covariate(law) | lost | {"family": "continuous"}, ["CCA"])

    with pytest.raises(InputError, match=rf"^studies\.s: .* Write {re.escape(remedy)}"):
        plan(term)
    assert simulate(plan(remedy), "s")["estimate"].notna().all()


def test_the_manuals_designs_run():
    page = (ROOT / "docs/configuration.md").read_text("utf-8")
    for block in page.split("```yaml")[1:]:
        study = {"design": yaml.safe_load(block.split("```")[0]), "methods": ["Indicator"]}
        plan = Plan({"seed": 1, "replications": 2, "studies": {"s": study}})
        assert plan.aggregation("s")["doubt"] is None
        assert np.isfinite(simulate(plan, "s")["se"]).all()


def test_a_method_on_counts_alone_needs_a_table(monkeypatch):
    monkeypatch.setitem(METHODS, "Mine", replace(METHODS["Mean-R"], on_units=None))
    plan_of(TABLE | {"imputation_model": "chained"}, ["Mine"])
    with pytest.raises(InputError, match="Mine works on tables of counts only, and x1 is a number"):
        plan_of({}, ["Mine"])


@pytest.mark.parametrize("design", [TABLE, {"family": "continuous"}])
def test_the_jobs_give_the_numbers_of_one_process(design, tmp_path):
    plan = plan_of(design | {"confidence": 0.8}, ["MI-NRY", "CCA"])
    replications, summary = run_jobs(plan, tmp_path)
    assert (replications.pop("interval_level") == 0.8).all()
    pd.testing.assert_frame_equal(replications, simulate(plan, "s"), check_dtype=False)
    assert list(summary["true_value"]) == [0.5, 0.5]
    widths = (replications["ci_high"] - replications["ci_low"]) / replications["se"] / 2
    assert widths.between(1.28, 1.65).all()


def test_a_tables_imputation_models_share_its_data(tmp_path):
    plan = plan_of(TABLE, ["CCA"], factors={"imputation_model": ["saturated", "chained"]})
    on_counts, on_units = run_jobs(plan, tmp_path)[0]["estimate"].to_numpy().reshape(2, -1)
    assert on_units == pytest.approx(on_counts, abs=1e-6)


def test_one_dear_setting_fills_eight_cores_and_a_cheap_method_does_not():
    plan = plan_of({"n": 300, "imputations": 20}, ["MI-RY", "CCA"], 1000)
    assert len(plan.parts("s", "only", "MI-RY")) >= 8
    assert len(plan.parts("s", "only", "CCA")) <= 2
    assert plan_of({"covariates": {f"x{i}": 0.5 for i in range(12)}}).bulk("s", "only") > 1


@pytest.mark.parametrize(
    ("design", "options"),
    [
        ({"family": "continuous", "model": "y ~ x1 + I(x1**2) + x2 * t"}, {}),
        ({"family": "count", "marginal": True}, {"family": "count", "marginal": True}),
        ({"family": "ordinal", "allocation": [0.4, 0.3, 0.3]}, {"family": "ordinal", "control": 0}),
        ({"family": "survival", "model": "Surv(y, event) ~ x1 + x2 + t"}, {}),
        ({"missing_outcomes": 0.2, "interval": "auto"}, {}),
        (TABLE | {"se": "robust", "confidence": 0.9}, {"se": "robust", "confidence": 0.9}),
        (CLUSTERS | {"missing_outcomes": 0.2}, {"cluster": "cluster"}),
        (
            covariate({"uniform": [1, 3]})
            | {"family": "negative-binomial", "model": "y ~ x1 + x2 + t + offset(log(x3))"},
            {"family": "negative-binomial"},
        ),
        (
            covariate({"levels": 3})
            | {"family": "survival", "model": "Surv(y, event) ~ x1 + x2 + t + strata(x3)"},
            {},
        ),
    ],
)
def test_a_replication_gets_the_numbers_of_its_export_as_a_real_trial(design, options, tmp_path):
    methods = ["Mean-NR", "Indicator"]
    plan, exported = plan_of(design, methods, 2), tmp_path / "2.csv"
    every = plan.studies["s"].settings["only"].analyst.model.quantities
    simulated = simulate(plan, "s", coefficients={q: q for q in every}, truth=[0] * len(every))
    spec = plan.export("s", "only", 2)
    trial = Trials(spec["design"], spec["seeds"]).replication(1)
    as_rows(trial, spec["design"]).to_csv(exported, index=False)
    model = (DESIGN | design)["model"]
    real = rctimpute.analyze(exported, model, treatment="t", methods=methods, **options).to_frame()
    second = simulated[simulated["replication"] == 2]
    for key in ("estimate", "se", "ci_low"):
        assert second[key].to_numpy() == pytest.approx(real[key].to_numpy(), abs=1e-6)


def test_neither_the_range_nor_the_number_of_replications_moves_an_estimate():
    design = plan_of({"n": 40, "family": "continuous"}).studies["s"].settings["only"].design

    def estimates(*ends):
        return Trials(design, [1]).estimates("Reg-R", {}, range(*ends))["estimate"]

    whole = estimates(30)
    assert len(np.unique(whole[0])) == 30
    assert (estimates(5) == whole[:, :5]).all()
    assert (estimates(27, 30) == whole[:, 27:]).all()


def test_a_model_that_lacks_a_term_is_warned_of_unless_the_truth_is_named(tmp_path, capsys):
    design = TABLE | {"n": 100_000, "outcome": {"x1": 3, "x2": 1}, "model": "y ~ x2 + t"}
    found = {}
    for truth in ({}, {"truth": "outcome"}, {"truth": "before-deletion"}):
        summary = run_jobs(plan_of(design | truth, ["Before-deletion"], 200), tmp_path)[1]
        warned = "its model lacks x1" in capsys.readouterr().err
        found[truth.get("truth")] = warned, summary["coverage"][0] > 0.9
    assert found == {
        None: (True, False),
        "outcome": (False, False),
        "before-deletion": (False, True),
    }


def test_only_the_named_coefficients_decide_whether_a_replication_failed():
    rare = covariate({"distribution": [0.5, 0.499, 0.001]})
    plan = plan_of(rare | {"family": "continuous", "model": "y ~ x1 + x2 + x3 + t"}, ["CCA"])
    assert simulate(plan, "s")["estimate"].notna().all()
    assert simulate(plan, "s", coefficients={"b": "x2", "c": "x3[2]"})["estimate"].isna().any()


def test_a_study_reports_the_terms_of_the_arm_unless_it_names_others():
    study = {"design": DESIGN | {"model": "y ~ x1 + t * x2"}, "methods": ["CCA"]}
    plan = Plan({"seed": 1, "replications": 2, "studies": {"s": study}})
    assert list(plan.studies["s"].coefficients) == ["t", "t:x2"]


def test_a_level_written_null_is_named_so():
    factors = yaml.safe_load("effect: {null: {outcome: {t: 0}}, some: {outcome: {t: 1}}}")
    assert list(plan_of({}, factors=factors).studies["s"].settings) == ["null", "some"]


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
def test_a_hopeless_trial_is_a_failed_replication_and_no_crash(family):
    design = {"n": 10, "family": family, "missingness": {"x1": 0.7, "x2": 0.6}}
    quick = {name: {"burn_in": 2, "thin": 1} for name in METHODS if METHODS[name].multiple}
    found = simulate(plan_of(design, METHODS, 25, method_options=quick), "s")
    failed = found["estimate"].isna().groupby(found["method"]).mean()
    assert failed["CCA"] > 0.7 > failed["Before-deletion"]
