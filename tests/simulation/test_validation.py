"""The validation's designs can be judged, and the verdict follows the bar."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from rctimpute import InputError
from rctimpute.pipeline.plan import Plan
from rctimpute.render.validation import verdict
from rctimpute.simulation import validation
from rctimpute.simulation.on_units.trials import Trials
from rctimpute.simulation.performance import performance
from rctimpute.trials.options import Options
from support.in_process import simulate
from support.trials import shipped_config


@pytest.fixture(scope="module")
def plan():
    return Plan(shipped_config())


@pytest.fixture(autouse=True)
def few_trials(monkeypatch):
    monkeypatch.setattr(validation, "_TRIALS_ASKED", 5)


def trials_of(plan, name):
    spec = plan.validated(name)
    return Trials(spec["design"], spec["seeds"])


def test_each_design_runs_its_primary_method_with_the_defaults_of_analyze(plan):
    usual = Options("y ~ t", "t")
    assert len(plan.validation) >= 20
    for name in plan.validation:
        study, trials = plan.studies[name], trials_of(plan, name)
        choices = validation.usual_choices(trials)
        assert {choices[q][0].primary[0] for q in study.coefficients.values()} <= set(study.methods)
        for key in ("imputation_model", "degrees_of_freedom", "firth"):
            assert trials.design[key] == getattr(usual, key)
        assert trials.design["restriction"] == usual.restrictions[0]
        assert (plan.replications_of(name), plan.aggregation(name)["doubt"]) == (2000, None)


def judged(plan, method="Indicator", bias=0.0, margin=1.96, failed=0, hold_for=("Indicator",)):
    estimate = bias + stats.norm.ppf(np.linspace(0.0005, 0.9995, 1000))
    estimate[500 : 500 + failed] = np.nan
    runs = {
        "method": method,
        "coefficient": "t",
        "true_value": 0.0,
        "estimate": estimate,
        "se": 1.0,
    }
    runs |= {"ci_low": estimate - margin, "ci_high": estimate + margin}
    measures = performance(pd.DataFrame(runs), [])
    return validation.judge_design(
        "A", trials_of(plan, "validation-A"), measures, {"t": "t"}, hold_for
    )


@pytest.mark.parametrize(
    ("case", "meets"),
    [
        ({"bias": 0.14, "failed": 9}, True),
        ({"bias": -0.16}, False),
        ({"margin": 1.83}, False),
        ({"failed": 10}, False),
    ],
)
def test_each_part_of_the_bar_can_be_missed(plan, case, meets):
    table = judged(plan, **case)
    assert table.loc[0, ["role", "meets_bar"]].tolist() == ["primary", meets]
    assert ("falls short in A" in verdict(table)) != meets


def test_a_row_whose_assumptions_fail_is_not_judged_and_the_primary_one_must_be_run(plan):
    assert judged(plan, hold_for=())["meets_bar"].isna().all()
    with pytest.raises(InputError, match="Indicator is primary for t. Add it"):
        judged(plan, "CCA")


@pytest.mark.parametrize(
    ("design", "method", "replications"),
    [
        ("A", "Indicator", 400),
        ("B", "Indicator", 400),
        ("C", "MI-NRY", 200),
        ("C2", "MI-NRY", 100),
        ("D", "MI-RY", 50),
        ("E", "MI-NRY", 300),
        ("F", "Indicator", 300),
        ("G", "MI-NRY", 50),
        ("H", "MI-NRY", 15),
        ("I", "MI-NRY", 400),
        ("J", "Indicator", 300),
    ],
)
def test_the_primary_row_is_the_one_that_covers(plan, design, method, replications):
    """A first look, within three Monte Carlo errors. `snakemake validation` is the proof."""
    name = f"validation-{design}"
    (term,) = plan.studies[name].coefficients.values()
    assert validation.usual_choices(trials_of(plan, name))[term][0].primary[0] == method
    runs = simulate(plan, name, methods=[method], replications=replications)
    error = runs["estimate"] - runs["true_value"]
    assert error.notna().all()
    assert abs(error.mean()) < 3 * error.sem()
    covered = runs["true_value"].between(runs["ci_low"], runs["ci_high"])
    assert covered.mean() > 0.95 - 3 * np.sqrt(0.95 * 0.05 / replications)
