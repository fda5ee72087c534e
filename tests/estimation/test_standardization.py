import numpy as np
import pandas as pd
import pytest

import rctimpute
from rctimpute.counts import delete
from rctimpute.estimation.on_counts import Inference, estimate
from rctimpute.imputation_models.restrictions import icin
from rctimpute.methods import multiple
from rctimpute.methods.task import Task
from rctimpute.simulation.estimands import analysis_model
from rctimpute.simulation.population import describe
from rctimpute.simulation.truth import true_values
from support.trials import MODEL, glm, paper_design, row, simulated_trial


@pytest.fixture(scope="module")
def complete():
    return simulated_trial(paper_design(), 3000).dropna()


def test_marginal_effects_average_the_predictions_of_statsmodels(complete):
    found = rctimpute.analyze(complete, MODEL, treatment="t", methods="CCA", modifier="x2")
    oracle = glm(MODEL, complete)
    for suffix, units in (("", complete), (" | x2=1", complete[complete["x2"] == 1])):
        control, treated = (oracle.predict(units.assign(t=arm)).mean() for arm in (0, 1))
        assert row(found, f"risk difference{suffix}", "CCA").estimate == pytest.approx(
            treated - control
        )
        assert row(found, f"log risk ratio{suffix}", "CCA").risk_ratio == pytest.approx(
            treated / control
        )


def test_without_covariates_the_errors_are_the_textbook_ones(complete):
    found = rctimpute.analyze(complete, "y ~ t", treatment="t", methods="CCA", marginal=True)
    p, n = complete.groupby("t")["y"].agg(["mean", "size"]).to_numpy().T
    assert row(found, "risk difference", "CCA").se ** 2 == pytest.approx((p * (1 - p) / n).sum())
    assert row(found, "log risk ratio", "CCA").se ** 2 == pytest.approx(((1 - p) / (p * n)).sum())


def test_pooled_intervals_cover_overall_and_within_a_modifier():
    design = paper_design() | {"modifier": "x2"}
    population, rng = describe(design), np.random.default_rng(1)
    model = analysis_model(design, population.grid)
    task = Task(delete(population.draw(1000, 2000, rng)), model, icin, 20, rng)
    found = estimate(multiple.impute(task, "arm-outcome").rows, model, Inference())
    truth = np.array(true_values(design, population, model))[:, None]
    coverage = ((found.ci_low < truth) & (truth < found.ci_high)).mean(axis=1)
    assert len(coverage) == 11
    np.testing.assert_allclose(coverage, 0.95, atol=0.018)


def two_arms(control_events, treated_events, n=100):
    events = np.concatenate([np.arange(n) < k for k in (control_events, treated_events)])
    return pd.DataFrame({"y": events * 1, "t": np.repeat([0, 1], n)})


def test_with_firth_an_arm_without_events_still_has_its_variance():
    found = rctimpute.analyze(
        two_arms(3, 0), "y ~ t", treatment="t", methods="CCA", marginal=True, firth=True
    )
    p = np.array([3.5, 0.5]) / 101
    assert row(found, "log risk ratio", "CCA").se ** 2 == pytest.approx(
        ((1 - p) / (100 * p)).sum(), rel=1e-3
    )


def test_a_subgroup_without_events_has_no_effect_to_test():
    data = pd.concat([two_arms(30, 20).assign(x=0), two_arms(0, 0).assign(x=1)])
    found = rctimpute.analyze(data, "y ~ t * x", treatment="t", methods="CCA", modifier="x")
    assert np.isnan(row(found, "risk difference | x=1", "CCA").p_value)
    assert row(found, "risk difference | x=0", "CCA").estimate == pytest.approx(-0.1)
    assert "'risk difference | x=1'" in " ".join(found.warnings)


def test_a_modifier_without_its_interaction_is_warned_of(complete):
    for modifier, warned in (("x1", True), ("x2", False)):
        found = rctimpute.analyze(complete, MODEL, treatment="t", methods="CCA", modifier=modifier)
        assert any("Add '+ t:" in warning for warning in found.warnings) == warned
