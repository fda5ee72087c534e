"""From completed counts to estimates and intervals: logistic fits of many replications at once."""

from dataclasses import replace
from functools import partial

import numpy as np

from rctimpute.completed import Model, Rows
from rctimpute.counts import Floats
from rctimpute.estimation.intervals import Estimates, Inference, single_intervals, with_intervals
from rctimpute.estimation.linear import CellDesign
from rctimpute.estimation.logistic import Binomial, fit
from rctimpute.estimation.newton import BATCH_ELEMENTS, Curvature, Derivatives
from rctimpute.estimation.pooling import Pooled, pool
from rctimpute.estimation.profile_limits import profile
from rctimpute.estimation.standardization import standardize


def estimate(rows: Rows, model: Model, inference: Inference) -> Estimates:
    return with_intervals(fit_and_pool(rows, model, inference), inference.confidence)


def fit_and_pool(rows: Rows, model: Model, inference: Inference) -> Estimates | Pooled:
    """Fit the model to every imputation of every replication. What is pooled has no limits yet."""
    imputations, replications = rows.counts.shape[-2:]
    terms, quantities = len(model.terms), len(model.quantities)
    if rows.failed.all():
        return Estimates.unknown(quantities, replications)

    counts = rows.counts.reshape(-1, 2, 2, imputations * replications).astype(np.float64)
    design = rows.design if rows.design.shape[-1] == 1 else np.tile(rows.design, imputations)
    occupied = counts.any(axis=(2, 3))
    cells = counts[occupied]
    likelihood = Binomial(CellDesign(design[occupied]), cells[:, 1], cells.sum(1), inference.firth)
    fitted = fit(likelihood)
    values = np.where(fitted.estimable, fitted.beta, np.nan)[:terms]
    variances = fitted.variance[:terms]
    df = np.full((quantities, values.shape[1]), np.inf)
    if model.groups:
        effects, effect_variances, df[terms:] = standardize(
            design, counts, rows.membership, fitted, robust=not inference.firth
        )
        values, variances = np.vstack([values, effects]), np.vstack([variances, effect_variances])
    values[:, np.tile(rows.failed, imputations)] = np.nan
    variances = np.where(np.isnan(values), np.nan, variances)

    if imputations > 1:
        units = rows.counts[..., 0, :].sum(axis=(0, 1, 2), dtype=np.float64)
        small_sample = inference.degrees_of_freedom == "barnard-rubin"
        complete_df = np.maximum(units - design.shape[2], 1) if small_sample else None
        shape = (quantities, imputations, replications)
        by_imputation = (a.reshape(shape).swapaxes(0, 1) for a in (values, variances))
        return pool(next(by_imputation), next(by_imputation), complete_df)

    result = single_intervals(values, np.sqrt(variances), df, inference.confidence)
    if inference.interval == "profile":
        plain = _derivatives(replace(likelihood, firth=False), fitted.beta.T)[2]
        profile(
            result,
            lambda fits: partial(_derivatives, likelihood.select(fits)),
            fitted.beta.T,
            Curvature.of(plain),
            np.eye(terms, len(fitted.beta)),
            inference.confidence,
            at_once=max(1, BATCH_ELEMENTS // (len(cells) * terms)),
        )
    return result


def _derivatives(likelihood: Binomial, theta: Floats) -> Derivatives:
    """The likelihood as `newton` wants it, with the fit as the first axis."""
    score, weights = likelihood.score_and_weights(likelihood.design.times(theta.T))
    return likelihood.value(theta.T), score.T, likelihood.design.crossproduct(weights).T
