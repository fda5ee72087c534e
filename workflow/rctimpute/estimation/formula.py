"""Model formulas: parsed by formulaic, and evaluated on every cell of the table of counts."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import formulaic
import numpy as np
import pandas as pd

from rctimpute.completed import Model
from rctimpute.counts import Ints
from rctimpute.errors import InputError

INTERCEPT = "Intercept"
_EXAMPLE = 'Write it like "y ~ x1 + x2 + t + t:x2", with `backticks` around a name with spaces.'
_ALIAS = re.compile(r"v(\d+)(?:\[(?:T\.)?(\d+)\])?")
_CATEGORICAL = re.compile(r"C\(\s*`?([^`,()]+?)`?\s*\)")


@dataclass(frozen=True)
class Formula:
    outcome: str
    terms: tuple[tuple[str, ...], ...]  # the variables of each term but the intercept
    categorical: frozenset[str]  # those written as C(name)

    @property
    def variables(self) -> list[str]:
        return list(dict.fromkeys(name for term in self.terms for name in term))


@dataclass(frozen=True)
class Variable:
    """A variable's levels, the reference first, and its level in each cell of the table."""

    name: str
    levels: tuple[str, ...]
    codes: Ints  # broadcasts to (*covariates, arm)
    named_by_level: bool  # whether its columns read "name[level]" or just "name"

    def column(self, shape: tuple[int, ...]) -> Any:
        codes = np.broadcast_to(self.codes, shape).ravel()
        return pd.Categorical(codes, range(len(self.levels))) if self.named_by_level else codes


def parse(text: str) -> Formula:
    try:
        parsed = formulaic.Formula(text)
        left, right = list(parsed.lhs), list(parsed.rhs)  # type: ignore[attr-defined]
        factors = [[str(factor.expr) for factor in term.factors] for term in left + right]
        computed = {
            str(factor.expr)
            for term in left + right
            for factor in term.factors
            if factor.eval_method.value == "python"
        }
    except (formulaic.errors.FormulaicError, AttributeError, SyntaxError) as error:
        raise InputError(f"The model {text!r} is not a formula. {_EXAMPLE}") from error
    if len(left) != 1 or len(factors[0]) != 1 or factors[0] == ["1"]:
        raise InputError(f"The model {text!r} must have one outcome before the ~. {_EXAMPLE}")
    if ["1"] not in factors:
        raise InputError(f"The model {text!r} has no intercept. Take out the '- 1' or '0 +'.")
    wrapped = {}
    for expression in sorted(computed):
        match = _CATEGORICAL.fullmatch(expression)
        if not match:
            raise InputError(
                f"The model computes {expression!r}, but takes only columns and C(column). "
                "Add it to the data as a column, or put `backticks` around it if it is one."
            )
        wrapped[expression] = match[1]
    (outcome,), *terms = (
        tuple(dict.fromkeys(wrapped.get(name, name) for name in term))
        for term in factors
        if term != ["1"]
    )
    if any(outcome in term for term in terms):
        raise InputError(f"The outcome {outcome!r} is on both sides of the model. Take one out.")
    return Formula(outcome, tuple(terms), frozenset(wrapped.values()))


def build_model(
    terms: Sequence[tuple[str, ...]],
    variables: Mapping[str, Variable],
    levels: tuple[int, ...],
    marginal: bool = False,
    modifier: str | None = None,
) -> Model:
    """The design in treatment contrasts, for a table whose covariates have `levels` levels."""
    shape = (*levels, 2)
    # formulaic sees made-up names, so that a user's name or label is never evaluated as code.
    listed = list(variables.values())
    alias = {variable.name: f"v{index}" for index, variable in enumerate(listed)}
    cells = pd.DataFrame({alias[v.name]: v.column(shape) for v in listed})
    right_side = " + ".join(":".join(alias[name] for name in term) for term in terms)
    matrix = formulaic.model_matrix(right_side, cells, context={})

    def restore(match: re.Match[str]) -> str:
        variable = listed[int(match[1])]
        return variable.name + (f"[{variable.levels[int(match[2])]}]" if match[2] else "")

    names = tuple(_ALIAS.sub(restore, column) for column in matrix.columns)

    groups = {"": np.ones(levels, dtype=bool)} if marginal or modifier else {}
    if modifier:
        variable = variables[modifier]
        for code, level in enumerate(variable.levels):
            groups[f"{modifier}={level}"] = np.broadcast_to(variable.codes == code, shape)[..., 0]
    membership = np.array(list(groups.values()), dtype=bool).reshape(len(groups), *levels)
    design = matrix.to_numpy(dtype=np.float64).reshape(*shape, len(names))
    return Model(names, design, tuple(groups), np.moveaxis(membership, 0, -1))
