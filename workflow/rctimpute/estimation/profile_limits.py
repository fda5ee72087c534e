"""Profile-likelihood limits of contrasts, and their likelihood-ratio tests, on counts or units."""

from collections.abc import Callable

import numpy as np

from rctimpute.counts import Floats, Ints
from rctimpute.estimation.intervals import Estimates, normal_p_value, normal_quantile
from rctimpute.estimation.newton import Curvature, Derivatives, Objective, apply, maximize

_ROUNDS, _STEPS = 100, 3  # After each round's steps, the problems that are solved drop out.
_TOLERANCE = 1e-8
_SIDES = np.array([-1.0, 1.0, 0.0])  # the lower limit, the upper limit, and the test of 0


def profile(
    result: Estimates,
    objective_of: Callable[[Ints], Objective],
    theta: Floats,
    curvature: Curvature,
    contrasts: Floats,
    confidence: float,
    at_once: int,
) -> None:
    """Put profile limits and their tests in the place of Wald's, in the first rows of `result`.

    `theta` has axes (fit, parameter) and `contrasts` (term, parameter). `objective_of` gives the
    objective of the fits that it is handed, `at_once` of them at most.
    """
    top, z = objective_of(np.arange(len(theta)))(theta)[0], normal_quantile(confidence)
    # A diverged coefficient has no curvature left to start Newton's method from.
    finite = theta - apply(curvature.flat, apply(curvature.flat.swapaxes(1, 2), theta))
    follows = contrasts @ curvature.covariance  # (fit, term, parameter)
    known = np.isfinite(result.estimate[: len(contrasts)])
    terms, fits, sides = np.nonzero(known[..., None].repeat(3, axis=2))
    found = np.empty(len(terms))
    for part in (slice(first, first + at_once) for first in range(0, len(terms), at_once)):
        own, contrast, side = fits[part], contrasts[terms[part]], _SIDES[sides[part]]
        ridge = follows[own, terms[part]]
        ridge = ridge / np.sqrt(np.vecdot(ridge, contrast))[:, None]  # for a standard error
        se, estimate = np.vecdot(ridge, contrast), np.vecdot(finite[own], contrast)
        start = finite[own] + ridge * np.where(side, side * z, -estimate / se)[:, None]
        found[part] = _search(objective_of, own, top[own], start, contrast, ridge, np.abs(side) * z)
    where = np.nonzero(known)
    result.ci_low[where], result.ci_high[where], statistic = found.reshape(-1, 3).T
    result.df[where] = np.inf
    result.p_value[where] = normal_p_value(np.sqrt(np.maximum(statistic, 0)))


def _search(
    objective_of: Callable[[Ints], Objective],
    fits: Ints,
    top: Floats,
    points: Floats,
    contrasts: Floats,
    ridges: Floats,
    z: Floats,
) -> Floats:
    """Each contrast's value where the deviance is z², or if z is 0 the deviance where it starts.

    The deviance is convex, so Newton's method closes in on a limit from outside.
    """
    found, open_ = np.full(len(fits), np.nan), np.arange(len(fits))
    for _ in range(_ROUNDS):
        contrast, ridge, is_test = contrasts[open_], ridges[open_], z[open_] == 0
        points, value, slope = _held_at(objective_of(fits[open_]), points, contrast)
        excess = 2 * (top[open_] - value) - z[open_] ** 2
        with np.errstate(divide="ignore", invalid="ignore"):
            move = np.clip(excess / (2 * slope * np.vecdot(ridge, contrast)), -3, 3)
        move = np.where(np.isnan(value), 0, move)
        points = points + ridge * move[:, None]
        # The error left by a step is of the order of the square of the excess.
        reached = np.abs(excess) < np.where(is_test, np.inf, 1e-3)
        found[open_[reached]] = np.where(is_test, excess, np.vecdot(points, contrast))[reached]
        going = ~reached & np.isfinite(move)
        if not going.any():
            break
        open_, points = open_[going], points[going]
    return found


def _held_at(
    objective: Objective, start: Floats, contrasts: Floats
) -> tuple[Floats, Floats, Floats]:
    """Step towards the maximum with each contrast held where `start` has it.

    Returns the point, the value there (NaN short of the maximum), and its slope in the contrast.
    """
    dual = contrasts / np.vecdot(contrasts, contrasts)[:, None]
    along = dual[:, :, None] * contrasts[:, None]
    free, slope = np.eye(start.shape[1]) - along, np.empty(len(start))

    def constrained(theta: Floats) -> Derivatives:
        value, score, information = objective(theta)
        slope[:] = np.vecdot(score, dual)
        return value, apply(free, score), free @ information @ free + along

    theta, (value, _, _), gain = maximize(constrained, start, _TOLERANCE, _STEPS)
    return theta, np.where(gain <= _TOLERANCE, value, np.nan), slope
