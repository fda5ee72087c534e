"""The analysis model of a simulated setting, and the true value of all that it estimates."""

from functools import cache

import numpy as np

from rctimpute.completed import Model
from rctimpute.errors import InputError, suggestion
from rctimpute.estimation.formula import Variable, build_model, parse
from rctimpute.simulation.population import OUTCOME, TREATMENT, Design, Grid, Population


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
    variables = {
        name: Variable(name, tuple(map(str, range(size))), grid.codes(name, "model"), size > 2)
        for name, size in zip((*grid.covariates, TREATMENT), grid.shape, strict=True)
    }
    return build_model(formula.terms, variables, grid.levels, marginal, modifier)


def true_values(design: Design, population: Population, model: Model) -> list[float]:
    """In the order of `quantity_names`. A term that the generating model lacks is 0."""
    generating = {frozenset(term.split(":")): value for term, value in design["outcome"].items()}
    truth = [float(generating.get(frozenset(term.split(":")), 0)) for term in model.terms]
    for group in np.moveaxis(model.membership, -1, 0):
        weights = {d: p.sum(axis=-1) * group for d, p in population.baseline.items()}
        total = sum(weight.sum() for weight in weights.values())
        control, treated = (
            sum((weights[d] * population.risk[d][..., arm]).sum() for d in weights) / total
            for arm in (0, 1)
        )
        truth += [float(treated - control), float(np.log(treated / control))]
    return truth
