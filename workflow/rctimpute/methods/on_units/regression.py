"""Stochastic regression imputation: Reg-R, Reg-NR and Reg-NRY."""

from typing import Literal

import numpy as np

from rctimpute.counts import Bools, Strata
from rctimpute.errors import MethodError
from rctimpute.estimation.families import family_of
from rctimpute.imputation_models.conditional import Plan
from rctimpute.imputation_models.predictors import (
    Predictors,
    covariate_variables,
    outcome_variables,
)
from rctimpute.imputation_models.regressions import choose, regression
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
    units = task.units
    variables = covariate_variables(units.covariates, task.model, chains=1)
    if strata == "arm-outcome":
        variables += outcome_variables(family_of(units.outcome), chains=1)
    stratum = units.strata(strata)
    for each in np.unique(stratum[~units.complete_cases]):
        predictors = Predictors(variables, stratum == each)
        _fill(predictors, task, refit=donors == "completed")
    draws = {i: variables[i].codes[:, units.covariates[i].missing] for i in units.incomplete}
    return Filled(units, task.model, draws)


def _fill(predictors: Predictors, task: UnitTask, refit: bool) -> None:
    incomplete, covariates = task.units.incomplete, len(task.units.covariates)
    lacks = {i: predictors.variables[i].column.missing[predictors.units] for i in incomplete}
    gaps = np.sum(list(lacks.values()), axis=0)
    complete = gaps == 0
    if not complete.any():
        raise MethodError(
            "in one of the strata no unit has all covariates observed, so there is nothing to fit "
            "its regressions to. Use multiple imputation, or leave out a covariate."
        )

    def draw(target: int, rows: Bools, unknown: list[int]) -> None:
        if not rows.any():
            return
        spans = [range(span.start, span.stop) for span in predictors.columns]
        used = [c for i, span in enumerate(spans) if i not in (target, *unknown) for c in span]
        outcome = [column for span in spans[covariates:] for column in span]
        law = regression(predictors, Plan(target, complete.copy(), rows, used, outcome))
        codes, log_weights = law.candidates(1, task.rng)
        chosen = np.take_along_axis(codes, choose(codes, log_weights, task.rng), axis=1)
        predictors.variables[target].codes[:, law.units] = chosen[:, 0]
        predictors.refresh(target)

    for target in incomplete:
        draw(target, lacks[target] & (gaps == 1), [])
        complete |= lacks[target] & (gaps == 1) & refit
    for place, target in enumerate(incomplete):
        draw(target, lacks[target] & (gaps > 1), incomplete[place + 1 :])
    for target in incomplete:
        draw(target, lacks[target] & (gaps > 1) & (gaps < len(incomplete)), [])
