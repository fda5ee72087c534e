"""The true value of all that the analysis of a simulated setting estimates."""

import re
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from rctimpute.completed import Model
from rctimpute.simulation.laws import Design
from rctimpute.simulation.population import TableLaw


def factors_of(term: str) -> frozenset[str]:
    """A term's factors, which are the same however it is spelt, as for "t:x" and "I(x):t"."""
    plain = re.sub(r"I\((\w+)\)", r"\1", term.replace(" ", "").replace("^", "**"))
    return frozenset(plain.replace("np.", "").split(":"))


def true_coefficients(design: Design, terms: Iterable[str]) -> list[float]:
    """Each term's coefficient in the design's `outcome`, or 0 if it has none there."""
    generating: dict[frozenset[str], float] = defaultdict(float)
    for term, value in design["outcome"].items():
        generating[factors_of(term)] += value
    return [generating[factors_of(term)] for term in terms]


def true_values(design: Design, population: TableLaw, model: Model) -> list[float]:
    """A table's true coefficients, and then its marginal effects."""
    truth = true_coefficients(design, model.terms)
    for group in np.moveaxis(model.membership, -1, 0):
        weights = {d: p.sum(axis=-1) * group for d, p in population.baseline.items()}
        total = sum(weight.sum() for weight in weights.values())
        control, treated = (
            sum((weights[d] * population.risk[d][..., arm]).sum() for d in weights) / total
            for arm in (0, 1)
        )
        truth += [float(treated - control), float(np.log(treated / control))]
    return truth
