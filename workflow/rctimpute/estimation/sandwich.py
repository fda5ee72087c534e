"""Robust variances: HC2 for units, and for clusters CR2 with Bell and McCaffrey's (2002) df.

Everything is whitened by a root R of the inverse information. A cluster's correction is then
(I - Q)^(-1/2), where Q is its share of the information, and no matrix is as large as the cluster.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rctimpute.counts import Bools, Floats, Ints
from rctimpute.estimation.families.base import Canonical, Family
from rctimpute.estimation.intervals import inflation
from rctimpute.estimation.stacked import Stacked

_SAMPLED = 4


@dataclass(frozen=True)
class Fit:
    family: Family
    design: Stacked
    theta: Floats  # (batch, parameter)
    root: Floats  # (batch, parameter, direction)


def by_unit(fit: Fit, contrasts: Floats, direct: Floats, corrected: Bools) -> Floats:
    """The variances of whitened contrasts, from (batch, quantity, direction) to (batch, quantity).

    `direct` (batch, effect, unit) is what a unit adds to the last quantities other than through the
    fit. They are HC2 in the fits of a generalized linear model that are `corrected`, and else HC0.
    """
    family, design = fit.family, fit.design
    along = contrasts @ fit.root.swapaxes(1, 2)
    if not isinstance(family, Canonical):
        influence = along @ family.scores(design, fit.theta)[0]
        return np.vecdot(influence, influence)

    along, root = along[..., : len(design)], fit.root[:, : len(design)]
    residuals, weights = family.residuals(design, fit.theta)
    if corrected.any():
        leverage = weights * design.quadratic(root @ root.swapaxes(1, 2))
        residuals *= inflation(leverage * corrected[:, None])
    variances = np.vecdot(along @ design.crossproduct(residuals**2), along)
    if effects := direct.shape[1]:
        through_fit = design.times(along[:, -effects:]) * residuals[:, None]
        variances[:, -effects:] += np.vecdot(direct, direct + 2 * through_fit)
    return np.maximum(variances, 0)


def effective_units(fit: Fit, contrasts: Floats) -> Floats:
    """How many units the HC2 variance of each of the `contrasts` (term, column) rests on.

    These are Bell and McCaffrey's df, but for the small correlation between residuals. They are
    taken from the first fits of the batch, whose designs are much like the rest.
    """
    if not isinstance(fit.family, Canonical):
        return np.full(len(contrasts), np.inf)
    design, first = fit.design.with_moving(fit.design.moving[:_SAMPLED]), slice(_SAMPLED)
    root = fit.root[first, : len(design)]
    along = contrasts @ root @ root.swapaxes(1, 2)
    weights = fit.family.residuals(fit.design, fit.theta)[1][first]
    shares = design.times(along) ** 2 * weights[:, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        return 1 / (np.vecdot(shares, shares) / shares.sum(axis=-1) ** 2).mean(axis=0)


def _of_equal_size(clusters: Ints) -> Iterator[Ints]:
    """Units with axes (cluster, member), for each size of cluster."""
    order = np.argsort(clusters, kind="stable")
    sizes = np.bincount(clusters)[clusters[order]]
    return (order[sizes == size].reshape(-1, size) for size in np.unique(sizes))


def _working_rows(fit: Fit, weights: Floats) -> Floats:
    """The whitened rows of the weighted least squares that is locally the same as the fit."""
    rows = fit.design.dense()
    if not fit.family.intercept:
        given = fit.family.outcome.strata
        strata = np.zeros(rows.shape[2], dtype=np.int64) if given is None else given
        members = 1.0 * (strata[:, None] == np.arange(strata.max() + 1))
        totals = np.maximum(weights @ members, 1e-300)[:, None]
        rows -= ((rows * weights[:, None]) @ members / totals).take(strata, axis=2)
    rows *= np.sqrt(weights)[:, None]
    return fit.root[:, : len(fit.design)].swapaxes(1, 2) @ rows


def _leverages(rows: Floats) -> tuple[Floats, Floats]:
    """The eigenvalues and eigenvectors of each cluster's Q, from (..., direction, member)."""
    if rows.shape[-2] <= rows.shape[-1]:
        return np.linalg.eigh(rows @ rows.swapaxes(-1, -2))
    basis, singular, _ = np.linalg.svd(rows, full_matrices=False)
    return singular**2, basis


def by_cluster(
    fit: Fit, contrasts: Floats, direct: Floats, clusters: Ints
) -> tuple[Floats, Floats]:
    """The variances and their degrees of freedom, with the arguments and axes of `by_unit`."""
    scores, weights = fit.family.scores(fit.design, fit.theta)
    rows, root = _working_rows(fit, weights), fit.root[:, : scores.shape[1]]
    terms = contrasts.shape[1] - direct.shape[1]
    variance, trace, squares = np.zeros((3, *contrasts.shape[:2]))
    shared = np.zeros((*contrasts.shape, contrasts.shape[-1]))
    for members in _of_equal_size(clusters):
        # Axes are (batch, cluster, quantity, direction).
        leverage, basis = _leverages(rows.take(members, axis=2).swapaxes(1, 2))
        leverage = leverage[:, :, None]
        along, factor = contrasts[:, None] @ basis, inflation(leverage)
        corrected = contrasts[:, None] + (along * (factor - 1)) @ basis.swapaxes(2, 3)
        totals = scores.take(members, axis=2).sum(axis=-1).swapaxes(1, 2) @ root
        influence = np.vecdot(corrected, totals[:, :, None])
        influence[..., terms:] += direct.take(members, axis=2).sum(axis=-1).swapaxes(1, 2)
        variance += (influence**2).sum(axis=1)
        # Satterthwaite's df, from the traces of the clusters' covariance matrix and its square.
        along *= factor
        spill = (along * leverage) @ basis.swapaxes(2, 3)
        whole, spilt = np.vecdot(along * leverage, along), np.vecdot(spill, spill)
        trace += (whole - spilt).sum(axis=1)
        squares += (whole**2 - 2 * whole * spilt).sum(axis=1)
        shared += spill.transpose(0, 2, 3, 1) @ spill.swapaxes(1, 2)
    squares += (shared**2).sum(axis=(2, 3))
    return variance, np.maximum(trace**2 / np.maximum(squares, 1e-300), 1)
