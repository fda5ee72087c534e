"""What the reader of a format is given, how it finds the header, and what it returns."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from pathlib import Path
from typing import Any

import pandas as pd

from rctimpute.errors import InputError, listing, suggestion
from rctimpute.option_names import option
from rctimpute.reading.labels import fold

SEARCHED_ROWS, _SEARCHED_CELLS = 100, 30_000
_NUMERAL = re.compile(r"[-+−]?[\d., ']+(e[-+]?\d+)?")


def likeness(row: Sequence[Any], wanted: Sequence[str]) -> tuple[int, int]:
    """How like a header a row is: how many wanted names it has, and how many different words."""
    names = {fold(cell) for cell in set(row) if cell is not None} - {""}
    words = sum(not _NUMERAL.fullmatch(name) for name in names)
    return sum(fold(name) in names for name in wanted), words


def find_header(rows: Sequence[Sequence[Any]], wanted: Sequence[str]) -> int:
    """The position of the likeliest header. Of a very wide table, only the top is searched."""
    above = accumulate((len(set(row)) for row in rows[:-1]), initial=0)
    searched = [index for index, cells in enumerate(above) if cells < _SEARCHED_CELLS]
    return max(searched, key=lambda index: likeness(rows[index], wanted))


class SeveralTables(InputError):
    def __init__(self, message: str, names: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.names = names


@dataclass(frozen=True)
class Source:
    path: Path  # for messages
    content: bytes  # already unpacked
    wanted: Sequence[str]  # the columns in use: a flaw in any other must stop nothing
    sheet: str | None

    def uses(self, name: Any) -> bool:
        return fold(name) in map(fold, self.wanted)

    def choose(self, names: Mapping[str, Sequence[Any]], noun: str) -> str:
        """The title of the sheet or data frame to read. `names` has each one's column names."""
        if self.sheet is not None:
            for name in sorted(names, key=lambda name: name != self.sheet):
                if fold(name) == fold(self.sheet):
                    return name
            advice = suggestion(str(self.sheet), names)
            raise InputError(f"{self.path} has no {noun} {self.sheet!r}. {advice}")
        fit = {name: likeness(columns, self.wanted) for name, columns in names.items()}
        whole = [
            name for name, (found, words) in fit.items() if found == len(self.wanted) and words
        ]
        if len(whole) > 1:
            raise SeveralTables(
                f"In {self.path}, the {noun}s {listing(whole)} could each be the trial. "
                f"Name one with {option('sheet')}.",
                whole,
            )
        return max(fit, key=fit.__getitem__)


@dataclass(frozen=True)
class RawTable:
    """The rows of a file that are participants. A column is read only when `take` asks for it."""

    names: Sequence[Any]
    take: Callable[[Sequence[int]], pd.DataFrame]  # the columns at these rising positions
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    skipped: Mapping[str, int] = field(default_factory=dict)  # rows of no participant, by kind
    typed: bool = True  # whether the format tells numbers from text, as CSV does not
    weighted: bool = False  # whether each row of the file was repeated as its weight says

    def whole(self) -> pd.DataFrame:
        return self.take(range(len(self.names)))
