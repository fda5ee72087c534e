"""A design's variables, and the tables and sums of terms that its laws are written in."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rctimpute.counts import Floats
from rctimpute.errors import InputError, suggestion

TREATMENT, OUTCOME, EVENT, CLUSTER = "t", "y", "event", "cluster"
EFFECT = "effect of t"
"""The one quantity of a design that is drawn from a file, whose model the plan does not know."""
Missing = Sequence[Any]
"""For each covariate, whether it is missing: one flag for all, or one for each unit."""
_FACTOR = re.compile(r"missing\((?P<missing>\w+)\)|(?P<name>\w+)(?:\[(?P<level>\d+)\])?")


@dataclass(frozen=True)
class Grid:
    """The cells (*covariates, arm), on which probabilities and linear predictors are laid out."""

    covariates: tuple[str, ...]
    levels: tuple[int, ...]  # 0 for a number, which only a sample of units can hold
    arms: int = 2

    @property
    def shape(self) -> tuple[int, ...]:
        return (*self.levels, self.arms)

    def axis(self, name: str, key: str) -> int:
        names = (*self.covariates, TREATMENT)
        if name not in names:
            raise InputError(f"{key}: there is no variable {name!r}. {suggestion(name, names)}")
        return names.index(name)

    def covariate_axis(self, name: str, key: str) -> int:
        if name == TREATMENT:
            raise InputError(f"{key}: the treatment cannot be missing. Name a covariate.")
        if name == OUTCOME:
            raise InputError(f"{key}: name a covariate. Outcomes have the key `missing_outcomes`.")
        return self.axis(name, key)

    def size(self, name: str, key: str) -> int:
        return (*self.levels, self.arms)[self.axis(name, key)]

    def codes(self, name: str, key: str) -> np.ndarray:
        return np.indices(self.shape, sparse=True)[self.axis(name, key)]

    def lookup(self, table: Any, by: list[str], key: str, last: str | None = None) -> Floats:
        """Lay out nested lists, which have one level of nesting for each variable in `by`.

        The levels of `last` are one more, and become the last axis.
        """
        for name in (name for name in by if not self.size(name, key)):
            raise InputError(
                f"{key}: `given` takes categories, and {name} is a number. Write a chance that "
                f"depends on it as {{log_odds: {{Intercept: -1, {name}: 0.5}}}}."
            )
        nested = [*by, last] if last else by
        expected = tuple(self.size(name, key) for name in nested)
        if np.array(table, dtype=object).shape != expected:
            form = " x ".join(map(str, expected)) + " numbers" if nested else "a single number"
            raise InputError(
                f"{key}: expected {form}, one for each level of {nested or 'nothing'}."
            )
        values = np.array(table, dtype=np.float64)[tuple(self.codes(name, key) for name in by)]
        return np.broadcast_to(values, self.shape + expected[len(by) :])

    def predictor(self, coefficients: Mapping[str, float], missing: Missing, key: str) -> Floats:
        """A sum of terms such as "x1", "x3[2]", "t:x2" or "x1:missing(x2)"."""
        total = np.zeros(self.shape)
        for term, coefficient in coefficients.items():
            value = np.ones(self.shape)
            for factor in term.split(":") if term != "Intercept" else []:
                value = value * self.factor(factor, missing, f"{key}.{term}")
            total += coefficient * value
        return total

    def factor(self, factor: str, missing: Missing, key: str) -> Any:
        match = _FACTOR.fullmatch(factor)
        if not match:
            raise InputError(f"{key}: write terms like x1, x3[2], t:x2 or x1:missing(x2).")
        if match["missing"]:
            return missing[self.covariate_axis(match["missing"], key)]
        name, levels = match["name"], self.size(match["name"], key)
        valid = [name] if levels <= 2 else [f"{name}[{level}]" for level in range(1, levels)]
        if factor not in valid:
            kind = f"has {levels} levels" if levels else "is a number"
            raise InputError(f"{key}: {name} {kind}. {suggestion(factor, valid)}")
        codes = self.codes(name, key)
        return codes == int(match["level"] or 1) if levels else codes
