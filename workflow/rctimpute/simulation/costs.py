"""What a replication on units costs, by which a setting is cut into batches and jobs."""

import math
from itertools import pairwise

from rctimpute.simulation.blocks import USUAL
from rctimpute.simulation.laws import Design, grid_of

BATCH = 25
"""Trials that are imputed together, in one array and from one random stream."""
JOBS = 8
"""The jobs that one method in one setting is cut into, unless they would be too short or long."""
SHORTEST, LONGEST = 2.0, 120.0  # seconds. A job takes about half a second to start.
_BATCH_VALUES = 15_000_000


def _visits(design: Design) -> int:
    return design.get("visits", {}).get("count", 0)


def values_held(design: Design, columns: int = 0) -> int:
    """About how many numbers one trial's imputations take. A file's design is told its columns."""
    columns = columns or len(grid_of(design).levels) + 1 + 4 * _visits(design)
    return design["n"] * columns * max(design.get("imputations", 1), 50)


def batch_size(design: Design, columns: int = 0) -> int:
    """Large trials go in smaller batches, to keep a job under 500 MB."""
    held = values_held(design, columns)
    return next((size for size in (BATCH, 5) if size * held <= _BATCH_VALUES), 1)


def seconds(design: Design, multiple: bool) -> float:
    """A rough guess at one replication's CPU time. It sizes jobs, and changes no result."""
    columns = sum(max(levels - 1, 1) for levels in grid_of(design).levels) + 2
    fit = 2e-3 + 4e-7 * design["n"] * columns
    fit += 3e-3 * _visits(design)
    if not multiple:
        return fit
    imputed = len(design["missingness"]) + design["impute_outcome"] + _visits(design)
    return fit + 2.5e-7 * design["n"] * columns * (imputed + 1) * max(design["imputations"], 10)


def parts_by_cost(replications: int, each: float, per_job: int) -> list[str]:
    """Ranges of replications such as "1-125", one for each job, given the seconds of `each`."""
    ends = [0, *(n for n in USUAL if n < replications), replications]
    cuts = {replications}
    for start, end in pairwise(ends):
        size = min(max(end / JOBS, SHORTEST / each), LONGEST / each, per_job)
        jobs = max(round((end - start) / size), math.ceil((end - start) / per_job))
        cuts.update(range(start, end, BATCH * math.ceil((end - start) / jobs / BATCH)))
    return [f"{start + 1}-{end}" for start, end in pairwise(sorted(cuts))]
