"""Assigning arms: by a coin, in fixed numbers, or in permuted blocks within strata."""

import numpy as np

from rctimpute.counts import Floats, Ints
from rctimpute.errors import InputError
from rctimpute.simulation.laws import Design, allocation
from rctimpute.simulation.on_units.sample import Sample, draw_level
from rctimpute.simulation.variables import CLUSTER


def scheme_of(design: Design) -> str | Design:
    return design.get("randomization", "fixed" if "clusters" in design else "simple")


def arm_sizes(chances: Floats, total: int) -> Ints:
    """Whole numbers that add up to `total`, as near to the arms' shares as they can be."""
    return np.diff(np.round(total * chances.cumsum()), prepend=0).astype(np.int64)


def randomize(design: Design, sample: Sample, rng: np.random.Generator) -> Ints:
    """Each unit's arm. Where there are clusters, it is they that are randomized."""
    scheme, chances = scheme_of(design), allocation(design)
    clustered = "clusters" in design
    entrants = sample.first_of_cluster if clustered else np.arange(sample.units)
    if scheme == "simple":
        arms = draw_level(chances, len(entrants), rng)
    elif isinstance(scheme, str):
        arms = rng.permutation(_block(chances, len(entrants)))
    else:
        size = scheme["blocks"]
        if not np.allclose(arm_sizes(chances, size), size * chances):
            raise InputError(
                f"randomization.blocks: a block of {size} cannot hold the arms in the ratio of "
                "`allocation`. Give a size that can, such as 4 for 1:1 or 6 for 2:1."
            )
        strata = _strata(sample, scheme.get("strata", []))[entrants]
        arms = _permuted_blocks(strata, _block(chances, size), rng)
    return arms[sample.values[CLUSTER]] if clustered else arms


def _block(chances: Floats, size: int) -> Ints:
    return np.repeat(np.arange(len(chances)), arm_sizes(chances, size))


def _strata(sample: Sample, names: list[str]) -> Ints:
    strata = np.zeros(sample.units, dtype=np.int64)
    for name in names:
        size = sample.size(name, "randomization.strata")
        if not size or name not in sample.values:
            raise InputError(f"randomization.strata: {name} is not a covariate with levels.")
        strata = strata * size + sample.values[name]
    return strata


def _permuted_blocks(strata: Ints, block: Ints, rng: np.random.Generator) -> Ints:
    """Each stratum has its own list of shuffled blocks, and its last block may be unfinished."""
    order, sizes = np.argsort(strata, kind="stable"), np.unique(strata, return_counts=True)[1]
    blocks = -(-sizes // len(block))
    lists = rng.permuted(np.tile(block, (blocks.sum(), 1)), axis=1).ravel()
    unused = blocks * len(block) - sizes
    arms = np.empty_like(strata)
    arms[order] = lists[np.arange(len(strata)) + np.repeat(unused.cumsum() - unused, sizes)]
    return arms
