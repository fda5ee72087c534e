"""At a very large n, a method must find the truth where it is consistent, and only there."""

import numpy as np
import pytest

import rctimpute
from rctimpute.counts import delete
from rctimpute.estimation.on_counts import Inference, estimate
from rctimpute.imputation_models.restrictions import RESTRICTIONS
from rctimpute.methods.registry import METHODS
from rctimpute.methods.task import Task, run_method
from rctimpute.simulation.estimands import analysis_model
from rctimpute.simulation.population import describe
from rctimpute.simulation.truth import true_values
from support.trials import paper_design, simulated_trial


def largest_error(name, design):
    population, rng = describe(design), np.random.default_rng(1)
    model, method = analysis_model(design, population.grid), METHODS[name]
    counts = delete(population.draw(10**8, 1, rng))
    task = Task(counts, model, RESTRICTIONS[design["restriction"]], 10, rng)
    found = estimate(run_method(method.function, method.options, task).rows, model, Inference())
    return np.abs(found.estimate[:, 0] - true_values(design, population, model)).max()


@pytest.mark.parametrize("setting", ["icin_1_high", "icin_2_high", "mar_1_high", "mar_2_high"])
@pytest.mark.parametrize("name", ["MI-RY", "MI-NRY", "CCA"])
def test_consistent_methods_recover_the_truth(name, setting):
    assert largest_error(name, paper_design(setting)) < 0.006


def test_regression_on_the_outcome_is_consistent_under_mcar():
    assert largest_error("Reg-NRY", paper_design("mar_1_high")) < 0.006


@pytest.mark.parametrize("name", ["MI-R", "MI-NR", "Reg-R", "Reg-NR", "Mean-NRY"])
def test_the_others_are_biased_when_covariates_matter(name):
    assert largest_error(name, paper_design()) > 0.1


@pytest.mark.parametrize("name", ["MI-R", "MI-NR", "Mean-R", "Mean-NR", "Reg-R", "Reg-NR"])
def test_the_others_are_consistent_when_covariates_do_not_matter(name):
    assert largest_error(name, paper_design() | {"outcome": {"t": 0.3}}) < 0.006


TRUTH = {"Intercept": -0.5, "a": 0.8, "b": -0.9, "c[1]": 0.4, "c[2]": 1.0, "t": 0.3, "t:b": 0.5}
THREE = {
    "outcome": TRUTH,
    "covariates": {
        "a": 0.5,
        "b": {"given": "a", "probability": [0.2, 0.8]},
        "c": {"given": "b", "distribution": [[0.6, 0.3, 0.1], [0.2, 0.3, 0.5]]},
    },
}
MECHANISMS = {
    "icin": {
        "missingness": {"a": 0.3, "b": 0.3, "c": 0.2},
        "loglinear": {
            "a:missing(b)": 1.5,
            "b:missing(a)": -1.5,
            "c[2]:missing(a)": 1,
            "b:missing(c)": 1,
        },
    },
    "mar": {
        "missingness": [
            {"missing": ["a"], "given": "b", "probability": [0.4, 0.03]},
            {"missing": ["b"], "given": "a", "probability": [0.03, 0.45]},
            {"missing": ["a", "b"], "given": "c", "probability": [0.02, 0.05, 0.1]},
            {"missing": ["c"], "probability": 0.04},
        ]
    },
}


@pytest.mark.parametrize("truth", MECHANISMS)
def test_a_large_trial_with_three_covariates_needs_the_matching_restriction(truth):
    data = simulated_trial(THREE | MECHANISMS[truth], 3_000_000)
    found = rctimpute.analyze(
        data, "y ~ a + b + c + t + t:b", treatment="t", methods=["MI-RY", "MI-NRY"], imputations=20
    ).to_frame()
    z = ((found["estimate"] - found["term"].map(TRUTH)) / found["se"]).abs()
    assert z.notna().all()
    assert z[found["restriction"] == truth].max() < 3.5
    assert z[found["restriction"] != truth].max() > 6
