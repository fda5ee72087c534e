"""Draws from the normal approximation to a posterior that changes a little with every sweep."""

from collections.abc import Callable

import numpy as np

from rctimpute.counts import Floats
from rctimpute.estimation.newton import Derivatives, Objective, apply, maximize

# In coefficients of predictors that range over about 1: how far the mode may drift before its
# curvature is computed again, and the longest step that is trusted to have reached the mode.
_DRIFT, _TRUSTED = 0.25, 1.0
_CLOSE = 0.1
_PARAMETERS_A_DRAW = 50  # Among hundreds, one always drifts, and the curvature is dear: so wait.
_SETTLED = 5  # By this draw the starting values have left the data.


class Posterior:
    """Each draw takes one Newton step from the last mode. The prior is normal, centred on 0."""

    def __init__(self, start: Floats, precision: Floats) -> None:
        self.mode, self.precision, self.prior = start, precision, np.diag(precision)
        self.anchor, self.root = np.full(start.shape, np.inf), np.zeros(0)
        self.draws = self.factored = 0

    def draw(
        self,
        objective: Objective,
        rng: np.random.Generator,
        score: Callable[[Floats], Floats] | None = None,
        dispersion: Callable[[Floats], Floats] | None = None,
    ) -> Floats:
        """`score` spares the information while the mode stays put, which at large n it does."""

        def penalized(theta: Floats) -> Derivatives:
            value, slope, information = objective(theta)
            pull = self.precision * theta
            return value - (pull * theta).sum(axis=1) / 2, slope - pull, information + self.prior

        self.draws += 1
        recent = self.draws - self.factored < len(self.precision) // _PARAMETERS_A_DRAW
        near = np.abs(self.mode - self.anchor).max() < _DRIFT
        if score and self.draws not in (1, _SETTLED) and (near or recent):
            slope = score(self.mode) - self.precision * self.mode
        else:
            _, slope, information = penalized(self.mode)
            self._factor(information)
        step = apply(self.root, apply(self.root.swapaxes(1, 2), slope))
        if not np.abs(step).max() < _TRUSTED:
            self.mode, (_, slope, information), _ = maximize(penalized, self.mode, _CLOSE)
            self._factor(information)
            step = apply(self.root, apply(self.root.swapaxes(1, 2), slope))
        self.mode = self.mode + step
        noise = apply(self.root, rng.standard_normal(step.shape))
        return self.mode + (
            noise * np.sqrt(dispersion(self.mode))[:, None] if dispersion else noise
        )

    def _factor(self, information: Floats) -> None:
        self.anchor, self.root = self.mode, inverse_root(information)
        self.factored = self.draws


def inverse_root(precision: Floats) -> Floats:
    """R with RR' the inverse, for each matrix of a batch."""
    from scipy.linalg.lapack import dtrtri  # NumPy has no triangular inverse.

    return np.array([dtrtri(lower.T)[0] for lower in np.linalg.cholesky(precision)])
