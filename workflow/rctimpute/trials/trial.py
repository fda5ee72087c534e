"""A trial's units, coded and then tallied into the table of counts."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from rctimpute.completed import Model
from rctimpute.counts import Bools, Counts, Ints, Pattern
from rctimpute.errors import InputError, suggestion
from rctimpute.estimation.formula import Variable, build_model
from rctimpute.reading.labels import fold
from rctimpute.spelling import option
from rctimpute.trials import coding
from rctimpute.trials.coding import Coded
from rctimpute.trials.columns import load
from rctimpute.trials.options import Options

MOST_CELLS = 250_000
MOST_TERMS = 100


@dataclass(frozen=True)
class Trial:
    """The table has an axis per incomplete covariate, then one for all the complete ones.

    That last axis runs over the combinations that occur, so complete covariates cost little.
    """

    data: pd.DataFrame
    kept: Bools  # rows of `data` with an outcome and an arm
    left_out: dict[str, int]
    outcome: Coded
    arm: Coded
    covariates: list[Coded]
    incomplete: list[Coded]
    profiles: dict[Pattern, tuple[Ints, Ints]]  # the units of each pattern, and their flat cells
    counts: Counts
    model: Model
    warnings: list[str]

    def covariate(self, name: str, option: str) -> Coded:
        return _named(name, {coded.name: coded for coded in self.covariates}, option, "covariates")


def _named(name: str, choices: Mapping[str, Any], option: str, among: str) -> Any:
    for choice in sorted(choices, key=lambda choice: choice != name):
        if fold(choice) == fold(name):
            return choices[choice]
    raise InputError(
        f"{option} names {name!r}, which is not among the model's {among}. "
        + (suggestion(str(name), choices) if choices else "It has none.")
    )


def prepare(data: Any, options: Options) -> Trial:
    columns, formula = load(data, options), options.formula
    names = {name: column.name for name, column in columns.coded.items()}
    coded = {column.name: column for column in columns.coded.values()}
    if sum(column == names[formula.outcome] for column in names.values()) > 1:
        raise InputError(f"The outcome {formula.outcome!r} is on both sides of the model.")
    variables = {names[name]: names[name] for name in formula.variables}
    treatment = _named(options.treatment, variables, "The treatment", "variables")
    others = {name: name for name in variables if name != treatment}
    reference, bins = (
        {_named(name, others, option(key), "covariates"): value for name, value in given.items()}
        for key, given in (("reference", options.reference), ("bins", options.bins))
    )
    warnings = list(columns.warnings)
    outcome, arm = coded[names[formula.outcome]], coded[treatment]
    outcome = coding.as_binary(outcome, "outcome", options.event, "event")
    arm = coding.as_binary(arm, "treatment", options.treated, "treated")
    kept = (outcome.codes >= 0) & (arm.codes >= 0)
    left_out = {
        "outcome": int((outcome.codes < 0).sum()),
        "arm": int(((arm.codes < 0) & (outcome.codes >= 0)).sum()),
    }
    outcome, arm = outcome.on_rows(kept), arm.on_rows(kept)
    for column in (outcome, arm):
        if len(column.keys) < 2:
            raise InputError(
                f"Among the rows with both an outcome and an arm, {column.name!r} does not vary. "
                "Check the data, and the codes given to --missing."
            )
    categorical = {names[name] for name in formula.categorical}
    covariates = [
        coding.as_covariate(
            (coding.cut(coded[x], bins[x], kept) if x in bins else coded[x]).on_rows(kept),
            "factor" if x in categorical else "auto",
            reference.get(x),
        )
        for x in others
    ]
    for column in (column for column in covariates if column.numeric):
        raise InputError(f"{column.name!r} looks continuous. Cut it with --bins {column.name}=4.")
    warnings += [text for column in (outcome, arm, *covariates) for text in column.warnings]

    incomplete = [column for column in covariates if (column.codes < 0).any()]
    complete = [column for column in covariates if (column.codes >= 0).all()]
    combination, example = _combinations([column.codes for column in complete], len(arm.codes))
    levels = (*(len(column.keys) for column in incomplete), len(example))
    profiles = _profiles(incomplete, [combination, arm.codes, outcome.codes], levels)
    counts = Counts({d: _tally(d, cells, levels) for d, (_, cells) in profiles.items()})

    grid = np.indices((*levels, 2), sparse=True)
    in_cells = {column.name: grid[axis] for axis, column in enumerate(incomplete)}
    in_cells |= {column.name: column.codes[example][grid[-2]] for column in complete}
    described = {
        x.name: Variable(x.name, x.labels, in_cells[x.name], x.keys != (0, 1)) for x in covariates
    } | {arm.name: Variable(arm.name, arm.labels, grid[-1], named_by_level=False)}
    terms = [tuple(dict.fromkeys(names[name] for name in term)) for term in formula.terms]
    _check_terms(terms, described)
    modifier = options.modifier and _named(options.modifier, others, "--modifier", "covariates")
    model = build_model(terms, described, levels, options.marginal, modifier)
    if modifier and not any({arm.name, modifier} <= set(term) for term in terms):
        warnings.append(
            f"The model gives every level of {modifier!r} the same odds ratio, so the effects "
            f"within them cannot show modification. Add '+ {arm.name}:{modifier}'."
        )
    if arm.name not in model.terms:
        raise InputError(f"The model has no term for {arm.name!r} alone. Add '+ {arm.name}'.")
    return Trial(
        columns.whole(),
        kept,
        left_out,
        outcome,
        arm,
        covariates,
        incomplete,
        profiles,
        counts,
        model,
        warnings,
    )


def _combinations(columns: list[Ints], units: int) -> tuple[Ints, Ints]:
    """Number the distinct rows. Returns each unit's number, and one unit for each number."""
    number = np.zeros(units, dtype=np.int64)
    for codes in columns:
        number = pd.factorize(number * (codes.max() + 1) + codes, sort=True)[0]
    example = np.empty(number.max() + 1, dtype=np.int64)
    example[number] = np.arange(units)
    return number, example


def _observed_shape(pattern: Pattern, levels: tuple[int, ...]) -> tuple[int, ...]:
    return (*(1 if missing else size for missing, size in zip(pattern, levels, strict=True)), 2, 2)


def _profiles(
    incomplete: list[Coded], rest: list[Ints], levels: tuple[int, ...]
) -> dict[Pattern, tuple[Ints, Ints]]:
    missing = [(column.codes < 0).astype(np.int64) for column in incomplete]
    number, example = _combinations(missing, len(rest[0]))
    cells = math.prod(levels) * len(example)
    if cells > MOST_CELLS:
        raise InputError(
            f"The covariates have {math.prod(levels):,} combinations of levels in {len(example):,} "
            f"patterns of missingness: {cells:,} cells, and the limit is {MOST_CELLS:,}. "
            "Use fewer covariates, or merge levels."
        )
    nobody = np.empty(0, dtype=np.int64)
    profiles = {(False,) * len(levels): (nobody, nobody)}
    for index, unit in enumerate(example):
        pattern = (*(bool(flags[unit]) for flags in missing), False)
        units = np.flatnonzero(number == index)
        position = [np.maximum(column.codes[units], 0) for column in incomplete]
        position += [codes[units] for codes in rest]
        flat = np.ravel_multi_index(position, _observed_shape(pattern, levels))
        profiles[pattern] = units, np.asarray(flat)
    return profiles


def _tally(pattern: Pattern, cells: Ints, levels: tuple[int, ...]) -> Ints:
    shape = _observed_shape(pattern, levels)
    return np.bincount(cells, minlength=math.prod(shape)).reshape(*shape, 1)


def _check_terms(terms: list[tuple[str, ...]], variables: Mapping[str, Variable]) -> None:
    size = 1 + sum(math.prod(len(variables[x].levels) - 1 for x in term) for term in terms)
    if size > MOST_TERMS:
        raise InputError(
            f"The model has {size:,} coefficients, and the limit is {MOST_TERMS}. "
            "Use fewer interactions, or merge levels."
        )
