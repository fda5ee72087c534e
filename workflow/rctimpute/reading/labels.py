"""When two cells, or two column names, mean the same thing."""

import math
import re
import unicodedata
from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np

from rctimpute.errors import InputError, listing, suggestion

_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d{1,3})?", re.ASCII)
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\ufeff"))


def tidy(value: Any) -> str:
    """Without padding, invisible marks, or the quotes that padding hides from a CSV parser."""
    text = " ".join(unicodedata.normalize("NFC", str(value)).translate(_INVISIBLE).split())
    return text[1:-1].strip() if len(text) > 1 and text[0] == text[-1] == '"' else text


def fold(value: Any) -> str:
    return tidy(value).casefold().replace("\u2019", "'")


def identity(value: Any) -> float | str:
    """A number if the cell reads as one, else its text in one letter case."""
    if isinstance(value, Real) and not isinstance(value, bool | np.bool_) and math.isfinite(value):
        return float(value)
    text = fold(value)
    digits = text.replace("\u2212", "-")
    return float(digits.replace(",", ".")) if _NUMBER.fullmatch(digits) else text


def find_column(name: str, columns: Sequence[Any]) -> int:
    """The position of the column of this name: spelt exactly so, or else in any letter case."""
    exact = [i for i, column in enumerate(columns) if tidy(column) == name]
    found = exact or [i for i, column in enumerate(columns) if fold(column) == fold(name)]
    if not found:
        advice = suggestion(name, (tidy(column) for column in columns if tidy(column)))
        raise InputError(f"There is no column {name!r}. {advice}")
    if len(found) > 1:
        raise InputError(
            f"{len(found)} columns are called {name!r} ({listing(columns[i] for i in found)}). "
            "Rename all but one."
        )
    return found[0]
