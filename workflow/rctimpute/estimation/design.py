"""From a formula's terms to the columns of the analysis model, on units or on cells."""

import itertools
import math
import re
from collections.abc import Sequence
from functools import cache

import numpy as np

from rctimpute.completed import Model
from rctimpute.counts import Ints
from rctimpute.errors import InputError
from rctimpute.estimation.factors import Factor
from rctimpute.estimation.families import FAMILIES
from rctimpute.estimation.formula import MOST_COEFFICIENTS, Term
from rctimpute.units import ARM, Column, Piece, UnitModel, evaluate

INTERCEPT = "Intercept"
_ALIAS = re.compile(r"v(\d+)(?:\[(?:T\.)?(\d+)\])?")


def build_model(
    terms: Sequence[Term],
    variables: Sequence[Column],
    family: str,
    marginal: bool = False,
    modifier: str | None = None,
) -> UnitModel:
    """The model in treatment contrasts. `variables` are the covariates, and then the arm."""
    place = {column.name: index for index, column in enumerate(variables[:-1])}
    place[variables[ARM].name] = ARM
    factors = list(dict.fromkeys(factor for term in terms for factor in term))
    columns = [variables[place[factor.name]] for factor in factors]
    levels = tuple(column.size * column.named_by_level for column in columns)
    numbered = tuple(tuple(map(factors.index, term)) for term in terms)
    if (size := _size(numbered, levels)) > MOST_COEFFICIENTS:
        raise InputError(
            f"The model has at least {size:,} coefficients, and the limit is {MOST_COEFFICIENTS}. "
            "Use fewer interactions, or merge levels."
        )
    products = [
        tuple(_piece(factors[i], columns[i], place[factors[i].name], level) for i, level in product)
        for product in _contrasts(numbered, levels)
        if product or FAMILIES[family].intercept
    ]
    names = tuple(":".join(piece.label for piece in product) or INTERCEPT for product in products)

    groups = [""] * bool(marginal or modifier)
    if modifier:
        groups += [f"{modifier}={label}" for label in variables[place[modifier]].labels]
    arms = [f"[{label}]" for label in variables[ARM].labels[1:]]
    effects = tuple(
        effect + (arm if len(arms) > 1 else "") + (f" | {group}" if group else "")
        for group in groups
        for arm in arms
        for effect in FAMILIES[family].marginal
    )
    within = place[modifier] if modifier else None
    return UnitModel(names, tuple(products), effects, tuple(groups), within)


def _size(terms: tuple[tuple[int, ...], ...], levels: tuple[int, ...]) -> int:
    """The coefficients, or a bound that is over the limit. Alone, a:b also spans a and b."""
    spanned: set[frozenset[int]] = {frozenset()}
    for term in terms:
        if (cells := math.prod(levels[i] or 1 for i in term)) > MOST_COEFFICIENTS:
            return cells
        choices = ([(i,), ()] if levels[i] else [(i,)] for i in term)
        spanned.update(frozenset(sum(part, ())) for part in itertools.product(*choices))
    return sum(math.prod(max(levels[i] - 1, 1) for i in part) for part in spanned)


@cache
def _contrasts(
    terms: tuple[tuple[int, ...], ...], levels: tuple[int, ...]
) -> list[list[tuple[int, int | None]]]:
    """Each column as its factors and their levels. A factor with 0 levels is one column."""
    import formulaic  # slow to import, and most jobs are handed their model
    import pandas as pd

    # formulaic sees made-up names, so that a user's name or label is never evaluated as code.
    row = {f"v{i}": pd.Categorical([0], range(n)) if n else [0] for i, n in enumerate(levels)}
    right_side = " + ".join(":".join(f"v{index}" for index in term) for term in terms)
    names = formulaic.model_matrix(right_side, pd.DataFrame(row), context={}).columns
    return [[(int(i), int(k) if k else None) for i, k in _ALIAS.findall(name)] for name in names]


def _piece(factor: Factor, column: Column, variable: int, level: int | None) -> Piece:
    if column.values is not None:
        return Piece(variable, factor.label, factor(column.values), factor)
    label = column.name if level is None else f"{column.name}[{column.labels[level]}]"
    return Piece(variable, label, 1.0 * (np.arange(column.size) == (1 if level is None else level)))


def on_cells(model: UnitModel, codes: Sequence[Ints], levels: tuple[int, ...]) -> Model:
    """The model in every cell of a table. Each variable's codes broadcast to (*levels, arm)."""
    shape = (*levels, 2)
    flat = [np.broadcast_to(each, shape).ravel() for each in codes]
    design = np.ascontiguousarray(evaluate(model.columns, flat).T).reshape(*shape, -1)
    members = [np.broadcast_to(member, shape)[..., 0] for member in model.membership(codes)]
    membership = np.array(members, dtype=bool).reshape(len(members), *levels)
    return Model(model.terms, design, model.groups, np.moveaxis(membership, 0, -1))
