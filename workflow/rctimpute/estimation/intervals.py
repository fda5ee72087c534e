"""Intervals and tests, for a single fit or for pooled ones."""

import math
from dataclasses import dataclass, fields

import numpy as np

from rctimpute.counts import Floats
from rctimpute.estimation.pooling import Pooled

CONFIDENCE = 0.95
SMALL = 50
"""Units for each coefficient. With more, the corrections for a small trial are about 1% or less."""
_FULL_LEVERAGE = 1 - 1e-8
normal_p_value = np.vectorize(lambda z: math.erfc(abs(z) / math.sqrt(2)), otypes=[float])


@dataclass(frozen=True)
class Inference:
    firth: bool = False
    interval: str = "wald"  # or "profile"; multiple imputations are always pooled
    degrees_of_freedom: str = "rubin"  # or "barnard-rubin"
    se: str = "model"  # or "robust", which needs units
    confidence: float = CONFIDENCE  # the level of every interval


@dataclass(frozen=True, eq=False)
class Estimates:
    """Arrays have axes (quantity, replication), and are NaN where nothing can be estimated."""

    estimate: Floats
    se: Floats
    ci_low: Floats
    ci_high: Floats
    p_value: Floats
    df: Floats
    fmi: Floats
    mc_error: Floats  # of a pooled estimate: the part of its error that more imputations remove

    @classmethod
    def unknown(cls, quantities: int, replications: int = 1) -> "Estimates":
        """What stands for fits that could not be made."""
        return cls(*np.full((len(fields(cls)), quantities, replications), np.nan))


def normal_quantile(confidence: float) -> float:
    """How many standard errors a two-sided normal interval reaches to each side."""
    from statistics import NormalDist  # here, since most simulation jobs have no use for it

    return NormalDist().inv_cdf((1 + confidence) / 2)


def small_trial_df(units: Floats | int, rank: Floats) -> Floats:
    """The degrees of freedom of a variance that comes from residuals. Infinite unless `SMALL`."""
    return np.where(units < SMALL * rank, np.maximum(units - rank, 1), np.inf)


def inflation(leverage: Floats) -> Floats:
    """1 / sqrt(1 - leverage), or 0 for what is fitted exactly and so has no residual."""
    return (leverage < _FULL_LEVERAGE) / np.sqrt(1 - np.minimum(leverage, _FULL_LEVERAGE))


def single_intervals(values: Floats, se: Floats, df: Floats, confidence: float) -> Estimates:
    """Wald's intervals, or Student's where the degrees of freedom are finite."""
    unknown, df = np.full(values.shape, np.nan), np.where(np.isnan(values), np.nan, df)
    if np.isfinite(df).any():
        return with_intervals(Pooled(values, se, df, unknown, unknown), confidence)
    with np.errstate(divide="ignore", invalid="ignore"):
        p_value = normal_p_value(values / se)
    margin = normal_quantile(confidence) * se
    return Estimates(values, se, values - margin, values + margin, p_value, df, unknown, unknown)


def with_intervals(result: Estimates | Pooled, confidence: float = CONFIDENCE) -> Estimates:
    """Add Student's intervals and tests to a result that has none yet."""
    if isinstance(result, Estimates):
        return result
    # Imported here because it takes longer than the whole of a single-imputation job.
    from scipy.special import stdtr, stdtrit

    values, se, finite = result.estimate, result.se, np.minimum(result.df, 1e15)
    margin = stdtrit(finite, (1 + confidence) / 2) * se
    with np.errstate(divide="ignore", invalid="ignore"):
        p_value = 2 * stdtr(finite, -np.abs(values / se))
    return Estimates(
        ci_low=values - margin, ci_high=values + margin, p_value=p_value, **vars(result)
    )
