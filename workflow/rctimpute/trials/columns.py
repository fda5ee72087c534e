"""The columns that an analysis uses, found in the data and coded."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from rctimpute.errors import InputError, listing, suggestion
from rctimpute.reading.formats import read_trial
from rctimpute.reading.labels import find_column, fold, identity, tidy
from rctimpute.spelling import option
from rctimpute.trials import coding
from rctimpute.trials.coding import Coded
from rctimpute.trials.options import Options


@dataclass(frozen=True)
class Columns:
    coded: dict[str, Coded]  # by the names of `Options.columns`; each has the data's own spelling
    whole: Callable[[], pd.DataFrame]  # the same rows with every column, for completed data
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def named(name: str, choices: Iterable[str], who: str, among: str) -> str:
    """The choice of this name, in any letter case."""
    choices = list(choices)
    for choice in sorted(choices, key=lambda choice: choice != name):
        if fold(choice) == fold(name):
            return choice
    raise InputError(
        f"{who} names {name!r}, which is not among the model's {among}. "
        + (suggestion(str(name), choices) if choices else "It has none.")
    )


def load(data: Any, options: Options) -> Columns:
    if isinstance(data, str | PathLike):
        data = read_trial(Path(data), options.columns, options.sheet)
    if not isinstance(data, pd.DataFrame):
        raise InputError(f"The data must be a DataFrame or a path, not a {type(data).__name__}.")
    if data.empty:
        raise InputError("The data have no rows. Check that this is the right file or sheet.")
    position = {name: find_column(name, list(data.columns)) for name in options.columns}
    names = {name: tidy(data.columns[index]) for name, index in position.items()}
    missing_in = {
        named(name, names.values(), option("missing_in"), "columns"): codes
        for name, codes in options.missing_in.items()
    }
    coded = {
        name: coding.code(
            column, data.iloc[:, position[name]], [*options.missing, *missing_in.get(column, [])]
        )
        for name, column in names.items()
    }
    by_column = {column.name: column for column in coded.values()}
    return Columns(coded, lambda: data, [], _unused_codes(by_column, options.missing, missing_in))


def _unused_codes(
    coded: Mapping[str, Coded], everywhere: Any, by_column: Mapping[str, Any]
) -> list[str]:
    """A code that matches nothing is usually misspelt, and leaves a false level behind."""
    searches = [(everywhere, list(coded))] + [(codes, [x]) for x, codes in by_column.items()]
    return [
        f"The missing code {str(token)!r} occurs nowhere in {listing(columns)}."
        for tokens, columns in searches
        for token in tokens
        if not any(identity(token) in coded[column].found_missing for column in columns)
    ]
