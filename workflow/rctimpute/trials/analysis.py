"""Every method on one trial, gathered into findings."""

from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, field
from functools import partial
from typing import Any

import pandas as pd

from rctimpute.errors import MethodError
from rctimpute.methods.completed_data import CompletedData
from rctimpute.methods.registry import METHODS
from rctimpute.trials import advice, visits, warnings
from rctimpute.trials.findings import LAST_COLUMNS, SHIFTED, TILTED, Findings, RunRecord, run_name
from rctimpute.trials.fit import Runner, Tick
from rctimpute.trials.options import Options
from rctimpute.trials.prepare import prepare
from rctimpute.trials.sensitivity import Scan, shifting, tilting
from rctimpute.trials.summary import baseline, checks, notes
from rctimpute.trials.summary.contents import Checks

Progress = Callable[[float, str], None]
"""Is told the share of the work that is done, and what is running."""


@dataclass(frozen=True)
class _Job:
    method: str
    restriction: str
    impute: Callable[[Tick], CompletedData]
    position: dict[str, Any] = field(default_factory=dict)  # on a scan's grid

    @property
    def cost(self) -> int:
        return 10 if METHODS[self.method].multiple else 1


@dataclass
class _Results:
    frames: list[pd.DataFrame] = field(default_factory=list)
    failures: dict[str, str] = field(default_factory=dict)
    runs: dict[str, RunRecord] = field(default_factory=dict)  # A grid counts once.
    checks: list[Checks] = field(default_factory=list)
    primary: CompletedData | None = None  # of the first arm's effect


def _jobs(runner: Runner, scans: list[Scan]) -> Iterator[_Job]:
    for name, restriction in runner.rows:
        yield _Job(name, restriction, partial(runner.impute, name, restriction, None))
    for scan in scans:
        for point in scan.grid:
            yield _Job(scan.method, scan.label, partial(scan.impute, point), point)


def _run_all(runner: Runner, jobs: list[_Job], progress: Progress) -> _Results:
    found, done, total = _Results(), 0, sum(job.cost for job in jobs)
    fitted: dict[tuple[Any, ...], tuple[pd.DataFrame, RunRecord]] = {}
    primary = {choice.primary for choice in runner.choices.values()}
    first = runner.trial.arm_terms[0]

    def tick(share: float) -> None:
        progress((done + 0.8 * share * job.cost) / total, name)

    for job in jobs:
        name, label = run_name(job.method, job.restriction), {"restriction": job.restriction}
        key = (job.method, runner.same_as(job.restriction), *job.position.values())
        tick(0)
        try:
            if key not in fitted:
                completed = job.impute(tick)
                frames = [runner.fit(job.method, completed)]
                if not job.position:
                    frames += visits.further_rows(runner, job.method, completed, found.failures)
                    found.checks.append(
                        checks.pictures(runner, job.method, job.restriction, completed)
                    )
                recorded = job.restriction != SHIFTED  # whose data sets come from another run
                fitted[key] = (
                    pd.concat(frames),
                    checks.run(job.method, completed) if recorded else {},
                )
                if (job.method, job.restriction) == runner.choices[first].primary:
                    found.primary = completed
            found.frames.append(fitted[key][0].assign(**label, **job.position))
            if fitted[key][1]:
                found.runs.setdefault(name, fitted[key][1] | label)
        except MethodError as error:
            found.failures[run_name(runner.shown_name(job.method), job.restriction)] = str(error)
            if (job.method, job.restriction) in primary:  # No other row may take its place.
                found.frames.append(runner.fit(job.method, None).assign(**label))
        done += job.cost
    if not fitted:
        reasons = (f"{name}: {reason}" for name, reason in found.failures.items())
        raise MethodError("No method could be computed.\n" + "\n".join(reasons))
    return found


def _with_roles(estimates: pd.DataFrame, runner: Runner) -> pd.DataFrame:
    estimates["role"] = [
        runner.choices[term].role((method, restriction))
        if term in runner.choices and (method, restriction) in runner.rows
        else ""
        for method, restriction, term in estimates[["method", "restriction", "term"]].to_numpy()
    ]
    estimates["role"] = visits.roles(runner, estimates)
    return estimates[[*estimates.columns.drop(LAST_COLUMNS), *LAST_COLUMNS]]


def gather(runner: Runner, progress: Progress = lambda *_: None) -> Findings:
    """Run every method and every grid, and say what they found."""
    trial, options, model = runner.trial, runner.options, runner.trial.model
    scans = [tilting(runner, options.sensitivity)] if options.sensitivity else []
    scans += [shifting(runner)] if options.outcome_shift else []
    summary = baseline.summarize(trial, options)  # now, before the file has time to change
    found = _run_all(runner, list(_jobs(runner, scans)), progress)
    summary["checks"] = checks.shown(found.checks, runner)
    estimates = _with_roles(pd.concat(found.frames, ignore_index=True), runner)
    grids, runs = {scan.label: scan.summary(estimates) for scan in scans}, [*found.runs.values()]
    main = estimates[visits.is_main(runner, estimates)]
    se = "kenward-roger" if options.has_visits and runner.se != "model" else runner.se
    return Findings(
        model=options.model,
        treatment=trial.arm.name,
        arms=list(trial.units.arm.labels),
        effects=list(runner.choices),
        meanings=dict(zip(model.quantities, map(asdict, model.meanings), strict=True)),
        imputations=int(options.imputations),
        firth=bool(options.firth),
        degrees_of_freedom=options.degrees_of_freedom,
        estimates=estimates,
        patterns=notes.patterns(trial),
        notes=notes.notes(runner),
        warnings=[
            *trial.warnings,
            *warnings.on_the_data(runner, runs),
            *warnings.on_the_fits(runner, main, runs),
            *advice.on_disagreement(runner, main),
            *advice.on_imputations(runner, main),
        ],
        failures=found.failures,
        sensitivity=grids.get(TILTED, {}),
        outcome_shift=grids.get(SHIFTED, {}),
        family=trial.units.outcome.family,
        imputation_model=runner.problem.imputation_model,
        se="cluster" if options.cluster else se,
        confidence=float(options.confidence),
        arm_terms=trial.arm_terms,
        nothing_missing=runner.nothing_missing,
        restrictions_agree=runner.restrictions_agree,
        primary={term: advice.sentence(runner, term) for term in runner.choices},
        advice=advice.by_method(runner),
        runs=runs,
        visits=visits.describe(runner, found.primary),
        summary=summary,
    )


def findings_of(data: Any, **keywords: Any) -> Findings:
    """The findings alone, for the keywords of `rctimpute.analyze`."""
    options = Options.from_keywords(keywords)
    return gather(Runner(prepare(data, options), options))
