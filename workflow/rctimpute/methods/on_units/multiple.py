"""Multiple imputation by chained regressions: MI-R, MI-NR, MI-RY and MI-NRY."""

from collections.abc import Hashable, Sequence
from typing import Annotated

import numpy as np

from rctimpute.counts import Strata
from rctimpute.errors import MethodError
from rctimpute.imputation_models.chained import Sampler, Scheme
from rctimpute.imputation_models.chains import run
from rctimpute.imputation_models.trials import JoinedTrials, shape_of
from rctimpute.methods.on_units.task import UnitTask, takes_many
from rctimpute.units import ARM, Filled

PRIOR_SD = 5.0
BURN_IN, THIN, WEIGHTED_THIN = 10, 2, 4
_UNITS_TOGETHER = 8000  # More at once would only outgrow the processor's cache.


@takes_many
def impute(
    tasks: Sequence[UnitTask],
    strata: Strata,
    burn_in: Annotated[int, -1] = BURN_IN,
    thin: Annotated[int, 0] = THIN,
    chains: Annotated[int, 0] = 4,
) -> list[Filled]:
    """Draw each missing value from its regression on the others, and under NRY on the outcome.

    A regression that is linear in the outcome cannot impute a covariate whose effect bends back, as
    that of x + I(x**2) may, or depends on another covariate. Then the outcome enters by weighting,
    still within arms.
    """
    if strata == "arm-outcome" and any(_bends(t, i) for t in tasks for i in t.units.incomplete):
        return _sample(tasks, "arm", PRIOR_SD, burn_in, 2 * thin, chains)
    return _sample(tasks, strata, None, burn_in, thin, chains)


@takes_many
def weighted(
    tasks: Sequence[UnitTask],
    strata: Strata,
    prior_sd: Annotated[float, 0] = PRIOR_SD,
    burn_in: Annotated[int, -1] = BURN_IN,
    thin: Annotated[int, 0] = WEIGHTED_THIN,
    chains: Annotated[int, 0] = 4,
) -> list[Filled]:
    """Weight each candidate value by the analysis model's likelihood (Bartlett et al. 2015)."""
    return _sample(tasks, strata, prior_sd, burn_in, thin, chains)


def _bends(task: UnitTask, covariate: int) -> bool:
    forms = [piece.lookup for piece in task.model.pieces_of(covariate) if piece.form]
    turns = any(np.diff(form).min(initial=0) < 0 < np.diff(form).max(initial=0) for form in forms)
    terms = ({piece.variable for piece in column} - {ARM} for column in task.model.columns)
    return len(forms) > 1 or turns or any(term > {covariate} for term in terms)


def _sample(
    tasks: Sequence[UnitTask],
    strata: Strata,
    prior_sd: float | None,
    burn_in: int,
    thin: int,
    chains: int,
) -> list[Filled]:
    """Trials of the same shape share one sampler. All take the first task's settings."""
    first = tasks[0]
    if first.restriction not in ("icin", "mar"):
        raise MethodError(
            f"the restriction {first.restriction!r} is a formula for the saturated model, and "
            "chained regressions have none like it. Use 'mar'."
        )
    scheme = Scheme(strata, first.restriction == "icin", first.tilt, prior_sd)
    alike: dict[Hashable, list[int]] = {}
    for index, task in enumerate(tasks):
        alike.setdefault(shape_of(task.units), []).append(index)
    filled: dict[int, Filled] = {}
    for indices in alike.values():
        runs = min(1 + len(indices) * len(first.units) // _UNITS_TOGETHER, len(indices))
        for own in np.array_split(indices, runs):
            trials = JoinedTrials(
                [tasks[i].units for i in own], [tasks[i].model for i in own], chains, bool(prior_sd)
            )
            sampler = Sampler(trials, scheme, first.rng)
            done = run(sampler, first.imputations, burn_in, thin, first.tick)
            filled.update(zip(own, done, strict=True))
    return [filled[index] for index in range(len(tasks))]
