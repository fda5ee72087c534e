"""Multiple imputation by chained regressions: MI-R, MI-NR, MI-RY and MI-NRY."""

from typing import Annotated

import numpy as np

from rctimpute.counts import Strata
from rctimpute.errors import MethodError
from rctimpute.imputation_models.chained import Sampler, Scheme, run
from rctimpute.methods.on_units.task import UnitTask
from rctimpute.units import ARM, Filled

PRIOR_SD = 5.0


def impute(
    task: UnitTask,
    strata: Strata,
    burn_in: Annotated[int, -1] = 20,
    thin: Annotated[int, 0] = 3,
    chains: Annotated[int, 0] = 4,
) -> Filled:
    """A regression that is linear in the outcome cannot impute a covariate whose effect bends
    back, as that of x + I(x**2) may, or depends on another covariate. Then the outcome enters by
    weighting, still within arms."""
    if strata == "arm-outcome" and any(_bends(task, index) for index in task.units.incomplete):
        return weighted(task, "arm", burn_in=burn_in, thin=2 * thin, chains=chains)
    return _sample(task, strata, None, burn_in, thin, chains)


def weighted(
    task: UnitTask,
    strata: Strata,
    prior_sd: Annotated[float, 0] = PRIOR_SD,
    burn_in: Annotated[int, -1] = 20,
    thin: Annotated[int, 0] = 5,
    chains: Annotated[int, 0] = 4,
) -> Filled:
    """Candidates are weighted by the analysis model's likelihood (Bartlett et al. 2015)."""
    return _sample(task, strata, prior_sd, burn_in, thin, chains)


def _bends(task: UnitTask, covariate: int) -> bool:
    forms = [piece.lookup for piece in task.model.pieces_of(covariate) if piece.form]
    turns = any({-1, 1} <= set(np.sign(np.diff(form))) for form in forms)
    terms = ({piece.variable for piece in column} - {ARM} for column in task.model.columns)
    return len(forms) > 1 or turns or any(term > {covariate} for term in terms)


def _sample(
    task: UnitTask, strata: Strata, prior_sd: float | None, burn_in: int, thin: int, chains: int
) -> Filled:
    if task.restriction not in ("icin", "mar"):
        raise MethodError(
            f"the restriction {task.restriction!r} is a formula for the saturated model, and "
            "chained regressions have none like it. Use 'mar'."
        )
    scheme = Scheme(strata, task.restriction == "icin", task.tilt, prior_sd)
    sampler = Sampler(task.units, task.model, scheme, chains, task.rng)
    return run(sampler, task.imputations, burn_in, thin, task.tick)
