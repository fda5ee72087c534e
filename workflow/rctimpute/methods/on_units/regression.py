"""Stochastic regression imputation: Reg-R, Reg-NR and Reg-NRY."""

from typing import Literal

import numpy as np

from rctimpute.counts import Bools, Strata
from rctimpute.errors import MethodError
from rctimpute.imputation_models.chained import redraw, regression
from rctimpute.imputation_models.conditional import Equation
from rctimpute.imputation_models.predictors import Predictors
from rctimpute.imputation_models.trials import JoinedTrials
from rctimpute.imputation_models.variables import Bounded
from rctimpute.methods.on_units.task import UnitTask
from rctimpute.units import Filled


def impute(
    task: UnitTask, strata: Strata, donors: Literal["completed", "original"] = "completed"
) -> Filled:
    """One posterior predictive draw, in the paper's order.

    Units that lack one covariate come first. For the rest, each covariate is drawn given those
    before it. That overlooks later ones that a unit has, so such a unit's values are drawn once
    more, given all the others. With two incomplete covariates there is no such unit.
    """
    units, trials = task.units, JoinedTrials([task.units], [task.model], chains=1)
    incomplete = [trials.covariates[index] for index in units.incomplete]
    if not incomplete:
        return Filled(units, task.model)
    outcome = trials.outcome_blocks() if strata == "arm-outcome" else []
    blocks, stratum = [*trials.baseline_blocks(), *outcome], units.strata(strata)
    predictors = Predictors(trials.roster, np.append(stratum, 0), blocks, trials.groups)
    gaps = np.sum([variable.missing for variable in incomplete], axis=0)
    complete = gaps == 0
    if not np.isin(stratum, stratum[units.complete_cases]).all():
        raise MethodError(
            "in the trial or in one of its arms, no unit has all covariates observed, so there is "
            "nothing to fit its regressions to. Use multiple imputation, or leave out a covariate."
        )

    def draw(target: Bounded, rows: Bools, unknown: list[Bounded]) -> None:
        if rows.any():
            used = predictors.spanned_by([b for b in blocks if b not in (target, *unknown)])
            equation = Equation(target, complete, rows, used[None], predictors.spanned_by(outcome))
            redraw(regression(trials, predictors, equation), task.rng)
            predictors.refresh(target)

    for target in incomplete:
        draw(target, target.missing & (gaps == 1), [])
        complete = complete | target.missing & (gaps == 1) & (donors == "completed")
    for place, target in enumerate(incomplete):
        draw(target, target.missing & (gaps > 1), incomplete[place + 1 :])
    for target in incomplete:
        draw(target, target.missing & (gaps > 1) & (gaps < len(incomplete)), [])
    drawn = (variable.codes(np.flatnonzero(variable.missing)) for variable in incomplete)
    return Filled(units, task.model, dict(zip(units.incomplete, drawn, strict=True)))
