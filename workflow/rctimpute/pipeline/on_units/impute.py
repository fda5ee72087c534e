"""Apply one method to each of a setting's trials, as it is applied to a real one."""

import itertools
import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from rctimpute.errors import MethodError
from rctimpute.methods.dispatch import Problem, Run
from rctimpute.pipeline.archive import by_pattern, read_blocks, read_header
from rctimpute.pipeline.job import Spec
from rctimpute.pipeline.on_units.archive import read_each, write_each
from rctimpute.sampling import stream
from rctimpute.simulation.blocks import BLOCK
from rctimpute.simulation.on_units.replication import Replication, model_on
from rctimpute.simulation.variables import Grid
from rctimpute.units import Units


def _replications(generated: Path, header: dict[str, Any]) -> Iterator[Replication]:
    if "patterns" not in header:
        yield from read_each(generated)
        return
    for _, block in read_blocks(generated):
        full = by_pattern(header, block)
        for index in range(BLOCK):
            yield Replication.from_counts({d: counts[..., index] for d, counts in full.items()})


def _check_analyzable(units: Units) -> None:
    """What a real trial is refused for."""
    known = ~units.outcome.missing
    if np.bincount(units.arm.codes[known], minlength=units.arm.size).min() < 2:
        raise MethodError("an arm has fewer than two units with an outcome.")
    if not np.ptp(units.outcome.values[known]):
        raise MethodError("the outcome does not vary.")
    for column in (column for column in units.covariates if column.missing.all()):
        raise MethodError(f"{column.name!r} is never observed.")


def run(spec: Spec, generated: Path, out: Path) -> None:
    header, method, grid = read_header(generated), spec["method"], Grid(*spec["grid"])
    given = {key: spec[key] for key in ("restriction", "imputations") if key in spec}
    asked, causes = Run(method, options=spec["options"], **given), Counter[str]()

    def completed(trial: Replication, rng: np.random.Generator) -> Any:
        """None is a replication that failed."""
        trial = trial.before_deletion() if spec["before_deletion"] else trial
        units = trial.units(grid, spec["impute_outcome"])
        try:
            _check_analyzable(units)
            model = model_on(spec["model"], units.variables)
            problem = Problem(units, model, spec["imputation_model"], spec["robust"])
            return problem, replace(problem.complete(asked, rng), trace=None)
        except MethodError as error:
            causes[str(error)] += 1
            return None

    streams = (stream(*header["stream"], method, block) for block in header["blocks"])
    each = (rng for rng in streams for _ in range(BLOCK))
    results = map(completed, _replications(generated, header), each)
    kept = {key: header[key] for key in ("blocks", "truth")}
    write_each(out, kept, itertools.islice(results, spec["replications"]))
    for cause, count in causes.most_common():
        # The study warns of failures itself. One that befalls most trials is likely a slip.
        shown = sys.stderr if 2 * count > spec["replications"] else sys.stdout
        print(f"Warning: {method} failed in {count} replications of {out}: {cause}", file=shown)
