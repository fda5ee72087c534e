"""The analysis model of a simulated setting."""

from functools import cache

from rctimpute.completed import Model
from rctimpute.errors import InputError, suggestion
from rctimpute.estimation.design import build_model, on_cells
from rctimpute.estimation.formula import parse
from rctimpute.simulation.population import OUTCOME, TREATMENT, Design, Grid
from rctimpute.units import Column


def analysis_model(design: Design, grid: Grid) -> Model:
    return _model(design["model"], grid, design.get("marginal", False), design.get("modifier"))


@cache
def _model(text: str, grid: Grid, marginal: bool, modifier: str | None) -> Model:
    try:
        formula = parse(text)
    except InputError as error:
        raise InputError(f"model: {error}") from error
    if formula.outcome != OUTCOME or TREATMENT not in formula.variables:
        raise InputError('model: the outcome is y and the treatment t, as in "y ~ x1 + t".')
    for name in formula.variables:
        grid.axis(name, "model")
    if modifier and modifier not in grid.covariates:
        raise InputError(f"modifier: not a covariate. {suggestion(modifier, grid.covariates)}")
    variables = [
        Column(name, grid.codes(name, "model"), tuple(map(str, range(size))), None, size > 2)
        for name, size in zip((*grid.covariates, TREATMENT), grid.shape, strict=True)
    ]
    model = build_model(formula.terms, variables, "binary", marginal, modifier)
    return on_cells(model, [variable.codes for variable in variables], grid.levels)
