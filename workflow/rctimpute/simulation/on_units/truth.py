"""What a design's estimates are compared with, found by simulation where there is no formula."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rctimpute.completed import from_draws
from rctimpute.counts import Counts
from rctimpute.estimation import on_counts, on_units
from rctimpute.estimation.families import FAMILIES
from rctimpute.estimation.families.base import Canonical
from rctimpute.estimation.intervals import Inference
from rctimpute.sampling import stream
from rctimpute.simulation import truth
from rctimpute.simulation.estimands import Analyst, analysis_model
from rctimpute.simulation.laws import Design, allocation
from rctimpute.simulation.on_units.population import Population
from rctimpute.simulation.on_units.replication import Replication
from rctimpute.simulation.population import describe
from rctimpute.simulation.routes import Route
from rctimpute.units import Filled, Outcome

# A million units give about three decimals. They come as many trials, to save memory and to
# average over random effects.
LARGE_TRIALS, LARGE_N = 40, 25_000


def true_values(analyst: Analyst) -> list[float]:
    """The true value of each of the model's quantities, as the design's `truth` defines it."""
    design, model = analyst.design, analyst.model
    if not Route.of(design).drawn_as_units:
        if design.get("truth") == "before-deletion":
            return limit_on_table(design)
        cells = analysis_model(design, analyst.grid, analyst.layout)
        return truth.true_values(design, describe(design), cells)
    if design.get("truth") == "before-deletion":
        return np.mean(list(_fits_to_large_trials(analyst)), axis=0).tolist()
    coefficients = truth.true_coefficients(_beside_offset(analyst), model.terms)
    return coefficients + (_marginal_effects(analyst) if model.groups else [])


def doubt_about_truth(analyst: Analyst) -> str | None:
    """Why the outcome's coefficients may not be what the model estimates, unless `truth` is set."""
    design, formula = analyst.design, analyst.formula
    if "truth" in design:
        return None
    modelled = {truth.factors_of(term) for term in ("Intercept", *analyst.model.terms)}
    lacking = [
        term
        for term, value in _beside_offset(analyst)["outcome"].items()
        if value
        and truth.factors_of(term) not in modelled
        and not {factor.partition("[")[0] for factor in term.split(":")} <= set(formula.strata)
    ]
    lacking += design.get("random_effects", {}).keys() - {*formula.variables, *formula.strata}
    if design.get("clusters", {}).get("icc") and not FAMILIES[analyst.family].collapsible:
        lacking.append("the clusters' effects")
    return f"its model lacks {', '.join(lacking)}, which its outcome has" if lacking else None


def _beside_offset(analyst: Analyst) -> Design:
    """The design, less the term of its outcome that the model's offset stands for."""
    design, offset = analyst.design, analyst.formula.offset
    if not offset:
        return design
    same = (t for t in design["outcome"] if truth.factors_of(t) == truth.factors_of(offset.label))
    term = next(same, offset.label)
    return {**design, "outcome": design["outcome"] | {term: design["outcome"].get(term, 0) - 1}}


def limit_on_table(design: Design) -> list[float]:
    """The model fitted to the expected counts of a huge trial, with nothing deleted."""
    population = describe(design)
    model = analysis_model(design, population.grid)
    expected = np.round(1e10 * sum(population.joint().values())).astype(np.int64)
    counts = Counts({(False,) * len(population.grid.levels): expected[..., None]})
    fitted = on_counts.estimate(from_draws({}, counts, model).rows, model, Inference())
    return (fitted.estimate[:, 0].round(7) + 0.0).tolist()


def _fits_to_large_trials(analyst: Analyst) -> Iterator[np.ndarray]:
    population = Population(analyst.design)
    for number in range(LARGE_TRIALS):
        units = replace(analyst.units(_large_trial(population, number)), clusters=None)
        fitted = on_units.estimate(Filled(units, analyst.model.on(units)), Inference())
        yield fitted.estimate[:, 0]


def _large_trial(population: Population, number: int) -> Replication:
    """A trial whose arms share their random numbers, which takes most noise out of a contrast."""
    if population.table:  # whose covariates may depend on the arm
        return population.draw(LARGE_N, stream(number, "truth")).before_deletion()
    sizes = np.round(LARGE_N * allocation(population.design)).astype(int)
    arms = [population.draw(sizes.max(), stream(number, "truth"), k) for k in range(len(sizes))]
    columns = {
        name: np.concatenate([arm.values[name][:n] for arm, n in zip(arms, sizes, strict=True)])
        for name in arms[0].values
    }
    return Replication(columns, {})


def _marginal_effects(analyst: Analyst) -> list[float]:
    """Contrasts of the mean outcome, had the same units been given each arm."""
    population, model, offset = Population(analyst.design), analyst.model, analyst.formula.offset
    family = population.family(Outcome(analyst.family, np.arange(2.0)))
    assert isinstance(family, Canonical)
    totals = np.zeros((2, len(model.groups), analyst.grid.arms))
    for number, arm in np.ndindex(LARGE_TRIALS, analyst.grid.arms):
        rng = stream(number, "truth")
        sample, missing = population.baseline(LARGE_N, rng, arm)
        predictor = population.outcome_law(sample, missing, rng)[0]
        mean = family.mean(predictor - (offset(sample.values[offset.name]) if offset else 0))
        members = model.membership([sample.values[name] for name in analyst.covariates])
        for group, member in enumerate(np.broadcast_arrays(mean, *members)[1:]):
            totals[:, group, arm] += mean[member].sum(), member.sum()
    effects = []
    for control, *others in totals[0] / totals[1]:
        for treated in others:
            effects.append(float(treated - control))
            if len(family.marginal) > 1:
                effects.append(float(np.log(treated / control)))
    return effects
