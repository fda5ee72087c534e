"""The record of how a method ran, and the checks on its imputations."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict

import numpy as np

from rctimpute.counts import Floats
from rctimpute.estimation.diagnostics import convergence
from rctimpute.methods.completed_data import CompletedData
from rctimpute.methods.registry import METHODS
from rctimpute.trials.findings import RunRecord
from rctimpute.trials.fit import Runner
from rctimpute.trials.prepare import Trial
from rctimpute.trials.summary.baseline import outcome_column
from rctimpute.trials.summary.contents import Checks, Trace
from rctimpute.trials.summary.histograms import histograms
from rctimpute.units import Column

MOST_SWEEPS = 150  # that are kept of a chain
MOST_COEFFICIENTS = 3


def run(name: str, completed: CompletedData) -> RunRecord:
    """A method's own record, with the worst R-hat and effective sample size of its chains."""
    series = [*(() if completed.trace is None else completed.trace), *completed.means.values()]
    # A series that never moves, such as a rare level's share, says nothing of mixing.
    with np.errstate(divide="ignore", invalid="ignore"):
        found = [convergence(draws) for draws in series if np.ptp(draws)]
    found = [pair for pair in found if np.isfinite(pair).all()]
    return {
        "method": name,
        "restriction": "",
        "function": METHODS[name].function,
        **asdict(completed.record),
        "r_hat": max((r_hat for r_hat, _ in found), default=None),
        "ess": min((ess for _, ess in found), default=None),
    }


def pictures(runner: Runner, name: str, restriction: str, completed: CompletedData) -> Checks:
    """A run's imputed values beside the observed ones, and the paths of its chains."""
    trial, outcome = runner.trial, outcome_column(runner.trial, runner.options)
    return {
        "method": name,
        "restriction": "" if runner.restrictions_agree else restriction,
        "histograms": histograms(trial.units, outcome, completed),
        "traces": [] if runner.nothing_missing else list(_traces(trial, outcome, completed)),
    }


def shown(checks: Sequence[Checks], runner: Runner) -> list[Checks]:
    """One method's histograms and one run's traces: the primary's, or the next that has any."""
    ranked = [name for c in runner.choices.values() for name, _ in (c.primary, *c.supporting)]
    checks = sorted(checks, key=lambda each: [*ranked, each["method"]].index(each["method"]))
    compared = next((each["method"] for each in checks if each["histograms"]), None)
    traced = next((each for each in checks if each["traces"]), None)
    for each in checks:
        each["histograms"] = each["histograms"] if each["method"] == compared else []
        each["traces"] = each["traces"] if each is traced else []
    return [each for each in checks if each["histograms"] or each["traces"]]


def _traces(trial: Trial, outcome: Column, completed: CompletedData) -> Iterator[Trace]:
    burn_in = completed.record.sampling.burn_in if completed.record.sampling else 0
    if completed.trace is not None:
        for term in trial.model.of_kind("contrast", "interaction", "slope")[:MOST_COEFFICIENTS]:
            draws = completed.trace[trial.model.terms.index(term)]
            yield _trace("coefficient", term, "", draws, burn_in)
    columns = {
        column.name: column for column in (*trial.units.covariates, *trial.units.auxiliaries)
    }
    for name, draws in completed.means.items():
        column = columns.get(name, outcome)
        if column.values is not None:
            yield _trace("mean", column.name, "", draws, burn_in)
        elif column is not outcome:
            commonest = column.labels[np.bincount(column.codes[~column.missing]).argmax()]
            yield _trace("share", name, commonest, draws, burn_in)
        elif column.size == 2:
            yield _trace("share", column.name, column.labels[1], draws, burn_in)
        else:
            yield _trace("rank", column.name, "", draws + 1, burn_in)


def _trace(kind: str, name: str, level: str, draws: Floats, burn_in: int) -> Trace:
    kept = np.arange(0, len(draws), math.ceil(len(draws) / MOST_SWEEPS))
    chains = [[float(f"{value:.7g}") for value in chain] for chain in draws[kept].T]
    sweeps = (burn_in + 1 + kept).tolist()
    return {"kind": kind, "name": name, "level": level, "sweeps": sweeps, "chains": chains}
