"""The methods for covariates, followed by the block of outcomes."""

import numpy as np
import pytest
import statsmodels.api as sm

from rctimpute.errors import MethodError
from rctimpute.estimation.design import build_model
from rctimpute.estimation.dropout import Dropout
from rctimpute.estimation.formula import parse
from rctimpute.estimation.intervals import Inference
from rctimpute.methods.dispatch import Problem, Run, apply_together
from rctimpute.methods.roles import choose_rows
from rctimpute.units import Column, Outcome, Units, Visits

USUAL = Inference(se="robust", degrees_of_freedom="barnard-rubin")


def problem(lacking=0.3, leaving=0.2, n=150, change=lambda x, y: (x, y)):
    rng = np.random.default_rng(3)
    t, x = np.arange(n) % 2, rng.normal(size=n)
    y = np.outer([0.2, 0.4, 0.6], t) + 0.7 * x + rng.normal(size=(3, n)).cumsum(axis=0) / 2
    y[1:][(rng.random((2, n)) < leaving).cumsum(axis=0) > 0] = np.nan
    x, y = change(np.where(rng.random(n) < lacking, np.nan, x), y)
    arm, visits = Column("t", t, ("0", "1")), Visits(("1", "2", "3"), y, 2)
    units = Units((Column.of_numbers("x", x),), arm, Outcome("continuous", y[2]), visits=visits)
    model = build_model(parse("y ~ t + x").terms, units.variables, "continuous")
    return Problem(units, model, "auto", needs_units=True)


def completed(of, method, **run):
    return of.apply(Run(method, imputations=20, **run), np.random.default_rng(1))


def test_without_dropout_the_indicator_method_is_least_squares_at_each_visit():
    trial = problem(leaving=0)
    (x,), done = trial.units.covariates, completed(trial, "Indicator")
    design = np.column_stack([trial.units.arm.codes, x.values[x.codes] * ~x.missing, x.missing])
    for visit, y in enumerate(trial.units.visits.values):
        theirs = sm.OLS(y, sm.add_constant(design)).fit()
        for dropout in (Dropout(), Dropout("j2r", "frequentist")):
            ours = done.under(dropout, visit).estimate(USUAL)
            assert ours.estimate[:, 0] == pytest.approx(theirs.params[:3])
        assert done.under(Dropout(), visit).estimate(USUAL).se[:, 0] == pytest.approx(
            theirs.bse[:3], rel=1e-4
        )


@pytest.mark.parametrize("method", ["Indicator", "MI-NRY"])
def test_everybody_is_analyzed_and_the_units_of_measurement_do_not_matter(method):
    plain = completed(problem(), method, dropout=Dropout("j2r", shifts=(0, 0.5)))
    moved = problem(change=lambda x, y: (1e6 + 1e3 * x, 1e7 + 1e3 * y))
    moved = completed(moved, method, dropout=Dropout("j2r", shifts=(0, 500)))
    assert plain.record.n == 150
    ours, theirs = plain.estimate(USUAL), moved.estimate(USUAL)
    assert theirs.estimate[1] == pytest.approx(1e3 * ours.estimate[1], rel=0.1)
    assert theirs.se[1] == pytest.approx(1e3 * ours.se[1], rel=0.1)


def test_imputations_have_the_smaller_variance_too():
    done = completed(problem(), "MI-NRY")
    anchored, frequentist = (
        done.under(Dropout("j2r", variance)).estimate(USUAL)
        for variance in ("anchored", "frequentist")
    )
    assert frequentist.estimate[1] == pytest.approx(
        anchored.estimate[1], abs=3 * anchored.mc_error[1, 0]
    )
    assert 0.55 < frequentist.se[1] / anchored.se[1] < 0.85


def test_batches_do_not_change_the_jackknife(monkeypatch):
    def variance():
        done = completed(problem(n=60), "MI-NRY", dropout=Dropout("cir", "frequentist"))
        return done.estimate(USUAL).se

    whole = variance()
    monkeypatch.setattr("rctimpute.estimation.dropout._BATCH_ELEMENTS", 2000)
    assert variance() == pytest.approx(whole, rel=1e-3)


def test_what_cannot_be_done_is_refused():
    with pytest.raises(MethodError, match="use MI-NRY"):
        completed(problem(), "Mean-NRY")
    unseen = problem(change=lambda x, y: (x, np.where(np.arange(150) < 2, np.nan, y)))
    with pytest.raises(MethodError, match="2 participants had no visit"):
        completed(unseen, "Indicator", dropout=Dropout("lmcf")).estimate(USUAL)
    assert np.isfinite(completed(unseen, "Indicator", dropout=Dropout("j2r")).estimate(USUAL).se[1])


@pytest.mark.parametrize(
    ("lacking", "leaving", "primary"),
    [(0, 0.2, "CCA"), (0.02, 0.2, "Indicator"), (0.3, 0.01, "Indicator"), (0.3, 0.2, "MI-NRY")],
)
def test_the_mmrm_is_primary_unless_many_lack_a_baseline_and_many_leave(lacking, leaving, primary):
    trial, rows = problem(lacking, leaving), [("MI-NRY", "icin"), ("CCA", ""), ("Indicator", "")]
    assert choose_rows(trial.model, trial.units, rows)["t"].primary[0] == primary


def test_with_every_covariate_a_simulated_trial_runs_no_sampler_either():
    run = Run("MI-NRY", imputations=4)
    (together,) = apply_together([problem(lacking=0)], run, np.random.default_rng(1))
    alone = problem(lacking=0).apply(run, np.random.default_rng(1))
    assert together.record == alone.record
    assert together.record.sampling is None
    np.testing.assert_array_equal(together.estimate(USUAL).se, alone.estimate(USUAL).se)
