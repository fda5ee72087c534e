"""The true values of a design on units."""

from dataclasses import replace

import numpy as np

from rctimpute.estimation.families.base import Canonical
from rctimpute.sampling import stream
from rctimpute.simulation.laws import outcome_predictor
from rctimpute.simulation.on_units.population import Population
from rctimpute.simulation.truth import true_coefficients
from rctimpute.simulation.variables import TREATMENT
from rctimpute.units import Outcome, UnitModel

AVERAGED_OVER = 1_000_000
"""The units whose expected outcomes give a marginal effect, to about three decimals."""


def true_values(population: Population, model: UnitModel) -> list[float]:
    """In the order of the model's quantities."""
    design = population.design
    truth = true_coefficients(design, model.terms)
    if not model.groups:
        return truth
    family = population.family(Outcome(design["family"], np.arange(2.0)))
    assert isinstance(family, Canonical)
    sample, missing = population.baseline(AVERAGED_OVER, stream(0, "truth"))
    expected = []
    for arm in range(sample.arms):
        assigned = replace(sample, values=sample.values | {TREATMENT: np.array(arm)})
        expected.append(family.mean(outcome_predictor(design, assigned, list(missing))))
    for member in model.membership([sample.values[name] for name in sample.covariates]):
        control, *others = (each[np.broadcast_to(member, each.shape)].mean() for each in expected)
        for treated in others:
            truth.append(float(treated - control))
            if len(family.marginal) > 1:
                truth.append(float(np.log(treated / control)))
    return truth
