"""The columns that an analysis uses, found in the data and coded."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

from rctimpute.counts import Bools
from rctimpute.errors import InputError, listing, suggestion
from rctimpute.estimation.factors import unquoted
from rctimpute.option_names import option
from rctimpute.reading.formats import open_table
from rctimpute.reading.labels import find_column, fold, tidy
from rctimpute.reading.numbers import mark_shown
from rctimpute.reading.table import RawTable
from rctimpute.reading.value_labels import plain
from rctimpute.trials.coding import row_checks, stacking, where
from rctimpute.trials.coding.coded_column import Coded
from rctimpute.trials.coding.parse import code
from rctimpute.trials.options import Options
from rctimpute.trials.visit_options import BASELINE


@dataclass(frozen=True)
class Columns:
    coded: dict[str, Coded]  # by the names of `Options.columns`; each has the data's own spelling
    whole: Callable[[], pd.DataFrame]  # these rows with every column, indexed by place in the file
    unselected: Mapping[str, int]  # how many rows of the file are not among these, and why
    notes: list[str]
    warnings: list[str]


@dataclass(frozen=True)
class _Whole:
    """Reads every column when it is called, or when an analysis is pickled."""

    table: RawTable
    rows: Bools

    def __call__(self) -> pd.DataFrame:
        return plain(self.table.whole().reset_index(drop=True)[self.rows])

    def __reduce__(self) -> tuple[Any, ...]:
        return partial, (pd.DataFrame, self())


def named(name: str, choices: Iterable[str], who: str, among: str) -> str:
    """The one of `choices` that an option (`who`) names, in any letter case."""
    name, choices = unquoted(str(name)), list(choices)
    for choice in sorted(choices, key=lambda choice: choice != name):
        if fold(choice) == fold(name):
            return choice
    raise InputError(
        f"{who} names {name!r}, which is not among the model's {among}. "
        + (suggestion(name, choices) if choices else "It has none.")
    )


def load(data: Any, options: Options) -> Columns:
    conditions = where.conditions(options.where)
    wanted = list(dict.fromkeys([*options.columns, *(each.column for each in conditions)]))
    table = open_table(data, wanted, options.sheet)
    position, doubts = _find(table.names, options)
    used, tested = set(position.values()), [find_column(x.column, table.names) for x in conditions]
    ids = [] if table.weighted else row_checks.identifiers(table.names)
    counts, first = (
        ([], []) if ids or table.weighted else (row_checks.frequencies(table.names), [0])
    )
    telling = stacking.telling(table.names)
    taken = sorted({*used, *tested, *ids, *counts, *first, *telling})
    frame = table.take(taken)
    if frame.empty:
        raise InputError("The data have no rows. Check that this is the right file or sheet.")

    def at(positions: Iterable[int]) -> pd.DataFrame:
        return frame.iloc[:, [taken.index(index) for index in positions]]

    in_use = [tidy(table.names[index]) for index in sorted({*used, *tested})]
    blank = {named(x, in_use, option("blank"), "columns"): y for x, y in options.blank.items()}
    met = [
        (condition, condition.holds(cells, blank.get(tidy(name)), options.decimal))
        for condition, (name, cells) in zip(conditions, at(tested).items(), strict=True)
    ]
    rows, removed = where.select(met, len(frame))
    notes = list(table.notes)
    if options.id and options.visit and not rows.all():
        unseen, said = _left_without_rows(at([position[options.id]]).iloc[:, 0], met, options.visit)
        frame, rows, notes = frame.copy(), rows | unseen, notes + said
        for name in (options.visit, options.formula.outcome):
            place = taken.index(position[name])
            frame.isetitem(place, frame.iloc[:, place].mask(unseen).array)
    frame = frame[rows].reset_index(drop=True)

    cells = {tidy(name): column for name, column in at(sorted(used)).items()}
    by_name, unmatched = _code(cells, blank, table.typed, options)
    coded = {name: by_name[tidy(table.names[index])] for name, index in position.items()}
    formula = options.formula
    outcome = {position[name] for name in formula.outcome_columns if name not in formula.strata}
    modelled = {position[name] for name in (*formula.outcome_columns, *formula.variables)}
    ids, first = ([index for index in some if index not in modelled] for some in (ids, first))
    labels = at(index for index in telling if index not in outcome)
    warnings = [
        *table.warnings,
        *doubts,
        *_check_participants(coded, at(ids), at(first), labels, options),
        *row_checks.frequency_warnings(at(index for index in counts if index not in used)),
        *unmatched,
    ]
    return Columns(coded, _Whole(table, rows), {**table.skipped, **removed}, notes, warnings)


def _left_without_rows(
    ids: pd.Series, met: Sequence[tuple[where.Condition, Bools]], visit: str
) -> tuple[Bools, list[str]]:
    """In a long file, the rows of those who were seen only at visits that are set aside; and notes.

    They were randomized all the same, so they stay, without an outcome.
    """
    chosen, eligible = np.ones((2, len(ids)), dtype=bool)
    for condition, holds in met:
        chosen &= holds
        if fold(condition.column) != fold(visit) and not stacking.names_visits(condition.column):
            eligible &= holds
    unseen = eligible & (ids.notna() & ~ids.isin(ids[chosen])).to_numpy()
    counts = {
        "seen only at visits that are set aside, who are analyzed with no outcome": ids[unseen],
        f"with no row that meets {option('where')}, who are not analyzed": ids[
            ~ids.isin(ids[eligible])
        ],
    }
    return unseen, [f"Participants {who}: {x.nunique():,}." for who, x in counts.items() if len(x)]


def _find(names: Sequence[Any], options: Options) -> tuple[dict[str, int], list[str]]:
    """Each column's position, and a warning for a name such as mg/dl that lacks its backticks."""
    bare = fold(re.sub("`[^`]*`", "`", options.model))
    signed = (tidy(name) for name in names if re.search(r"\w[-+*/:^(]", tidy(name)))
    in_use = set(map(fold, options.columns))
    doubts = [
        f"The model reads {name} as a formula. If it is the column of that name, put backticks "
        f"around it: `{name}`."
        for name in signed
        if fold(name) not in in_use and re.search(rf"(?<!\w){re.escape(fold(name))}(?!\w)", bare)
    ]
    # A long file may have the baseline as the outcome in a row of its own.
    in_a_row = options.visit and BASELINE not in map(fold, names)
    try:
        return {
            name: find_column(
                options.formula.outcome if in_a_row and fold(name) == BASELINE else name, names
            )
            for name in options.columns
        }, doubts
    except InputError as error:
        raise InputError(" ".join([str(error), *doubts])) from None


def _code(
    cells: Mapping[str, pd.Series], blank: Mapping[str, Any], typed: bool, options: Options
) -> tuple[dict[str, Coded], list[str]]:
    """The coded columns, and a warning for each of the user's codes that matches nothing."""
    for token in set(map(fold, options.missing)) & set(map(fold, options.not_missing)):
        raise InputError(
            f"{token!r} is given to both {option('missing')} and {option('not_missing')}. "
            f"To make it missing in some columns only, use {option('missing_in')}."
        )
    missing_in = {
        named(name, cells, option("missing_in"), "columns"): codes
        for name, codes in options.missing_in.items()
    }
    # A code such as 99 is a participant or a visit like any other.
    labels = {fold(name) for name in (options.id, options.visit) if name}
    elsewhere = cache(lambda: mark_shown(cells.values()))
    coded = {
        name: code(
            name,
            column,
            missing=[*(() if fold(name) in labels else options.missing), *missing_in.get(name, [])],
            not_missing=options.not_missing,
            blank=blank.get(name),
            decimal=options.decimal,
            elsewhere=elsewhere,
            typed=typed,
        )
        for name, column in cells.items()
    }
    searches = [("missing", options.missing, list(coded))]
    searches += [("not_missing", options.not_missing, list(coded))]
    searches += [("missing_in", tokens, [name]) for name, tokens in missing_in.items()]
    return coded, [
        f"The code {str(token)!r} of {option(key)} occurs nowhere in {listing(columns)}."
        for key, tokens, columns in searches
        for token in tokens
        if not any(fold(token) in coded[column].found for column in columns)
    ]


def _check_participants(
    coded: Mapping[str, Coded],
    ids: pd.DataFrame,
    first: pd.DataFrame,
    labels: pd.DataFrame,
    options: Options,
) -> list[str]:
    """Refuse or warn of data that do not have one row a participant.

    The `first` column may behave like one of the `ids`. `labels` may name endpoints or visits.
    """
    formula, outcome = options.formula, coded[options.columns[0]]
    arms = [column for name, column in coded.items() if fold(name) == fold(options.treatment)]
    if arms and first.size and row_checks.keeps_to_one_arm(first.iloc[:, 0], arms[0]):
        ids = first
    repeats = row_checks.repeats(ids, coded[options.cluster].codes if options.cluster else None)
    who = repeats.who if repeats else None
    modelled = {coded[name].name for name in (*formula.variables, *formula.strata)}
    stacking.refuse_endpoints(labels, who, modelled)
    if options.visit:
        return stacking.imputed_rows(labels)
    others = list(coded.values()) if repeats else arms
    row_checks.refuse_split_rows(outcome, others, repeats.clause if repeats else None)
    visits = stacking.visits(labels, who) if repeats or not ids.size else []
    crossover = who is not None and any(stacking.varying(arm, who) > 0.5 for arm in arms)
    pooled = visits and not crossover and not any(x.name in modelled for x in visits)
    warnings = (
        [stacking.visits_warning(visits[0], repeats.name if repeats else "ID")] if pooled else []
    )
    if repeats and not options.cluster:
        if pooled:
            remedy = ""
        elif visits or crossover:
            remedy = f" Give {option('cluster', repeats.name)}."
        else:
            remedy = " " + stacking.repeats_remedy(labels, repeats.who, repeats.name)
        warnings.append(
            f"{repeats.clause}. Each row is analyzed as another participant, so the standard "
            f"errors may be too small.{remedy}"
        )
    return warnings
