"""Rubin's rules."""

from dataclasses import dataclass

import numpy as np

from rctimpute.counts import Floats


@dataclass(frozen=True, eq=False)
class Pooled:
    estimate: Floats
    se: Floats
    df: Floats
    fmi: Floats
    mc_error: Floats  # the estimate's standard deviation over repeats of all the imputations


def pool(estimates: Floats, variances: Floats, complete_df: Floats | None = None) -> Pooled:
    """Pool over the first axis, the imputations.

    The degrees of freedom are Rubin's (1987), or with `complete_df` Barnard & Rubin's (1999).
    They are combined as reciprocals, so imputations that all agree need no special case.
    """
    imputations = len(estimates)
    between = (1 + 1 / imputations) * (estimates - estimates[0]).var(axis=0, ddof=1)
    total = variances.mean(axis=0) + between
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        missing_share = between / total
        reciprocal = missing_share**2 / (imputations - 1)
        if complete_df is not None:
            observed_df = (complete_df + 1) / (complete_df + 3) * complete_df * (1 - missing_share)
            reciprocal = reciprocal + 1 / observed_df
        df = 1 / reciprocal
    fmi = missing_share + (1 - missing_share) * 2 / (df + 3)
    mc_error = np.sqrt(between / (imputations + 1))
    return Pooled(estimates.mean(axis=0), np.sqrt(total), df, fmi, mc_error)
