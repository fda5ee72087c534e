"""The analysis model of a simulated setting."""

from functools import cache

import numpy as np

from rctimpute.completed import Model
from rctimpute.errors import InputError, suggestion
from rctimpute.estimation.design import build_model, on_cells
from rctimpute.estimation.factors import Factor
from rctimpute.estimation.families import FAMILIES
from rctimpute.estimation.formula import Formula, parse
from rctimpute.simulation.laws import Design
from rctimpute.simulation.on_units.replication import column
from rctimpute.simulation.variables import EVENT, OUTCOME, TREATMENT, Grid
from rctimpute.units import UnitModel


def unit_model(design: Design, grid: Grid) -> UnitModel:
    """A number has one value here, which stands for those that a replication will have."""
    family, marginal = design.get("family", "binary"), design.get("marginal", False)
    return _model(design["model"], grid, family, marginal, design.get("modifier"))


def analysis_model(design: Design, grid: Grid) -> Model:
    """In every cell of a table."""
    return on_cells(unit_model(design, grid), np.indices(grid.shape, sparse=True), grid.levels)


@cache
def _model(text: str, grid: Grid, family: str, marginal: bool, modifier: str | None) -> UnitModel:
    try:
        formula = parse(text)
    except InputError as error:
        raise InputError(f"model: {error}") from error
    _check_formula(formula, grid, family)
    if modifier and modifier not in grid.covariates:
        raise InputError(f"modifier: not a covariate. {suggestion(modifier, grid.covariates)}")
    if modifier and not grid.size(modifier, "modifier"):
        raise InputError(f"modifier: {modifier} is a number. Name a covariate that has levels.")
    names = (*grid.covariates, TREATMENT)
    variables = [column(x, size, np.ones(1)) for x, size in zip(names, grid.shape, strict=True)]
    return build_model(formula.terms, variables, family, marginal, modifier)


def _check_formula(formula: Formula, grid: Grid, family: str) -> None:
    if formula.response != Factor(OUTCOME) or TREATMENT not in formula.variables:
        raise InputError('model: the outcome is y and the treatment t, as in "y ~ x1 + t".')
    if formula.event and FAMILIES[family].holds != "times":
        raise InputError("model: Surv() is for a time to event. Give `family: survival` too.")
    if formula.event not in (None, EVENT) or formula.event_level:
        raise InputError(f"model: write the outcome as Surv({OUTCOME}, {EVENT}), or just as y.")
    if formula.offset:
        raise InputError("model: simulated units all have one exposure. Take out the offset.")
    for factor in (factor for term in formula.terms for factor in term):
        has_levels = bool(grid.size(factor.name, "model"))
        if factor.function if has_levels else factor.categorical:
            kind = "has levels" if has_levels else "is a number"
            raise InputError(f"model: {factor.name} {kind} in this design. Write it plain.")
