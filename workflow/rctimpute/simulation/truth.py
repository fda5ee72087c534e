"""The true value of all that the analysis of a simulated setting estimates."""

import numpy as np

from rctimpute.completed import Model
from rctimpute.simulation.population import Design, Population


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
