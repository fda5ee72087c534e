"""Replications are seeded and computed in fixed blocks, so no result depends on the job grain."""

import math
from itertools import pairwise

BLOCK = 200
# Jobs end at these sizes, so that a study which grows from one of them keeps the jobs it has run.
USUAL = (1000, 2000, 5000, 10_000)


def parts(replications: int, per_job: int) -> list[str]:
    """Ranges of replications such as "1-1000", one for each job. The last block is run whole."""
    last = math.ceil(replications / BLOCK) * BLOCK
    cuts = {*range(0, last, per_job), *(n for n in USUAL if n < min(last, per_job)), last}
    return [f"{start + 1}-{end}" for start, end in pairwise(sorted(cuts))]


def blocks_of(part: str) -> range:
    first, last = map(int, part.split("-"))
    return range(first // BLOCK, last // BLOCK)
