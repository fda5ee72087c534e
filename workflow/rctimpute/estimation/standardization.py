"""Marginal risk differences and risk ratios, by averaging each unit's predicted risks."""

import numpy as np

from rctimpute.counts import Bools, Floats
from rctimpute.estimation.intervals import inflation, small_trial_df
from rctimpute.estimation.linear import CellDesign
from rctimpute.estimation.logistic import INFINITE_VARIANCE, LogisticFit, expit

_NO_EVENTS = 1e-4


def standardize(
    design: Floats, counts: Floats, membership: Bools, fitted: LogisticFit, robust: bool
) -> tuple[Floats, Floats, Floats]:
    """Estimates and variances (effect, fit), in the order of `Model.effects`, and their df (fit).

    Axes: design (row, arm, term, fit or 1), counts (row, arm, outcome, fit), membership
    (row, group). The variance allows for the sampling of the covariates. The `robust` one is the
    sum of squared influence values, and does not need the model to be right; but it collapses in
    an arm with no events, so a penalized fit needs the model's own.
    """
    arms = [CellDesign(design[:, arm]) for arm in (0, 1)]
    risk = np.stack([expit(arm.times(fitted.beta)) for arm in arms], axis=1)
    residual = np.stack([-risk, 1 - risk], axis=2)
    # In a small trial, each residual is inflated by its leverage (HC2).
    spread = np.stack([arm.quadratic(fitted.covariance) for arm in arms], axis=1)
    leverage, sizes = risk * (1 - risk) * spread, counts.sum(axis=2)
    df = small_trial_df(sizes.sum(axis=(0, 1)), (sizes * leverage).sum(axis=(0, 1)).round())
    df = df if robust else np.full(df.shape, np.inf)
    residual *= inflation(leverage * np.isfinite(df))[:, :, None]
    estimates, variances = [], []
    with np.errstate(divide="ignore", invalid="ignore"):
        for member in membership.T:
            units = counts.sum(axis=(1, 2))
            weight = member[:, None] / (member[:, None] * units).sum(axis=0)
            mean = np.einsum("rf,raf->af", weight * units, risk)
            slope = (weight * units)[:, None] * risk * (1 - risk)
            # With no events in either arm, or only events, an effect and its error are rounding.
            varies = (
                np.einsum("rf,raf->f", member[:, None] * units, risk * (1 - risk))
            ) > _NO_EVENTS
            for value, contrast in (
                (mean[1] - mean[0], np.array([[-1.0], [1.0]])),
                (np.log(mean[1] / mean[0]), np.array([[-1.0], [1.0]]) / mean),
            ):
                gradient = sum(arms[a].transposed_times(slope[:, a]) * contrast[a] for a in (0, 1))
                direction = np.einsum("ijf,jf->if", fitted.covariance, gradient)
                through_fit = np.stack([arm.times(direction) for arm in arms], axis=1)
                direct = weight * ((risk - mean) * contrast).sum(axis=1)
                influence = direct[:, None, None] + through_fit[:, :, None] * residual
                from_model = (direction * gradient).sum(axis=0)
                estimable = (from_model < INFINITE_VARIANCE) & varies & fitted.converged
                estimates.append(np.where(estimable, value, np.nan))
                variances.append(
                    (counts * influence**2).sum(axis=(0, 1, 2))
                    if robust
                    else from_model + (units * direct**2).sum(axis=0)
                )
    return np.array(estimates), np.array(variances), df
