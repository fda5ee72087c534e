"""How a simulated trial is read for analysis: its variables' roles, its units and its model."""

from dataclasses import replace

import numpy as np

from rctimpute.completed import Model
from rctimpute.counts import Floats
from rctimpute.errors import InputError, suggestion
from rctimpute.estimation.design import Layout, build_model, column_layout, on_cells
from rctimpute.estimation.factors import Factor
from rctimpute.estimation.families import FAMILIES
from rctimpute.estimation.formula import Formula, parse
from rctimpute.simulation.laws import Design, grid_of
from rctimpute.simulation.on_units.replication import Replication
from rctimpute.simulation.on_units.visits import visits_seen
from rctimpute.simulation.variables import CLUSTER, EVENT, OUTCOME, TREATMENT, Grid
from rctimpute.units import Column, Outcome, Units


class Analyst:
    """What the analyst of a design's trials sees, and the model that they fit.

    Given the `layout` of another `Analyst` of the design, a job need not import formulaic.
    """

    def __init__(self, design: Design, layout: Layout | None = None) -> None:
        self.design, self.grid = design, grid_of(design)
        self.family = design.get("family", "binary")
        self.formula = formula = _formula(design, self.grid, self.family)
        # As in a real trial, a stratum or an exposure belongs to the outcome.
        apart = set(formula.outcome_columns) - set(formula.variables)
        self.covariates = [name for name in design["covariates"] if name not in apart]
        modifier = design.get("modifier")
        if modifier and modifier not in self.covariates:
            raise InputError(f"modifier: not a covariate. {suggestion(modifier, self.covariates)}")
        if modifier and not self.grid.size(modifier, "modifier"):
            raise InputError(f"modifier: {modifier} is a number. Name a covariate that has levels.")
        # Here one value stands for those that a number will have: see `UnitModel.on`.
        variables = [self._column(name, np.ones(1)) for name in (*self.covariates, TREATMENT)]
        self.layout = layout or column_layout(formula.terms, variables)
        marginal = design.get("marginal", False)
        self.model = build_model(
            formula.terms, variables, self.family, marginal, modifier, formula.strata, self.layout
        )

    @property
    def effects(self) -> dict[str, str]:
        """The quantities that involve the arm, each as its own label."""
        return {x: x for x in self.model.of_kind("contrast", "interaction", "slope", "marginal")}

    def units(self, trial: Replication) -> Units:
        """The trial after deletion. Units with no outcome are kept only if it is to be imputed."""
        values, formula, y = trial.values, self.formula, trial.seen(OUTCOME)
        kept = ~np.isnan(y) | (self.design["impute_outcome"] or "visits" in self.design)
        offset = formula.offset(values[formula.offset.name]) if formula.offset else None
        event = values[EVENT] if FAMILIES[self.family].holds == "times" else None
        outcome = Outcome(self.family, y, event, offset)
        if formula.strata:
            sizes = [self.grid.size(name, "model") for name in formula.strata]
            cells = np.ravel_multi_index([values[name] for name in formula.strata], sizes)
            outcome = replace(outcome, strata=np.asarray(cells))

        def column(name: str) -> Column:
            return self._column(name, trial.seen(name)[kept])

        auxiliaries = self.design.get("auxiliary", {}) if self.design["impute_outcome"] else {}
        clustered = "clusters" in self.design
        return Units(
            tuple(map(column, self.covariates)),
            column(TREATMENT),
            outcome.take(kept),
            tuple(map(column, auxiliaries)),
            np.unique(values[CLUSTER][kept], return_inverse=True)[1] if clustered else None,
            visits_seen(self.design, trial),
        )

    def _column(self, name: str, values: Floats) -> Column:
        """A column of simulated values, in which NaN marks a missing one."""
        size = self.grid.size(name, "model")
        if not size:
            return Column.of_numbers(name, values)
        codes = np.where(np.isnan(values), -1, values).astype(np.int64)
        return Column(name, codes, tuple(map(str, range(size))), named_by_level=size > 2)


def analysis_model(design: Design, grid: Grid, layout: Layout | None = None) -> Model:
    """The design's model in every cell of its table."""
    model = Analyst(design, layout).model
    return on_cells(model, np.indices(grid.shape, sparse=True), grid.levels)


def _formula(design: Design, grid: Grid, family: str) -> Formula:
    """The design's `model`, checked against its variables."""
    try:
        formula = parse(design["model"])
    except InputError as error:
        raise InputError(f"model: {error}") from error
    if formula.response != Factor(OUTCOME) or TREATMENT not in formula.variables:
        raise InputError('model: the outcome is y and the treatment t, as in "y ~ x1 + t".')
    if formula.event and FAMILIES[family].holds != "times":
        raise InputError("model: Surv() is for a time to event. Give `family: survival` too.")
    if formula.event not in (None, EVENT) or formula.event_test:
        raise InputError(f"model: write the outcome as Surv({OUTCOME}, {EVENT}), or just as y.")
    factors = [factor for term in formula.terms for factor in term]
    for factor in factors:
        has_levels = bool(grid.size(factor.name, "model"))
        if factor.function if has_levels else factor.categorical:
            kind = "has levels" if has_levels else "is a number"
            raise InputError(f"model: {factor.name} {kind} in this design. Write it plain.")
    exposure = [formula.offset.name] if formula.offset else []
    for name in (*formula.variables, *formula.strata, *exposure):
        if grid.axis(name, "model") < len(grid.covariates) and name not in design["covariates"]:
            raise InputError(f"model: {name} is not among the `covariates`. Move it there.")
    for name in formula.strata:
        if name == TREATMENT or not grid.size(name, "model"):
            raise InputError(f"model: strata() takes covariates with levels, unlike {name}.")
    for name in (name for name in exposure if grid.size(name, "model")):
        raise InputError(f"model: offset() takes a number, and {name} has levels.")
    return formula
