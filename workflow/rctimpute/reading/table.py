"""What the reader of a format is given, and what it returns."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from rctimpute.errors import InputError, listing, suggestion
from rctimpute.option_names import option
from rctimpute.reading.header import likeness
from rctimpute.reading.labels import fold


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
        """Among several tables, given by their columns' names, the one that is the trial."""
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
class Table:
    """One row a participant. A column is read when it is taken."""

    names: Sequence[Any]
    take: Callable[[Sequence[int]], pd.DataFrame]  # the columns at these rising positions
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    weighted: bool = False  # whether each row of the file was repeated as its weight says

    def whole(self) -> pd.DataFrame:
        return self.take(range(len(self.names)))
