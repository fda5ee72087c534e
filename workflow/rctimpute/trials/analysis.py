"""Every method on one trial, gathered into findings."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import pandas as pd

from rctimpute.completed import Completed
from rctimpute.errors import MethodError
from rctimpute.methods.registry import METHODS
from rctimpute.trials import advice as cautions
from rctimpute.trials.findings import SHIFTED, TILTED, Findings, run_name
from rctimpute.trials.fit import Runner, Tick
from rctimpute.trials.options import Options
from rctimpute.trials.prepare import prepare
from rctimpute.trials.sensitivity import Scan, shifting, tilting
from rctimpute.trials.summary import notes as description
from rctimpute.trials.witness import Witness
from rctimpute.units import Filled

Progress = Callable[[float, str], None]
"""Is told the share of the work that is done, and what is running."""


@dataclass(frozen=True)
class _Job:
    method: str
    restriction: str
    impute: Callable[[Tick], Completed | Filled]
    position: dict[str, float] = field(default_factory=dict)  # on a scan's grid

    @property
    def cost(self) -> int:
        return 10 if METHODS[self.method].multiple else 1


def _jobs(runner: Runner, scans: list[Scan]) -> Iterator[_Job]:
    """Methods and restrictions in the order of the paper's Table 4, and then the grids."""
    methods, restrictions = runner.options.methods, runner.options.restrictions
    runs = [(m, r) for r in restrictions for m in methods if METHODS[m].multiple]
    for name, restriction in runs + [(m, "") for m in methods if not METHODS[m].multiple]:
        yield _Job(name, restriction, partial(runner.impute, name, restriction, None))
    for scan in scans:
        for point in scan.grid:
            yield _Job(scan.method, scan.label, partial(scan.impute, point), {scan.column: point})


def _run_all(
    runner: Runner, jobs: list[_Job], progress: Progress, witness: Witness
) -> tuple[pd.DataFrame, dict[str, str], list[tuple[str, str]]]:
    """The estimates, the reason for each failure, and the pairs that ICIN could not identify."""
    frames, failures = [], {}
    unidentified: list[tuple[str, str]] = []
    done, total = 0, sum(job.cost for job in jobs)

    def tick(share: float) -> None:
        progress((done + 0.8 * share * job.cost) / total, name)

    for job in jobs:
        name = run_name(job.method, job.restriction)
        tick(0)
        try:
            completed = job.impute(tick)
            frame = runner.fit(job.method, completed)
        except MethodError as error:
            failures[name] = str(error)
        else:
            frames.append(frame.assign(restriction=job.restriction, **job.position))
            witness.see(job.method, job.restriction, completed)
            unidentified += completed.unidentified if isinstance(completed, Filled) else ()
        done += job.cost
    if not frames:
        reasons = (f"{name}: {reason}" for name, reason in failures.items())
        raise MethodError("No method could be computed.\n" + "\n".join(reasons))
    return pd.concat(frames, ignore_index=True), failures, unidentified


def gather(runner: Runner, progress: Progress = lambda *_: None) -> Findings:
    trial, options = runner.trial, runner.options
    scans = [tilting(runner, options.sensitivity)] if options.sensitivity else []
    scans += [shifting(runner)] if options.outcome_shift else []
    jobs, witness, advice = list(_jobs(runner, scans)), Witness(runner), cautions.advice(runner)
    estimates, failures, unidentified = _run_all(runner, jobs, progress, witness)
    summaries = {scan.label: scan.summary(estimates) for scan in scans}
    return Findings(
        model=options.model,
        treatment=trial.arm.name,
        effects=[*trial.treatment_terms, *trial.model.effects],
        imputations=int(options.imputations),
        firth=bool(options.firth),
        degrees_of_freedom=options.degrees_of_freedom,
        estimates=estimates,
        patterns=description.patterns(trial),
        notes=description.notes(runner),
        warnings=[
            *trial.warnings,
            *cautions.on_the_data(runner),
            *cautions.on_identification(unidentified),
            *cautions.on_the_fits(estimates, runner),
        ],
        failures=failures,
        sensitivity=summaries.get(TILTED, {}),
        outcome_shift=summaries.get(SHIFTED, {}),
        family=trial.units.outcome.family,
        imputation_model=runner.problem.imputation_model,
        se="cluster" if options.cluster else runner.se,
        arm_terms=trial.arm_terms,
        nothing_missing=description.nothing_missing(trial),
        advice=advice,
        background=witness.background(advice),
    )


def findings_of(data: Any, **keywords: Any) -> Findings:
    """The findings alone, for the keywords of `rctimpute.analyze`."""
    options = Options.from_keywords(keywords)
    return gather(Runner(prepare(data, options), options))
