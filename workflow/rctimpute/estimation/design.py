"""From a formula's terms to the columns of the analysis model, on units or on cells."""

import itertools
import math
import re
from collections.abc import Collection, Sequence
from functools import cache

import numpy as np

from rctimpute.completed import Model
from rctimpute.counts import Ints
from rctimpute.errors import InputError
from rctimpute.estimation.factors import Factor
from rctimpute.estimation.families import FAMILIES
from rctimpute.estimation.families.base import Family
from rctimpute.estimation.formula import MOST_COEFFICIENTS, Term
from rctimpute.units import ARM, Column, Kind, Meaning, Piece, Product, UnitModel, evaluate

INTERCEPT = "Intercept"
_ALIAS = re.compile(r"v(\d+)(?:\[(?:T\.)?(\d+)\])?")

Layout = Sequence[Sequence[tuple[int, int | None]]]
"""Each column as pairs: a factor's place among those of the terms, and its level if it has any."""


def column_layout(terms: Sequence[Term], variables: Sequence[Column]) -> Layout:
    """Which columns the terms expand to. The result is fit for JSON."""
    sizes = {column.name: column.size * column.named_by_level for column in variables}
    factors = list(dict.fromkeys(factor for term in terms for factor in term))
    levels = tuple(sizes[factor.name] for factor in factors)
    numbered = tuple(tuple(map(factors.index, term)) for term in terms)
    if (size := _size(numbered, levels)) > MOST_COEFFICIENTS:
        raise InputError(
            f"The model has at least {size:,} coefficients, and the limit is {MOST_COEFFICIENTS}. "
            "Use fewer interactions, or merge levels."
        )
    return _contrasts(numbered, levels)


def build_model(
    terms: Sequence[Term],
    variables: Sequence[Column],
    family: str,
    marginal: bool = False,
    modifier: str | None = None,
    absorbed: Collection[str] = (),
    layout: Layout | None = None,
) -> UnitModel:
    """The model in treatment contrasts. `variables` are the covariates, and then the arm.

    A Cox model's strata stand for every term that is made of the `absorbed` variables alone.
    Given the `layout` of `column_layout`, this is quick and imports nothing.
    """
    place = {column.name: index for index, column in enumerate(variables[:-1])}
    place[variables[ARM].name] = ARM
    factors = list(dict.fromkeys(factor for term in terms for factor in term))
    columns = [variables[place[factor.name]] for factor in factors]
    kind = FAMILIES[family]
    coded = [
        product
        for product in layout or column_layout(terms, variables)
        if kind.intercept or any(factors[i].name not in absorbed for i, _ in product)
    ]
    products = [
        tuple(_piece(factors[i], columns[i], place[factors[i].name], level) for i, level in product)
        for product in coded
    ]
    names = tuple(":".join(piece.label for piece in product) or INTERCEPT for product in products)

    groups = [""] * bool(marginal or modifier)
    if modifier:
        groups += [f"{modifier}={label}" for label in variables[place[modifier]].labels]
    arms = variables[ARM].labels
    effects = {
        measure + f"[{arms[arm]}]" * (len(arms) > 2) + f" | {group}" * bool(group): Meaning(
            "marginal", arm, measure, ratio, group=group
        )
        for group in groups
        for arm in range(1, len(arms))
        for measure, ratio in zip(kind.marginal, (None, kind.marginal_ratio), strict=False)
    }

    # As in R, arm:x compares the arms' slopes only if the model has x without the arm too.
    present = {frozenset(map(factors.index, term)) for term in terms}
    rests = (frozenset(i for i, _ in each if place[factors[i].name] != ARM) for each in coded)
    meanings = [
        _meaning(product, rest in present, products, kind)
        for product, rest in zip(products, rests, strict=True)
    ]
    within = place[modifier] if modifier else None
    return UnitModel(
        names,
        tuple(products),
        tuple(effects),
        tuple(groups),
        within,
        (*meanings, *effects.values()),
    )


def _meaning(
    product: Product, has_margin: bool, products: Sequence[Product], family: type[Family]
) -> Meaning:
    """`has_margin` says whether the model has this column's term without the arm."""
    arm = next((int(piece.lookup.argmax()) for piece in product if piece.variable == ARM), None)
    if arm is None:
        return Meaning("other", ratio=family.ratio if product else None)
    if rest := ":".join(piece.label for piece in product if piece.variable != ARM):
        kind: Kind = "interaction" if has_margin else "slope"
        return Meaning(kind, arm, ratio=family.ratio, covariates=rest)
    modified = any(len(each) > 1 and ARM in (p.variable for p in each) for each in products)
    return Meaning("contrast", arm, family.coefficient, family.ratio, at_reference=modified)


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
def _contrasts(terms: tuple[tuple[int, ...], ...], levels: tuple[int, ...]) -> Layout:
    """R's treatment contrasts. A factor with 0 levels is one column."""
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
    return Model(model.terms, design, model.groups, np.moveaxis(membership, 0, -1), model.effects)
