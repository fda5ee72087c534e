"""One trial's units while it is being drawn, on which a design's laws are evaluated."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np

from rctimpute.counts import Floats, Ints
from rctimpute.errors import InputError
from rctimpute.estimation.factors import Factor, read_factor
from rctimpute.simulation.laws import spelt_out
from rctimpute.simulation.variables import CLUSTER, OUTCOME, Grid, Missing


@dataclass(frozen=True)
class Sample(Grid):
    """A `Grid` with units in place of cells. `values` gains each variable as it is drawn."""

    units: int = 0
    least: Mapping[str, float] = field(default_factory=dict)  # the lowest that a number can be
    values: dict[str, np.ndarray] = field(default_factory=dict)

    @property
    def shape(self) -> tuple[int, ...]:
        return (self.units,)

    def size(self, name: str, key: str) -> int:
        """Once it is drawn, the outcome may enter a law as a number."""
        return 0 if name == OUTCOME and name in self.values else super().size(name, key)

    def codes(self, name: str, key: str) -> np.ndarray:
        return self.values[name]

    def factor(self, factor: str, missing: Missing, key: str) -> Any:
        if "(" not in factor or factor.startswith("missing("):
            return super().factor(factor, missing, key)
        form = _form(factor)
        if not form.function or form.role != "term" or self.size(form.name, key):
            raise InputError(f"{key}: a number may enter as I(x**2), log(x) or sqrt(x), no more.")
        return self.transformed(form, key)

    def transformed(self, form: Factor, key: str) -> Floats:
        """A function of a number, such as log(x), which must be defined wherever x can be."""
        is_polynomial = form.function in ("", "I") and form.power > 0 and form.power % 1 == 0
        lowest = self.least.get(form.name, -np.inf) + form.shift
        takes_zero = form.function != "log" and form.power > 0
        if not (is_polynomial or lowest > 0 or (lowest == 0 and takes_zero)):
            if lowest > -np.inf:
                function = "sqrt" if form.function == "sqrt" else "log"
                remedy = f"Write {Factor(form.name, function, shift=1 + form.shift - lowest).label}"
            else:
                remedy = "Write y plain" if form.name == OUTCOME else "Give it `shape: lognormal`"
            raise InputError(
                f"{key}: {form.label} needs values above 0, and {form.name} can be lower. {remedy}."
            )
        return form(self.values[form.name])

    def amount(self, law: Any, key: str, rng: np.random.Generator) -> Any:
        """A key such as `residual_sd`: one value for all, one for each level given, or uniform."""
        if not isinstance(law, Mapping):
            return law
        if "uniform" in law:
            return rng.uniform(min(law["uniform"]), max(law["uniform"]), self.units)
        return self.lookup(law["values"], spelt_out(law)[1], f"{key}.values")

    @property
    def first_of_cluster(self) -> Ints:
        """Each cluster's first unit. A cluster's units stand together."""
        return np.flatnonzero(np.diff(self.values[CLUSTER], prepend=-1))

    def by_cluster(self, values: np.ndarray) -> np.ndarray:
        """Give every unit the value of the first in its cluster."""
        return values[self.first_of_cluster][self.values[CLUSTER]]


@cache
def _form(text: str) -> Factor:
    try:
        return read_factor(text)
    except InputError:
        return Factor(text)


def draw_level(chances: Floats, n: int, rng: np.random.Generator) -> Ints:
    """A level for each of n units, from chances whose last axis is the level."""
    return (rng.random((n, 1)) > chances.cumsum(axis=-1)[..., :-1]).sum(axis=-1)
