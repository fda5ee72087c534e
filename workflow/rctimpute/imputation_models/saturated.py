"""The saturated Dirichlet model of the observed covariates, from which imputations are drawn."""

from collections.abc import Iterator

import numpy as np

from rctimpute.counts import Counts, Floats, Pattern, Strata
from rctimpute.imputation_models.restrictions import ByPattern, Restriction
from rctimpute.sampling import log_gamma

_BATCH_ELEMENTS = 500_000


def posterior(counts: Counts, strata: Strata) -> dict[Pattern, Floats]:
    """Dirichlet parameters by pattern, with axes (*covariates, arm, outcome, replication).

    One unit of prior mass is spread over the cells that take part, in all strata together: the
    paper's 1/9, 1/18 and 1/36. A pattern takes part only in the strata, and at the values of the
    fully observed covariates, where somebody has it: prior mass on a pattern that nobody has would
    add noise to the others. Elsewhere the parameter is 0.
    """
    observed = counts.within(strata)
    takes_part = {
        d: np.broadcast_to(
            n.any(axis=counts.incomplete_axes, keepdims=True) | (not any(d)), n.shape
        )
        for d, n in observed.items()
    }
    cells = sum(part.reshape(-1, counts.replications).sum(axis=0) for part in takes_part.values())
    return {d: observed[d] + takes_part[d] / cells for d in observed}


def draw_extrapolations(
    counts: Counts, strata: Strata, restriction: Restriction, draws: int, rng: np.random.Generator
) -> Iterator[tuple[int, ByPattern]]:
    """Posterior draws, a memory-sized batch at a time, each with the batch's length.

    Axes: (*covariates, arm, outcome, draw, replication); arm and outcome are 1 where pooled.
    """
    parameters = posterior(counts, strata)
    per_draw = parameters[counts.complete_pattern].size * len(parameters)
    batch = max(1, _BATCH_ELEMENTS // per_draw)
    for done in range(0, draws, batch):
        size = min(batch, draws - done)
        log_theta = {}
        for pattern, parameter in parameters.items():
            shape = np.repeat(parameter[..., None, :], size, axis=-2)
            absent = shape == 0
            log_theta[pattern] = np.where(absent, -np.inf, log_gamma(shape + absent, rng))
        yield size, restriction(log_theta)
