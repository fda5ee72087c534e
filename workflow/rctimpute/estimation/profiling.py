"""Profile-likelihood intervals, and the likelihood-ratio tests that agree with them."""

import numpy as np

from rctimpute.counts import Floats
from rctimpute.estimation.logistic import Fit, Likelihood, maximize

_STEPS = 50


def _deviance_at(
    likelihood: Likelihood, fitted: Fit, term: int, value: Floats, start: Floats
) -> tuple[Floats, Floats]:
    """The profile deviance with `term` held at `value`, and the coefficients that attain it."""
    start = start.copy()
    start[term] = value
    beta, converged = maximize(likelihood, start, fixed=term)
    deviance = 2 * (likelihood.value(fitted.beta) - likelihood.value(beta))
    return np.where(converged, np.maximum(deviance, 0), np.nan), beta


def _finite_start(fitted: Fit) -> Floats:
    """A diverged coefficient has no curvature left to start Newton's method from."""
    return np.where(fitted.estimable.all(axis=0), fitted.beta, 0.0)


def profile_limit(likelihood: Likelihood, fitted: Fit, term: int, z: float) -> Floats:
    """Where the signed root of the deviance equals z. NaN if the term is not estimable.

    The deviance is convex, so Newton's method closes in on the limit from outside.
    """
    open_ = fitted.estimable[term].copy()
    limit = np.full(open_.shape, np.nan)
    value = np.where(open_, fitted.beta[term] + z * np.sqrt(fitted.variance[term]), 0.0)
    for _ in range(_STEPS):
        deviance, beta = _deviance_at(likelihood, fitted, term, value, _finite_start(fitted))
        reached = open_ & (np.abs(deviance - z**2) < 1e-6)
        limit[reached] = value[reached]
        open_ &= ~reached & np.isfinite(deviance)
        if not open_.any():
            break
        slope = -2 * likelihood.score_and_weights(likelihood.design.times(beta))[0][term]
        value[open_] -= np.clip((deviance - z**2)[open_] / slope[open_], -5, 5)
    return limit


def likelihood_ratio(likelihood: Likelihood, fitted: Fit, term: int) -> Floats:
    """The chi-squared statistic for the term being 0."""
    zero = np.zeros(fitted.beta.shape[-1])
    return _deviance_at(likelihood, fitted, term, zero, _finite_start(fitted))[0]
