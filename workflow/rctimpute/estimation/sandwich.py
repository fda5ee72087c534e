"""Robust variances: HC2 for units, and for clusters CR2 with Bell and McCaffrey's (2002) df.

Everything is whitened by a root R of the inverse information. A cluster's correction is then
(I - Q)^(-1/2), where Q is its share of the information, and no matrix is as large as the cluster.
"""

from collections.abc import Iterator

import numpy as np

from rctimpute.counts import Floats, Ints

_FULL_LEVERAGE = 1 - 1e-8


def _inflation(leverage: Floats) -> Floats:
    """A unit or direction that is fitted exactly has no residual to inflate."""
    return (leverage < _FULL_LEVERAGE) / np.sqrt(1 - np.minimum(leverage, _FULL_LEVERAGE))


def by_unit(influence: Floats, direct: Floats, whitened_rows: Floats | None) -> Floats:
    """Axes: `influence` and `direct` (batch, quantity, unit); the rows (batch, direction, unit).

    `direct` is what a unit adds to a quantity other than through the fit. Without rows, it is HC0.
    """
    if whitened_rows is not None:
        leverage = np.einsum("bdn,bdn->bn", whitened_rows, whitened_rows)
        influence = influence * _inflation(leverage)[:, None]
    total = influence + direct
    return np.einsum("bqn,bqn->bq", total, total)


def _of_equal_size(clusters: Ints) -> Iterator[Ints]:
    """Units with axes (cluster, member), for each size of cluster."""
    order = np.argsort(clusters, kind="stable")
    sizes = np.bincount(clusters)[clusters[order]]
    return (order[sizes == size].reshape(-1, size) for size in np.unique(sizes))


def by_cluster(
    contrasts: Floats, scores: Floats, direct: Floats, rows: Floats, clusters: Ints
) -> tuple[Floats, Floats]:
    """Variances and degrees of freedom, as (batch, quantity), from whitened arrays.

    Axes: `contrasts` (batch, quantity, direction); `scores` and `rows` (batch, direction, unit).
    """
    variance, trace, squares = np.zeros((3, *contrasts.shape[:2]))
    shared = np.zeros((*contrasts.shape, contrasts.shape[-1]))
    for members in _of_equal_size(clusters):
        own = rows[:, :, members].swapaxes(1, 2)  # (batch, cluster, direction, member)
        basis, singular, _ = np.linalg.svd(own, full_matrices=False)
        leverage = singular[:, :, None] ** 2
        along, inflation = contrasts[:, None] @ basis, _inflation(leverage)
        corrected = contrasts[:, None] + (along * (inflation - 1)) @ basis.swapaxes(2, 3)
        influence = np.einsum("bgqd,bdg->bqg", corrected, scores[:, :, members].sum(axis=-1))
        variance += ((influence + direct[:, :, members].sum(axis=-1)) ** 2).sum(axis=-1)
        # Satterthwaite's df, from the traces of the clusters' covariance matrix and its square.
        spill = (along * inflation * leverage) @ basis.swapaxes(2, 3)
        whole, spilt = ((along * inflation) ** 2 * leverage).sum(axis=-1), (spill**2).sum(axis=-1)
        trace += (whole - spilt).sum(axis=1)
        squares += (whole**2 - 2 * whole * spilt).sum(axis=1)
        shared += spill.transpose(0, 2, 3, 1) @ spill.swapaxes(1, 2)
    squares += (shared**2).sum(axis=(2, 3))
    return variance, np.maximum(trace**2 / np.maximum(squares, 1e-300), 1)
