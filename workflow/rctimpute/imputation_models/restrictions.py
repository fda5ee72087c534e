"""Identifying restrictions: from the law of what is observed to the law of what is not.

A restriction takes log θ by pattern, with axes (*covariates, *batch), up to a constant and -inf
where the pattern takes no part. It returns the extrapolation f(x_mis | x_obs, d) of every
incomplete pattern, so the full-data law is θ times the extrapolation.
"""

from collections.abc import Callable, Mapping

import numpy as np

from rctimpute.counts import Floats, Pattern, fewest_missing_first, missing_axes
from rctimpute.imputation_models.em import maximum_likelihood

ByPattern = dict[Pattern, Floats]
Restriction = Callable[[ByPattern], ByPattern]


def _condition(log_weights: Floats, pattern: Pattern) -> tuple[Floats, Floats]:
    """Normalize over the missing covariates. Returns probabilities and the log of the total."""
    axes = missing_axes(pattern)
    peak = log_weights.max(axis=axes, keepdims=True)
    weights = np.exp(log_weights - peak)
    total = weights.sum(axis=axes, keepdims=True)
    return weights / total, np.log(total) + peak


def icin(log_theta: ByPattern, tilts: Mapping[int, Floats] | None = None) -> ByPattern:
    """Itemwise conditionally independent nonresponse (Sadinle & Reiter 2017).

    `tilts` departs from it: for a covariate's axis, the log odds ratio of being missing at each
    of its levels, given the other covariates and their missingness.
    """
    complete, *incomplete = fewest_missing_first(log_theta)
    eta: ByPattern = {}
    extrapolation = {}
    for pattern in incomplete:
        inherited = log_theta[complete]
        for other, term in eta.items():
            if set(missing_axes(other)) < set(missing_axes(pattern)):
                inherited = inherited + term
        for axis, tilt in (tilts or {}).items():
            if pattern[axis]:
                inherited = inherited + tilt.reshape(-1, *[1] * (inherited.ndim - axis - 1))
        extrapolation[pattern], log_total = _condition(inherited, pattern)
        takes_part = np.isfinite(log_theta[pattern])
        eta[pattern] = np.where(takes_part, log_theta[pattern] - log_total, 0.0)
    return extrapolation


def mar_onestep(log_theta: ByPattern) -> ByPattern:
    """The paper's closed form for MAR: one EM step from the complete cases. Exact under MCAR."""
    complete, *incomplete = fewest_missing_first(log_theta)
    log_joint = from_complete = log_theta[complete]
    for pattern in incomplete:
        log_margin = _condition(from_complete, pattern)[1]
        log_joint = np.logaddexp(log_joint, log_theta[pattern] + from_complete - log_margin)
    return {pattern: _condition(log_joint, pattern)[0] for pattern in incomplete}


def mar(log_theta: ByPattern) -> ByPattern:
    """Missing at random (Gill, van der Laan & Robins 1997): the fixed point of EM."""
    complete, *incomplete = fewest_missing_first(log_theta)
    if not incomplete:
        return {}
    # Each level of a trailing covariate that is never missing is a problem of its own.
    leading = 1 + max(axis for pattern in incomplete for axis in missing_axes(pattern))
    flat = {d: t.reshape(*t.shape[:leading], -1) for d, t in log_theta.items()}
    peak = np.max([t.max(axis=tuple(range(leading))) for t in flat.values()], axis=0)
    joint = maximum_likelihood({d: np.exp(t - peak) for d, t in flat.items()})
    joint = joint.reshape(log_theta[complete].shape)
    return {d: joint / joint.sum(axis=missing_axes(d), keepdims=True) for d in incomplete}


RESTRICTIONS: dict[str, Restriction] = {"icin": icin, "mar-onestep": mar_onestep, "mar": mar}
