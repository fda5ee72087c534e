"""Multiple imputation from the covariates' own law: MI-R, MI-NR and MI-NRY."""

import numpy as np

from rctimpute.completed import Completed, from_draws
from rctimpute.counts import Ints, Pattern, Strata, missing_axes
from rctimpute.imputation_models.saturated import draw_extrapolations
from rctimpute.methods.task import Task
from rctimpute.sampling import split


def impute(task: Task, strata: Strata) -> Completed:
    """One completion for each posterior draw of θ (Kamat & Reiter, Sections 3.1 and 3.2)."""
    counts, rng = task.counts, task.rng
    batches: dict[Pattern, list[Ints]] = {d: [] for d in counts.patterns[1:]}
    for _, extrapolation in draw_extrapolations(
        counts, strata, task.restriction, task.imputations, rng
    ):
        for pattern, probabilities in extrapolation.items():
            observed = counts.by_pattern[pattern][..., None, :]
            batches[pattern].append(split(observed, probabilities, missing_axes(pattern), rng))
    drawn = {d: np.concatenate(batches.pop(d), axis=-2) for d in list(batches)}
    return from_draws(drawn, counts, task.model)
