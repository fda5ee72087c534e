"""Newton's method on a batch of concave problems, for any outcome family."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rctimpute.counts import Bools, Floats

TOLERANCE = 1e-10
BATCH_ELEMENTS = 1_000_000  # in the largest array of a batch
_HALVINGS = 30

Derivatives = tuple[Floats, Floats, Floats]
"""The log-likelihood (batch), score (batch, parameter) and information (batch, *parameter * 2)."""
Objective = Callable[[Floats], Derivatives]


def apply(matrices: np.ndarray, vectors: Floats) -> Floats:
    """Each matrix times its own vector."""
    return (matrices @ vectors[..., None])[..., 0]


def regularized(information: Floats) -> Floats:
    """Add a ridge at the level of rounding, so that a singular matrix can still be solved."""
    diagonal, size = information.diagonal(axis1=1, axis2=2), information.shape[-1]
    typical = np.sort(diagonal)[:, size // 2, None]
    ridge = 1e-13 * (diagonal + typical + 1)
    return information + ridge[:, None] * np.eye(size)


def maximize(
    objective: Objective, start: Floats, tolerance: float = TOLERANCE, steps: int = 100
) -> tuple[Floats, Derivatives, Floats]:
    """Where Newton's steps end, the derivatives there, and twice what one more step would gain.

    They end when that gain is under the tolerance in every problem. A step that loses is halved.
    """
    theta, found = start, objective(start)
    for taken in range(steps + 1):
        value, score, information = found
        step = np.linalg.solve(regularized(information), score[..., None])[..., 0]
        decrement = np.vecdot(step, score)
        if taken == steps or not (decrement > tolerance).any():
            break
        step[~(decrement > tolerance)] = 0
        for _ in range(_HALVINGS):
            found = objective(theta + step)
            worse = ~(found[0] >= value - 1e-11 * (1 + np.abs(value)))
            if not worse.any():
                break
            step[worse] /= 2
        theta = theta + step
    return theta, found, decrement


@dataclass(frozen=True, eq=False)
class Curvature:
    """The information, split into the directions that the data determine and those they do not."""

    root: Floats  # R with RR' the pseudo-inverse: (batch, parameter, direction)
    flat: Floats  # the directions of collinearity or separation, likewise
    rank: Floats  # (batch)

    @classmethod
    def of(cls, information: Floats) -> "Curvature":
        """Columns must be scaled to a range near 1. Separation then leaves eigenvalues of 1e-10."""
        values, vectors = np.linalg.eigh(information)
        known = values > np.maximum(1e-7, 1e-11 * values[:, -1:])
        scale = known / np.sqrt(np.where(known, values, 1))
        return cls(vectors * scale[:, None], vectors * ~known[:, None], known.sum(axis=1) * 1.0)

    @property
    def covariance(self) -> Floats:
        return self.root @ self.root.swapaxes(1, 2)

    def determines(self, contrasts: Floats) -> Bools:
        """Whether the data fix each contrast, given as (batch, quantity, leading parameter)."""
        lost = contrasts @ self.flat[:, : contrasts.shape[-1]]
        return (lost**2).sum(axis=-1) < 1e-10 * (contrasts**2).sum(axis=-1)
