"""Intervals and tests, for a single fit or for pooled ones."""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from rctimpute.counts import Floats
from rctimpute.estimation.pooling import Pooled, pool

LEVEL = 0.95
_UPPER = (1 + LEVEL) / 2
Z = NormalDist().inv_cdf(_UPPER)
normal_p_value = np.vectorize(lambda z: math.erfc(abs(z) / math.sqrt(2)), otypes=[float])


@dataclass(frozen=True)
class Inference:
    firth: bool = False
    interval: str = "wald"  # or "profile"; multiple imputations are always pooled
    degrees_of_freedom: str = "rubin"  # or "barnard-rubin"
    se: str = "model"  # or "robust", which needs units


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


def single_intervals(values: Floats, se: Floats, df: Floats | None = None) -> Estimates:
    """Wald's, or Student's where there are degrees of freedom."""
    fmi = np.full(values.shape, np.nan)
    if df is not None and np.isfinite(df).any():
        return _student(values, se, df, fmi)
    with np.errstate(divide="ignore", invalid="ignore"):
        p_value = normal_p_value(values / se)
    df = np.where(np.isnan(values), np.nan, np.inf)
    return Estimates(values, se, values - Z * se, values + Z * se, p_value, df, fmi)


def pooled_intervals(values: Floats, variances: Floats, complete_df: Floats | None) -> Estimates:
    """The first axis is the imputation."""
    return with_intervals(pool(values, variances, complete_df))


def with_intervals(result: Estimates | Pooled) -> Estimates:
    if isinstance(result, Pooled):
        return _student(result.estimate, result.se, result.df, result.fmi)
    return result


def _student(values: Floats, se: Floats, df: Floats, fmi: Floats) -> Estimates:
    # Imported here because it takes longer than the whole of a single-imputation job.
    from scipy.special import stdtr, stdtrit

    finite = np.minimum(df, 1e15)
    margin = stdtrit(finite, _UPPER) * se
    with np.errstate(divide="ignore", invalid="ignore"):
        p_value = 2 * stdtr(finite, -np.abs(values / se))
    return Estimates(values, se, values - margin, values + margin, p_value, df, fmi)
