"""A second opinion on the rebuilt estimates: statsmodels, on the same completed data."""

import warnings

import numpy as np
from statsmodels.genmod.families import Binomial
from statsmodels.genmod.generalized_linear_model import GLM

from rctimpute.completed import Rows
from rctimpute.counts import Floats, Ints

TOLERANCE = 1e-3  # in standard errors


def _fit(design: Floats, counts: Ints) -> Floats:
    """The coefficients and their variances. Axes: (row, arm, column) and (row, arm, outcome)."""
    row, arm, outcome = np.nonzero(counts)
    model = GLM(outcome, design[row, arm], Binomial(), freq_weights=counts[row, arm, outcome])
    with warnings.catch_warnings(action="ignore"):  # A nuisance term may be separated.
        fitted = model.fit(tol=1e-10)
    return np.array([fitted.params, np.diag(fitted.cov_params())])


def refit(rows: Rows, index: int) -> tuple[Floats, Floats]:
    """One replication's coefficients and standard errors, pooled by Rubin's rules."""
    design = rows.design[..., index if rows.design.shape[-1] > 1 else 0]
    imputations = np.moveaxis(rows.counts[..., index], -1, 0)
    estimates, variances = np.stack([_fit(design, counts) for counts in imputations], axis=1)
    m = len(imputations)
    between = (1 + 1 / m) * estimates.var(axis=0, ddof=1) if m > 1 else 0
    return estimates.mean(axis=0), np.sqrt(variances.mean(axis=0) + between)
