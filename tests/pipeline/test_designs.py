"""Designs on units: what is refused, and that their jobs do to a trial what `analyze` does."""

import pickle
from dataclasses import replace
from importlib import import_module
from zipfile import ZipFile

import numpy as np
import pandas as pd
import pytest
import yaml

import rctimpute
from rctimpute import InputError
from rctimpute.errors import RctimputeError
from rctimpute.files import ROOT
from rctimpute.methods.registry import METHODS
from rctimpute.pipeline import sources
from rctimpute.pipeline.archive import read_blocks
from rctimpute.pipeline.on_units.archive import read_each
from rctimpute.pipeline.plan import Plan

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
TABLE = {"covariates": {"x1": 0.5, "x2": 0.5}}


def plan_of(design, methods=("MI-RY",), replications=3, **more):
    study = {"design": DESIGN | design, "methods": list(methods), "coefficients": {"b": "x2"}}
    return Plan({"seed": 1, "replications": replications, "studies": {"s": study | more}})


def script(name):
    return import_module(f"scripts.{name}").main


def simulate(plan, folder, part="1-200"):
    """Each method's estimates, with axes (quantity, replication)."""
    generated, imputed, estimated = (folder / name for name in ("g.npz", "i.npz", "e.npz"))
    script("generate")(plan.generation("s", "only"), part, generated)
    found = {}
    for method in plan.studies["s"].methods:
        script("impute")(plan.imputation("s", "only", method, part), generated, imputed)
        script("estimate")(plan.estimation("s", "only", method), imputed, estimated)
        blocks = [block for _, block in read_blocks(estimated)]
        found[method] = {key: np.hstack([block[key] for block in blocks]) for key in blocks[0]}
    return found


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
        ({"missingness": [{"missing": ["x1"], "probability": 0.1}]}, "but x1 is a number"),
        ({"loglinear": {"x2": 1}}, "describe a table"),
        ({"missing_outcomes": 1}, "leaves no outcome"),
        ({"impute_outcome": True}, "Give `missing_outcomes`"),
        ({"family": "survival", "missing_outcomes": 0.1, "impute_outcome": True}, "for Cox"),
        ({"family": "continuous", "firth": True}, "`firth` is not available"),
        ({"family": "ordinal", "marginal": True}, "`marginal` is not available"),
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
        ({"model": "y ~ x2 + t + offset(x1)"}, "Take out the offset"),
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


def test_the_manuals_design_runs(tmp_path):
    page = (ROOT / "docs/configuration.md").read_text("utf-8")
    design = yaml.safe_load(page.split("```yaml")[1].split("```")[0])
    found = simulate(plan_of(design, coefficients={"b": "t[2]"}), tmp_path)["MI-RY"]
    assert np.isfinite(found["se"]).all()


def test_a_method_on_counts_alone_needs_a_table(monkeypatch):
    monkeypatch.setitem(METHODS, "Mine", replace(METHODS["Mean-R"], on_units=None))
    plan_of(TABLE | {"imputation_model": "chained"}, ["Mine"])
    with pytest.raises(InputError, match="Mine works on tables of counts only, and x1 is a number"):
        plan_of({}, ["Mine"])


def test_a_table_stays_one_and_its_imputation_models_share_its_data():
    plan = plan_of(TABLE, factors={"imputation_model": ["saturated", "chained", "auto"]})
    first, *others = (plan.generation("s", setting) for setting in plan.studies["s"].settings)
    assert "on_units" not in first
    assert others == [first, first]
    assert plan.imputation("s", "saturated", "MI-RY") == plan_of(TABLE).imputation(
        "s", "only", "MI-RY"
    )


def test_a_cluster_is_asked_for_more_as_a_job_grows():
    def asked(design, replications):
        plan = plan_of(design | {"imputations": 100}, replications=replications)
        return plan.load("s", "only", "1-1000"), plan.bulk("s", "only")

    assert asked(TABLE, 1000) == asked({}, 10) == (1, 1)
    assert asked({}, 1000) == (20, 1)
    assert asked({"covariates": {f"x{i}": 0.5 for i in range(9)}}, 1000)[1] > 10


def test_only_jobs_on_units_depend_on_the_code_for_units():
    def code(plan):
        stages = {"generate": None, "impute": "MI-RY", "estimate": None}
        modules = {s: tuple(plan.modules(s, "s", "only", method)) for s, method in stages.items()}
        return [" ".join(sources.code(stage, modules[stage])) for stage in stages]

    for files in code(plan_of(TABLE)):
        assert not any(name in files for name in ("units", "families", "chained"))
    generate, impute, estimate = code(plan_of({}))
    assert "families/binary.py" in generate
    assert "chained" not in generate
    assert "methods/on_units/multiple.py" in impute
    assert "estimation/on_units.py" in estimate


@pytest.mark.parametrize(
    ("design", "options"),
    [
        ({"family": "continuous", "model": "y ~ x1 + I(x1**2) + x2 * t"}, {}),
        ({"family": "count", "marginal": True}, {"family": "count", "marginal": True}),
        ({"family": "ordinal", "allocation": [0.4, 0.3, 0.3]}, {"family": "ordinal", "control": 0}),
        ({"family": "survival", "model": "Surv(y, event) ~ x1 + x2 + t"}, {}),
        ({"missing_outcomes": 0.2}, {"interval": "wald"}),
        (TABLE | {"imputation_model": "chained"}, {"interval": "wald"}),
    ],
)
def test_a_replication_gets_the_numbers_of_its_export_as_a_real_trial(design, options, tmp_path):
    methods = ["Mean-NR", "Indicator", "CCA"]
    plan, exported = plan_of(design, methods), tmp_path / "2.csv"
    simulated = simulate(plan, tmp_path)
    script("export_replication")(plan.export("s", "only"), tmp_path / "g.npz", 2, exported)
    model = (DESIGN | design)["model"]
    real = rctimpute.analyze(exported, model, treatment="t", methods=methods, **options).to_frame()
    for method, rows in real.groupby("method"):
        for key in ("estimate", "se", "ci_low"):
            assert simulated[method][key][:, 1] == pytest.approx(rows[key].to_numpy(), abs=1e-6)


def test_neither_the_grain_nor_the_number_of_replications_moves_an_estimate(tmp_path):
    def estimates(replications, part):
        plan = plan_of({"n": 40, "family": "continuous"}, ["Reg-R"], replications)
        return simulate(plan, tmp_path, part)["Reg-R"]["estimate"]

    whole = estimates(204, "1-400")
    assert whole.shape[1] == len(np.unique(whole[0])) == 204
    assert (estimates(5, "1-200") == whole[:, :5]).all()
    assert (estimates(204, "201-400") == whole[:, 200:]).all()


def test_imputed_outcomes_keep_everybody(tmp_path):
    design = {"family": "continuous", "missing_outcomes": 0.3, "impute_outcome": True}
    for method, everybody in (("MI-NRY", True), ("Mean-R", False), ("Before-deletion", True)):
        assert np.isfinite(simulate(plan_of(design, [method]), tmp_path)[method]["se"]).all()
        sizes = {len(filled.units) for _, filled in read_each(tmp_path / "i.npz")}
        assert (sizes == {150}) == everybody


@pytest.mark.slow
@pytest.mark.parametrize("family", ["binary", "continuous", "count", "ordinal", "survival"])
def test_a_hopeless_trial_is_a_failed_replication_and_no_crash(family, tmp_path):
    design = {"n": 10, "family": family, "missingness": {"x1": 0.7, "x2": 0.6}}
    quick = {name: {"burn_in": 2, "thin": 1} for name in METHODS if METHODS[name].multiple}
    found = simulate(plan_of(design, METHODS, 30, method_options=quick), tmp_path)
    failed = pd.Series({name: np.isnan(each["estimate"]).mean() for name, each in found.items()})
    assert failed["CCA"] > 0.8 > failed["Before-deletion"]


def test_an_intermediate_cannot_run_code(tmp_path):
    with ZipFile(tmp_path / "i.npz", "w") as archive:
        archive.writestr("header.json", "{}")
        archive.writestr("0", pickle.dumps(print))
    with pytest.raises(RctimputeError, match="damaged.*builtins.print"):
        list(read_each(tmp_path / "i.npz"))
