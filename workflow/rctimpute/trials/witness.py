"""The background of an analysis, taken down as each method runs, so that none runs twice."""

import inspect
import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from rctimpute.completed import Completed
from rctimpute.counts import Floats
from rctimpute.estimation.diagnostics import convergence
from rctimpute.methods.dispatch import Run
from rctimpute.methods.options import accepted_by
from rctimpute.methods.registry import METHODS
from rctimpute.methods.task import method_function
from rctimpute.trials.background import Background, Chains, Performed, Trace
from rctimpute.trials.findings import RECOMMENDED, SHIFTED, TILTED
from rctimpute.trials.fit import Runner
from rctimpute.trials.summary import baseline
from rctimpute.trials.summary.histograms import histograms
from rctimpute.trials.summary.notes import nothing_missing
from rctimpute.trials.summary.provenance import origin
from rctimpute.units import Filled

MOST_SWEEPS = 150  # that are kept of a chain
MOST_COEFFICIENTS = 3


class Witness:
    def __init__(self, runner: Runner) -> None:
        self.runner, self.trial, self.options = runner, runner.trial, runner.options
        self.origin = origin(self.trial, self.options)  # now, before the file has time to change
        self.outcome = baseline.outcome_column(self.trial, self.options)
        self.idle = nothing_missing(self.trial)  # A sampler runs even then, to no purpose.
        self.runs: dict[tuple[str, str], Performed] = {}

    def see(self, name: str, restriction: str, completed: Completed | Filled) -> None:
        """A grid counts once. Shifted outcomes start from a run that has been seen already."""
        if restriction == SHIFTED or (name, restriction) in self.runs:
            return
        method, on_grid = METHODS[name], restriction == TILTED
        run = Run(name, "icin" if on_grid else restriction or "icin")
        on_counts = self.runner.problem.on_counts(run)
        settings = self._settings(name, on_counts)
        means = completed.means if isinstance(completed, Filled) else {}
        series = [] if completed.trace is None else [t.reshape(len(t), -1) for t in completed.trace]
        chains = None if self.idle else self._chains([*series, *means.values()], settings)
        unidentified = completed.unidentified if isinstance(completed, Filled) else ()
        self.runs[name, restriction] = {
            "method": name,
            "restriction": restriction,
            "function": method.function,
            "strata": method.options.get("strata", ""),
            "model": ("saturated" if on_counts else "chained") if method.draws else "",
            "weighted": completed.trace is not None,
            "prior_sd": settings.get("prior_sd"),
            "chains": chains,
            "unidentified": list(map(list, unidentified)),
            "histograms": [] if on_grid else histograms(self.trial.units, self.outcome, completed),
            "traces": list(self._traces(series, means, chains["burn_in"])) if chains else [],
        }

    def _settings(self, name: str, on_counts: bool) -> dict[str, Any]:
        method = METHODS[name]
        function = method.function if on_counts or not method.on_units else method.on_units
        parameters = inspect.signature(method_function(function)).parameters.values()
        defaults = {p.name: p.default for p in parameters if p.default is not p.empty}
        given = accepted_by(function, self.options.method_options.get(name))
        return {**defaults, **(method.trial_options if on_counts else {}), **given}

    def _chains(self, series: list[Floats], settings: Mapping[str, Any]) -> Chains | None:
        if not series:
            return None
        sweeps, number = series[0].shape
        # A series that never moves, such as a rare level's share, says nothing of mixing.
        with np.errstate(divide="ignore", invalid="ignore"):
            found = [convergence(draws) for draws in series if np.ptp(draws)]
        checks = [pair for pair in found if np.isfinite(pair).all()]
        return {
            "number": number,
            "burn_in": settings.get("burn_in", 0),
            "thin": sweeps // math.ceil(self.options.imputations / number),
            "r_hat": max((r_hat for r_hat, _ in checks), default=None),
            "ess": min((ess for _, ess in checks), default=None),
        }

    def _traces(
        self, coefficients: list[Floats], means: Mapping[str, Floats], burn_in: int
    ) -> Iterator[Trace]:
        units = self.trial.units
        by_term = dict(zip(self.trial.model.terms, coefficients, strict=False))
        for term in self.trial.treatment_terms[:MOST_COEFFICIENTS] if by_term else ():
            yield _trace("coefficient", term, "", by_term[term], burn_in)
        columns = {column.name: column for column in (*units.covariates, *units.auxiliaries)}
        for name, draws in means.items():
            column = columns.get(name, self.outcome)
            if column.values is None and column is not self.outcome:
                commonest = column.labels[np.bincount(column.codes[~column.missing]).argmax()]
                yield _trace("share", name, commonest, draws, burn_in)
            elif column.values is not None:
                yield _trace("mean", column.name, "", draws, burn_in)
            elif column.size == 2:
                yield _trace("share", column.name, column.labels[1], draws, burn_in)
            else:
                yield _trace("rank", column.name, "", draws + 1, burn_in)

    def background(self, advice: Mapping[str, str]) -> Background:
        trial, options, units = self.trial, self.options, self.trial.units
        runs = list(self.runs.values())
        # The pictures are of the first method that is recommended, or failing that of the first.
        ranked = sorted(runs, key=lambda run: advice.get(run["method"]) != RECOMMENDED)
        compared = next((run["method"] for run in ranked if run["histograms"]), None)
        traced = next((run for run in ranked if run["traces"]), None)
        for run in runs:
            run["histograms"] = run["histograms"] if run["method"] == compared else []
            run["traces"] = run["traces"] if run is traced else []
        return {
            "treatment": units.arm.name,
            "arms": list(units.arm.labels),
            "outcome": baseline.outcome_name(self.outcome, trial, options),
            "has_offset": units.outcome.offset is not None,
            "binned": list(map(str, options.bins)),
            "cluster": options.cluster or "",
            "clusters": baseline.clusters(units),
            "auxiliaries": [column.name for column in units.auxiliaries],
            "flow": baseline.flow(trial),
            "baseline": [baseline.summary(column, units.arm) for column in units.covariates],
            "outcomes": [
                baseline.summary(column, units.arm)
                for column in baseline.outcome_columns(trial, options)
            ],
            "patterns": baseline.patterns([*units.covariates, self.outcome], units.arm),
            "runs": runs,
            "origin": self.origin,
        }


def _trace(kind: str, name: str, level: str, draws: Floats, burn_in: int) -> Trace:
    kept = np.arange(0, len(draws), math.ceil(len(draws) / MOST_SWEEPS))
    chains = [[float(f"{value:.7g}") for value in chain] for chain in draws[kept].T]
    sweeps = (burn_in + 1 + kept).tolist()
    return {"kind": kind, "name": name, "level": level, "sweeps": sweeps, "chains": chains}
