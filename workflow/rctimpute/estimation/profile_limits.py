"""Profile-likelihood limits of contrasts, and their likelihood-ratio tests, for any family."""

import numpy as np

from rctimpute.counts import Floats
from rctimpute.estimation.newton import Curvature, Derivatives, Objective, apply, maximize

_STEPS = 50


def _held_at(
    objective: Objective, start: Floats, contrasts: Floats
) -> tuple[Floats, Floats, Floats]:
    """The maximum with each contrast held where `start` has it, its value, and its slope there."""
    unit = contrasts / np.linalg.norm(contrasts, axis=1, keepdims=True)
    along = unit[:, :, None] * unit[:, None]
    free, slope = np.eye(start.shape[1]) - along, np.empty(len(start))

    def constrained(theta: Floats) -> Derivatives:
        value, score, information = objective(theta)
        slope[:] = (score * contrasts).sum(axis=1) / (contrasts**2).sum(axis=1)
        return value, apply(free, score), free @ information @ free + along

    theta, (value, _, _), converged = maximize(constrained, start, tolerance=1e-8)
    return theta, np.where(converged, value, np.nan), slope


def _ridge(curvature: Curvature, contrasts: Floats) -> tuple[Floats, Floats]:
    """How the parameters follow each contrast near the maximum, and its standard error."""
    follows = contrasts @ curvature.root[0] @ curvature.root[0].T
    variance = (follows * contrasts).sum(axis=1)
    return follows / variance[:, None], np.sqrt(variance)


def _finite(theta: Floats, curvature: Curvature) -> Floats:
    """A diverged coefficient has no curvature left to start Newton's method from."""
    flat = curvature.flat[0]
    return theta - flat @ (flat.T @ theta)


def profile_limits(
    objective: Objective, theta: Floats, curvature: Curvature, contrasts: Floats, z: float
) -> Floats:
    """Where the signed root of the deviance is z, by Newton's method on the convex deviance."""
    top = objective(theta[None])[0]
    follows, se = _ridge(curvature, contrasts)
    points = _finite(theta, curvature) + follows * (z * se)[:, None]
    limits, open_ = np.full(len(contrasts), np.nan), np.arange(len(contrasts))
    for _ in range(_STEPS):
        points, value, slope = _held_at(objective, points, contrasts[open_])
        excess = 2 * (top - value) - z**2
        with np.errstate(divide="ignore", invalid="ignore"):
            move = np.clip(excess / (2 * slope), -3 * se[open_], 3 * se[open_])
        points = points + follows[open_] * move[:, None]
        # The error left by a step is of the order of the square of this.
        reached = np.abs(excess) < 3e-3
        limits[open_[reached]] = (points * contrasts[open_]).sum(axis=1)[reached]
        going = ~reached & np.isfinite(move)
        if not going.any():
            break
        open_, points = open_[going], points[going]
    return limits


def likelihood_ratios(
    objective: Objective, theta: Floats, curvature: Curvature, contrasts: Floats
) -> Floats:
    """The chi-squared statistic for each contrast being 0."""
    follows, _ = _ridge(curvature, contrasts)
    start = _finite(theta, curvature) - follows * (contrasts @ theta)[:, None]
    return np.maximum(2 * (objective(theta[None])[0] - _held_at(objective, start, contrasts)[1]), 0)
