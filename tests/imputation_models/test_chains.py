"""The chains are long enough, and trials that share a sampler do not mix with each other."""

import numpy as np
import pandas as pd
import pytest

from rctimpute.errors import MethodError
from rctimpute.estimation.design import build_model
from rctimpute.estimation.families import FAMILIES
from rctimpute.estimation.formula import parse
from rctimpute.estimation.intervals import Inference
from rctimpute.methods.dispatch import Problem, Run, apply_together
from rctimpute.units import Column, Outcome, Units
from support.baselines import analyze_family, distances, with_holes


def problem(family, rng, n, slope, origin=0.0, lost=0.4):
    """Two correlated covariates, each with this share missing."""
    x, t = rng.multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], n).T, np.arange(n) % 2
    kind = FAMILIES[family]
    outcome = Outcome(family, *kind.draw(slope * x[0] + 0.3 * t, dict(kind.drawn_with), rng))
    x = np.where(rng.random(x.shape) < lost, np.nan, x + origin)
    units = Units(tuple(map(Column.of_numbers, "ab", x)), Column("t", t, ("0", "1")), outcome)
    return Problem(
        units, build_model(parse("y ~ t + b + a").terms, units.variables, family), "auto"
    )


@pytest.mark.slow
@pytest.mark.parametrize("method", ["MI-RY", "MI-NRY"])
@pytest.mark.parametrize("family", ["continuous", "survival"])
def test_longer_chains_give_the_same_answer(family, method):
    """With a strong covariate and only a third of the units complete, which slows a chain."""
    rng = np.random.default_rng(1)
    trial = problem(family, rng, 200, slope=1.2)
    usual, longer = (
        trial.apply(Run(method, imputations=200, options=options), rng).estimate(Inference())
        for options in ({"chains": 100}, {"chains": 100, "burn_in": 40, "thin": 10})
    )
    assert (np.abs(usual.estimate - longer.estimate) < 0.25 * longer.se).all()
    assert usual.se == pytest.approx(longer.se, rel=0.1)


@pytest.mark.parametrize("method", ["MI-RY", "MI-NRY"])
@pytest.mark.parametrize("family", ["binary", "continuous", "count", "ordinal", "survival"])
def test_trials_sampled_together_keep_their_own_slopes(family, method):
    rng, slopes = np.random.default_rng(1), (0.8, -0.8, 0.0)
    trials = [problem(family, rng, 700 + 100 * i, x, 50 * i) for i, x in enumerate(slopes)]
    done = apply_together(trials, Run(method, imputations=8), rng)
    for completed, slope in zip(done, slopes, strict=True):
        found = completed.estimate(Inference())
        assert abs(found.estimate[-1, 0] - slope) < 3 * found.se[-1, 0] < 0.6


def test_a_trial_that_fails_leaves_the_others_their_results():
    rng = np.random.default_rng(1)
    trials = [problem("continuous", rng, 60, 1, lost=x) for x in (0.2, np.arange(60) % 2, 0.2)]
    first, failed, last = apply_together(trials, Run("MI-NRY", imputations=4), rng)
    assert isinstance(failed, MethodError) and "never observed" in str(failed)
    assert first.record.imputations == last.record.imputations == 4


def test_each_stratum_of_a_cox_model_weights_with_its_own_hazard():
    rng, region = np.random.default_rng(1), np.arange(3000) % 3
    x, t = rng.normal(size=3000) + region / 2, rng.integers(2, size=3000)
    time = rng.exponential(np.exp(0.4 * t - x + 3 * region)) ** (1 / (1 + region))
    data = pd.DataFrame({"x": x, "t": t, "region": region, "y": time, "event": 1})
    data = with_holes(data.assign(event=1 * (rng.random(3000) < 0.99)), rng, x=0.4)
    terms = "x + t + strata(region)"
    found = analyze_family(data, "survival", terms, methods="MI-RY", imputations=8)
    assert distances(found, {"x": 1, "t": -0.4}).max() < 3
