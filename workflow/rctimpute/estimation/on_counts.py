"""From completed data to estimates and intervals: the one place that knows the outcome model."""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from rctimpute.completed import Model, Rows
from rctimpute.counts import Floats
from rctimpute.estimation.linear import Design
from rctimpute.estimation.logistic import Likelihood, fit
from rctimpute.estimation.pooling import Pooled, pool
from rctimpute.estimation.profiling import likelihood_ratio, profile_limit
from rctimpute.estimation.standardization import effect_names, standardize

LEVEL = 0.95
_UPPER = (1 + LEVEL) / 2
_Z = NormalDist().inv_cdf(_UPPER)
_normal_p_value = np.vectorize(lambda z: math.erfc(abs(z) / math.sqrt(2)), otypes=[float])


@dataclass(frozen=True)
class Inference:
    firth: bool = False
    interval: str = "wald"  # or "profile"; multiple imputations are always pooled
    degrees_of_freedom: str = "rubin"  # or "barnard-rubin"


@dataclass(frozen=True)
class Estimates:
    """Arrays have axes (quantity, replication), and are NaN where nothing can be estimated."""

    estimate: Floats
    se: Floats
    ci_low: Floats
    ci_high: Floats
    p_value: Floats
    df: Floats
    fmi: Floats


def quantity_names(model: Model) -> list[str]:
    return [*model.terms, *effect_names(model.groups)]


def estimate(rows: Rows, model: Model, inference: Inference) -> Estimates:
    """Fit the model to every imputation of every replication, and pool."""
    imputations, replications = rows.counts.shape[-2:]
    terms, quantities = len(model.terms), len(quantity_names(model))
    if rows.failed.all():
        return Estimates(*np.full((7, quantities, replications), np.nan))

    counts = rows.counts.reshape(-1, 2, 2, imputations * replications).astype(np.float64)
    design = rows.design if rows.design.shape[-1] == 1 else np.tile(rows.design, imputations)
    occupied = counts.any(axis=(2, 3))
    cells = counts[occupied]
    likelihood = Likelihood(Design(design[occupied]), cells[:, 1], cells.sum(1), inference.firth)
    fitted = fit(likelihood)
    values = np.where(fitted.estimable, fitted.beta, np.nan)[:terms]
    variances = fitted.variance[:terms]
    if model.groups:
        effects, effect_variances = standardize(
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
        return _t_intervals(pool(next(by_imputation), next(by_imputation), complete_df))

    result = _wald_intervals(values, np.sqrt(variances))
    if inference.interval == "profile":
        for term in range(terms):
            known = np.isfinite(values[term])
            statistic = likelihood_ratio(likelihood, fitted, term)
            result.ci_low[term, known] = profile_limit(likelihood, fitted, term, -_Z)[known]
            result.ci_high[term, known] = profile_limit(likelihood, fitted, term, _Z)[known]
            result.p_value[term, known] = _normal_p_value(np.sqrt(statistic[known]))
    return result


def _wald_intervals(values: Floats, se: Floats) -> Estimates:
    with np.errstate(divide="ignore", invalid="ignore"):
        p_value = _normal_p_value(values / se)
    df = np.where(np.isnan(values), np.nan, np.inf)
    fmi = np.full(values.shape, np.nan)
    return Estimates(values, se, values - _Z * se, values + _Z * se, p_value, df, fmi)


def _t_intervals(pooled: Pooled) -> Estimates:
    # Imported here because it takes longer than the whole of a single-imputation job.
    from scipy.special import stdtr, stdtrit

    df = np.minimum(pooled.df, 1e15)
    values, margin = pooled.estimate, stdtrit(df, _UPPER) * pooled.se
    with np.errstate(divide="ignore", invalid="ignore"):
        p_value = 2 * stdtr(df, -np.abs(values / pooled.se))
    low, high = values - margin, values + margin
    return Estimates(values, pooled.se, low, high, p_value, pooled.df, pooled.fmi)
