"""EM for a multinomial table seen through several margins, on many tables at once."""

import numpy as np

from rctimpute.counts import Floats, Pattern, missing_axes
from rctimpute.errors import MethodError

TOLERANCE = 1e-8
CYCLES = 5000
# Where the complete cases leave the table unidentified, the likelihood is all but flat and EM
# creeps along it. Past PATIENCE cycles, a log-likelihood per unit within FLAT of its maximum is
# enough, and that allowance widens with the square of the cycles spent.
PATIENCE, FLAT = 100, 1e-6
_SMALLEST = 1e-300


def _gradient(joint: Floats, theta: dict[Pattern, Floats]) -> Floats:
    """Of the log-likelihood. EM multiplies by it, and its maximum less 1 bounds what is to gain."""
    total = np.zeros(joint.shape)
    for pattern, share in theta.items():
        total += share / joint.sum(axis=missing_axes(pattern), keepdims=True)
    return total


def _step(joint: Floats, theta: dict[Pattern, Floats]) -> Floats:
    return np.maximum(joint * _gradient(joint, theta), _SMALLEST)


def _log_likelihood(joint: Floats, theta: dict[Pattern, Floats]) -> Floats:
    cells = tuple(range(joint.ndim - 1))
    margins = ((t, joint.sum(axis=missing_axes(d), keepdims=True)) for d, t in theta.items())
    return np.sum([(share * np.log(margin)).sum(axis=cells) for share, margin in margins], axis=0)


def maximum_likelihood(weights: dict[Pattern, Floats]) -> Floats:
    """Axes are (*covariates, table). Sped up by SQUAREM (Varadhan & Roland 2008)."""
    shape = np.broadcast_shapes(*(weight.shape for weight in weights.values()))
    cells = tuple(range(len(shape) - 1))
    total = sum(weight.sum(axis=cells) for weight in weights.values())
    theta = {pattern: weight / total for pattern, weight in weights.items()}
    result, active, reach = np.empty(shape), np.arange(shape[-1]), np.full(shape[-1], 4.0)
    joint = _step(np.ones(shape), theta)
    for cycle in range(CYCLES):
        once = _step(joint, theta)
        twice = _step(once, theta)
        result[..., active] = twice
        moving = np.abs(twice - once).max(axis=cells) > TOLERANCE
        if cycle > PATIENCE:
            moving &= _gradient(twice, theta).max(axis=cells) - 1 > FLAT * (cycle / PATIENCE) ** 2
        if not moving.any():
            return result
        if not moving.all():
            theta = {pattern: share.compress(moving, -1) for pattern, share in theta.items()}
            active, reach, joint, once, twice = (
                array.compress(moving, -1) for array in (active, reach, joint, once, twice)
            )
        change, curvature = once - joint, twice - 2 * once + joint
        ratio = (change**2).sum(axis=cells) / ((curvature**2).sum(axis=cells) + 1e-100)
        length = np.clip(np.sqrt(ratio), 1, reach)
        # EM is slow to leave zero, so a leap may shrink a cell only so far.
        leap = np.maximum(joint + 2 * length * change + length**2 * curvature, twice / 4)
        leap = _step(leap, theta)
        better = _log_likelihood(leap, theta) >= _log_likelihood(twice, theta) - 1e-14
        joint = np.where(better, leap, twice)
        reach = np.where(better, np.maximum(reach, 4 * length), np.maximum(length / 4, 2))
    raise MethodError(
        f"EM for the restriction 'mar' did not settle in {CYCLES} cycles: the complete cases "
        "are too few to identify it. Use fewer covariates or levels, or 'mar-onestep'."
    )
