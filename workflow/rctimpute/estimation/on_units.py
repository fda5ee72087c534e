"""From completed units to estimates and intervals, for every family of outcome."""

import numpy as np

from rctimpute.counts import Floats
from rctimpute.estimation import sandwich
from rctimpute.estimation.data_sets import Batch, DataSets
from rctimpute.estimation.families.base import Canonical
from rctimpute.estimation.intervals import (
    Estimates,
    Inference,
    single_intervals,
    small_trial_df,
    with_intervals,
)
from rctimpute.estimation.marginal import marginal_effects
from rctimpute.estimation.newton import BATCH_ELEMENTS, Curvature, apply
from rctimpute.estimation.pooling import pool
from rctimpute.estimation.profile_limits import profile
from rctimpute.units import Filled


def estimate(filled: Filled, inference: Inference) -> Estimates:
    """Fit the model to every imputation, and pool. Arrays have axes (quantity, 1)."""
    sets, units = DataSets(filled), len(filled.units)
    start = sets.family.start(sets.columns)
    fits: list[Floats] = []
    at_once = max(1, BATCH_ELEMENTS // (units * len(start)))
    for batch in sets.batches(at_once):
        starts = start[None].repeat(len(batch.design.moving), axis=0)
        theta, curvature, converged = batch.family.fit(batch.design, starts, inference.firth)
        found = _quantities(sets, batch, theta, curvature, inference)
        if not fits and filled.imputations > 1:  # A single fit keeps the df of other software.
            ceiling = _most_df(sets, batch, theta, curvature, inference)
        fits.append(np.where(converged[:, None] & np.isfinite(found[0]), found, np.nan))
        if converged[0] and curvature.rank[0] == len(start):
            start = theta[0]
    values, variances, df = np.concatenate(fits, axis=1)[..., None]

    if len(values) > 1:
        complete_df = np.where(np.isinf(df), max(units - sets.columns, 1), df).mean(axis=0)
        complete_df[: len(ceiling)] = np.fmin(complete_df[: len(ceiling)], ceiling[:, None])
        # Few clusters limit the degrees of freedom, whichever rule was asked for.
        limited = inference.degrees_of_freedom == "barnard-rubin" or sets.clusters is not None
        pooled = pool(values, variances, complete_df if limited else None)
        return with_intervals(pooled, inference.confidence)

    result = single_intervals(values[0], np.sqrt(variances[0]), df[0], inference.confidence)
    if inference.interval == "profile":
        objective = batch.family.objective(batch.design, inference.firth)
        contrasts = sets.contrasts @ np.eye(sets.columns, len(start))
        level = inference.confidence
        profile(result, lambda _: objective, theta, curvature, contrasts, level, at_once)
    return result


def _most_df(
    sets: DataSets, batch: Batch, theta: Floats, curvature: Curvature, inference: Inference
) -> Floats:
    """For each term, the degrees of freedom that its leverages leave to an HC2 variance."""
    if inference.se != "robust" or sets.clusters is not None:
        return np.empty(0)
    fit = sandwich.Fit(batch.family, batch.design, theta, curvature.root)
    return sandwich.effective_units(fit, sets.contrasts)


def _quantities(
    sets: DataSets, batch: Batch, theta: Floats, curvature: Curvature, inference: Inference
) -> Floats:
    """Estimates, variances and degrees of freedom, each with axes (imputation, quantity)."""
    family, design, terms = batch.family, batch.design, len(sets.contrasts)
    beta, units = theta[:, : len(design)], len(sets.order)
    contrasts = (sets.contrasts * family.scale)[None].repeat(len(theta), axis=0)
    values, direct = apply(contrasts, beta), np.zeros((len(theta), 0, units))
    if sets.model.groups:
        assert isinstance(family, Canonical)
        arms = [sets.in_arm(batch, arm) for arm in range(sets.filled.units.arm.size)]
        effects, gradients, direct = marginal_effects(family, arms, sets.membership(batch), beta)
        values, contrasts = np.hstack([values, effects]), np.hstack([contrasts, gradients])

    whitened = contrasts @ curvature.root[:, : len(design)]
    dispersion = family.dispersion(design, theta, curvature.rank)
    variances = np.vecdot(whitened, whitened) * dispersion[:, None]
    variances[:, terms:] += np.vecdot(direct, direct)

    # A marginal effect does not lean on the model, but a penalized fit needs its variance.
    robust = inference.se == "robust"
    first_robust = 0 if robust else values.shape[1] if inference.firth else terms
    df, small = np.full(values.shape, np.inf), small_trial_df(units, curvature.rank)
    df[:, 0 if family.overdispersed else first_robust :] = small[:, None]
    if family.estimates_dispersion:
        df[:] = np.where(units > curvature.rank, units - curvature.rank, np.nan)[:, None]

    fit = sandwich.Fit(family, design, theta, curvature.root)
    if sets.clusters is not None and robust:
        variances, df = sandwich.by_cluster(fit, whitened, direct, sets.clusters)
    elif first_robust < values.shape[1]:
        corrected = np.isfinite(small) | robust | family.robust
        chosen = whitened[:, first_robust:]
        variances[:, first_robust:] = sandwich.by_unit(fit, chosen, direct, corrected)
    known = curvature.determines(contrasts) & ~np.isnan(df)
    return np.array([np.where(known, values, np.nan), variances, df])
