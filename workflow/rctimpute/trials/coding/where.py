"""Keeping only the rows that meet conditions such as PARAMCD=OS."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from rctimpute.counts import Bools
from rctimpute.errors import InputError, listing, suggestion
from rctimpute.estimation.factors import unquoted, without_quotes
from rctimpute.option_names import option
from rctimpute.trials.coding.coded_column import Coded
from rctimpute.trials.coding.parse import code

_CONDITION = re.compile(r"\s*(`[^`]+`|(?:\([^()]*\)|[^=])*?[^=<>!\s])\s*(!=|==?)(.*)", re.DOTALL)
_VALUE = re.compile(r"""(?:^|,)\s*("[^"]*"|'[^']*'|`[^`]*`|[^,]*)\s*(?=,|$)""")


@dataclass(frozen=True)
class Condition:
    column: str
    values: tuple[Any, ...]  # "" stands for a blank cell
    negated: bool = False
    written: str | None = None  # the values as one text, which may be one level with commas

    def __str__(self) -> str:
        values = ",".join(map(str, self.values)) if self.written is None else self.written
        return f"{self.column}{'!=' if self.negated else '='}{values}"

    def holds(self, cells: pd.Series, blank: Any, decimal: str | None) -> Bools:
        """Whether each row meets it. `blank` is the level that the user gives to blank cells."""
        named = [value for value in self.values if value != ""]
        column = code(self.column, cells, not_missing=named, blank=blank, decimal=decimal)
        try:
            levels = [self._level(column, value) for value in self.values]
        except InputError:
            if self.written is None or (whole := column.find(self.written)) is None:
                raise
            if not isinstance(column.keys[whole], str):  # 8,1 is not 8.1
                raise
            levels = [whole]
        return np.isin(column.codes, levels) != self.negated

    def _level(self, column: Coded, value: Any) -> int:
        has_blanks = bool((column.codes < 0).any())
        level = column.find(value) if value != "" else -1 if has_blanks else None
        if level is None:
            raise InputError(
                f"No row has {repr(str(value)) if value != '' else 'a blank'} in {column.name!r} "
                f"({option('where')}). {suggestion(str(value), column.labels)}"
                + f" Blank cells are written {option('where', f'{self.column}=')}."
                * has_blanks
            )
        return level


def conditions(given: Sequence[Any] | Mapping[str, Any]) -> list[Condition]:
    """The option `where`, which holds texts, or mappings from columns to their values."""
    found = []
    for each in [given] if isinstance(given, str | Mapping) else given:
        if isinstance(each, Mapping):
            for column, values in each.items():
                listed = values if pd.api.types.is_list_like(values) else [values]
                values = tuple("" if value is None else value for value in listed)
                found.append(Condition(unquoted(str(column)), values))
        elif isinstance(each, str) and (match := _CONDITION.fullmatch(each)):
            column, operator, text = match[1], match[2], match[3].strip()
            values = tuple(without_quotes(value.strip()) for value in _VALUE.findall(text))
            found.append(Condition(unquoted(column), values, operator == "!=", text))
        else:
            raise InputError(
                f"{option('where')} takes COLUMN=A,B or COLUMN!=A, and not {each!r}. For a range, "
                "add a column to the data that says which rows are in it."
            )
    return found


def select(met: Sequence[tuple[Condition, Bools]], rows: int) -> tuple[Bools, dict[str, int]]:
    """The rows that meet every condition, and how many each removes of those that are left."""
    kept = np.ones(rows, dtype=bool)
    removed: dict[str, int] = {}
    for count, (condition, holds) in enumerate(met):
        removed.setdefault(f"that fail {condition}", int((kept & ~holds).sum()))
        kept &= holds
        if not kept.any():
            raise InputError(
                f"No row meets {listing(each for each, _ in met[: count + 1])}. Every condition of "
                f"{option('where')} must hold: to keep several values, write COLUMN=A,B."
            )
    return kept, removed


def offer(column: str, values: Sequence[str], operator: str = "=") -> str:
    """A condition as the user would type it."""
    name = f"`{column}`" if re.search("[=<>!]", column) else column
    listed = ",".join(f'"{value}"' if "," in value else value for value in values)
    return option("where", f"{name}{operator}{listed}")
