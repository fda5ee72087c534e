"""The missing-indicator method."""

from dataclasses import replace

import numpy as np

from rctimpute.completed import Completed, Rows, from_designs
from rctimpute.counts import Bools, Floats, Pattern
from rctimpute.estimation.linear import CellDesign, cholesky
from rctimpute.methods import mean
from rctimpute.methods.task import Task

FEWEST_IN_AN_ARM = 10


def expand(task: Task) -> Completed:
    """Treat "missing" as one more level of each covariate (Zhao & Ding, arXiv:2108.00152).

    The level enters every term that the covariate does, so the result does not depend on the
    value that is filled in.
    """
    counts = task.counts
    designs = dict.fromkeys(counts.patterns, task.model.design)
    for axis in counts.incomplete_axes:
        designs = _add_missing_level(designs, axis)
    rows = from_designs(
        {d: design[..., None, None, :, :, None] for d, design in designs.items()},
        counts,
        task.model,
        failed=np.zeros(counts.replications, dtype=bool),
    )
    return Completed(_for_marginal_effects(rows, task) if task.model.groups else rows)


def unsupported(added: Floats, units: Floats) -> Bools:
    """Which added columns to leave out, so that every unit has a prediction in every arm.

    They are the interactions with the arm that rest on fewer than `FEWEST_IN_AN_ARM` units in some
    arm, and any that earlier columns span. The outcome plays no part. Axes: `added` (row, arm,
    column), `units` (row, arm, replication) and the result (column, replication).
    """
    by_arm = (added != added[:, :1]).any(axis=(0, 1))
    support = np.einsum("rc,raf->caf", added.any(axis=1), units).min(axis=1)
    kept = ~by_arm[:, None] | (support >= FEWEST_IN_AN_ARM)
    cells = CellDesign(added.reshape(-1, added.shape[2], 1))
    products = cells.crossproduct(units.reshape(-1, units.shape[2]))
    scale = kept / np.sqrt(np.maximum(np.diagonal(products).T, 1e-100))
    return np.diagonal(cholesky(products * scale * scale[:, None], ridge=1e-13)).T < 1e-4


def _for_marginal_effects(rows: Rows, task: Task) -> Rows:
    """Set the `unsupported` columns to 0. The value filled in then matters, and so is the mean."""
    added = rows.design[:, :, len(task.model.terms) :]
    if not added.size:
        return rows
    added = added * ~unsupported(added[..., 0], rows.counts.sum(axis=(2, 3), dtype=np.float64))
    means = mean.impute(task, "none").rows.design
    return replace(rows, design=np.concatenate([means, added], axis=2))


def _add_missing_level(designs: dict[Pattern, Floats], axis: int) -> dict[Pattern, Floats]:
    """Fill the covariate with its first level, and free every column that it would have moved."""
    moves = {
        d: np.concatenate(np.split(np.diff(design, axis=axis), design.shape[axis] - 1, axis), -1)
        for d, design in designs.items()
        if d[axis]
    }
    stacked = np.concatenate([move.reshape(-1, move.shape[-1]) for move in moves.values()])
    distinct = np.sort(np.unique(np.abs(stacked), axis=1, return_index=True)[1])
    new = distinct[stacked[:, distinct].any(axis=0)]
    return {
        d: np.concatenate(
            [design.take([0], axis), moves[d][..., new]]
            if d[axis]
            else [design, np.zeros((*design.shape[:-1], len(new)))],
            axis=-1,
        )
        for d, design in designs.items()
    }
