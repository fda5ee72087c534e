"""The numbers in a column, under the one convention that the column shows."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow
import pyarrow.compute as arrow

from rctimpute.counts import Bools, Floats
from rctimpute.errors import InputError
from rctimpute.option_names import option
from rctimpute.reading.labels import (
    EXACT_INTEGERS,
    GROUP_MARKS,
    NUMBER,
    as_digits,
    identity,
    is_number_type,
    tidy,
)

_SAS_ZERO = 16.0**-65  # What pandas.read_sas makes of a 0 in a transport file.
_FEW = 10


@dataclass(frozen=True)
class Numbers:
    values: Floats  # NaN for a cell that is not a number
    decimal: str = "."
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


# Finds the decimal mark that the table's other columns show, if they agree on one.
Elsewhere = Callable[[], str | None]


def read_numbers(
    name: str,
    cells: np.ndarray,
    decimal: str | None = None,
    ignored: Iterable[object] = (),
    elsewhere: Elsewhere = lambda: None,
) -> Numbers:
    """Read a column's distinct cells as numbers. `ignored` holds the user's codes for missing."""
    if cells.dtype.kind in "iuf":
        stored = np.ones(len(cells), dtype=bool)
    else:
        kinds = set(filter(is_number_type, set(map(type, cells))))
        stored = np.fromiter(map(kinds.__contains__, map(type, cells)), bool, len(cells))
    values = np.full(len(cells), np.nan)
    values[stored] = as_typed(cells[stored])
    written = _read_text(name, cells[~stored], values[stored], decimal, ignored, elsewhere)
    values[~stored] = written.values
    values[values == _SAS_ZERO] = 0
    for index in np.flatnonzero(np.abs(values) >= EXACT_INTEGERS):
        if isinstance(identity(cells[index]), str):
            values[index] = np.nan
    return Numbers(values + 0.0, written.decimal, written.notes, written.warnings)  # -0 is 0


def as_typed(stored: np.ndarray) -> Floats:
    """Restore the decimals that were typed: a 4-byte 6.1 is 6.0999999, under a cut at 6.1."""
    values = stored.astype(float)
    values[values == _SAS_ZERO] = 0  # Else it would pass for a fraction of eight bytes.
    fractions = np.isfinite(values) & (values != np.round(values))
    single = values[fractions].astype(np.float32)
    # Halves and quarters also fit in four bytes, but leave the last of them empty.
    widened = (single == values[fractions]).all() and (single.view(np.uint32) & 0xFF).any()
    if widened or stored.dtype == np.float32:
        values[fractions] = pyarrow.array(single).cast("string").cast("double")
    return values


class _Texts:
    """Each text as a number with a decimal point, and with a decimal comma; NaN if it is none."""

    def __init__(self, cells: np.ndarray, ignored: Iterable[object]) -> None:
        self.digits = [
            c if type(c) is str and not c.strip("0123456789.,-") else as_digits(c) for c in cells
        ]
        texts = pyarrow.array(self.digits, "string")
        counted = ~_mask(arrow.is_in(texts, pyarrow.array(map(as_digits, ignored), "string")))
        self.point, self.comma = (_readings(texts, mark, counted) for mark in ".,")
        as_point, as_comma = ~np.isnan(self.point), ~np.isnan(self.comma)
        marked = _mask(arrow.match_substring_regex(texts, r"[.,]\d"))
        self.unmarked = self.point[as_point & ~marked]
        self.doubtful = [self.digits[i] for i in np.flatnonzero(marked & as_point & as_comma)]
        only = {".": marked & as_point & ~as_comma, ",": marked & as_comma & ~as_point}
        self.shown = {mark: tidy(cells[x.argmax()]) for mark, x in only.items() if x.any()}


def mark_shown(columns: Iterable[pd.Series]) -> str | None:
    """The decimal mark that all columns with many values show. Among few, 1,2 may be a list."""
    each = ({c for c in x.tolist() if type(c) is str} for x in columns if x.dtype.kind == "O")
    texts = {text for column in each if len(column) > _FEW for text in column}
    shown = _Texts(np.array(list(texts), dtype=object), ()).shown
    return next(iter(shown)) if len(shown) == 1 else None


def _read_text(
    name: str,
    cells: np.ndarray,
    beside: Floats,
    given: str | None,
    ignored: Iterable[object],
    elsewhere: Elsewhere,
) -> Numbers:
    """Read text as numbers. Cells such as 2,5 show the decimal mark for those such as 1,250."""
    texts = _Texts(cells, ignored)
    shown = texts.shown
    decimal = next(iter(shown)) if len(shown) == 1 else given
    notes, warnings = [], []
    if len(shown) == 2:
        warnings.append(
            f"{name!r} has a decimal point in {shown['.']!r} and a decimal comma in "
            f"{shown[',']!r}. Each is read as it stands: check for a typing error."
        )
    if decimal is None and texts.doubtful:
        decimal, note = _settle(name, texts, beside, elsewhere)
        notes.append(note)
    first, second = (texts.comma, texts.point) if decimal == "," else (texts.point, texts.comma)
    values = np.where(np.isnan(first), second, first)
    return Numbers(values, decimal or ".", tuple(notes), tuple(warnings))


def _settle(name: str, texts: _Texts, beside: Floats, elsewhere: Elsewhere) -> tuple[str, str]:
    """Choose a decimal mark, with a note, for a column that shows none. Refuse if it is unsafe."""
    example = next((text for text in texts.doubtful if "," in text), texts.doubtful[0])
    around = None if texts.shown else elsewhere()
    mixed = len({"," in text for text in texts.doubtful}) > 1
    if "," in example:
        decimal = "." if around == "." and not mixed else None
    elif _may_be_thousands(texts.doubtful, np.append(texts.unmarked, beside)):
        decimal = "," if around == "," else None
    else:
        decimal = None if texts.shown else around or "."
    if decimal is None:
        raise InputError(
            f"In {name!r}, {example!r} may have decimals or thousands, and the column does not "
            f"show which. Give {option('decimal', '.')} if it is {identity(example, '.'):g}, "
            f"or {option('decimal', ',')} if it is {identity(example, ','):g}."
        )
    reason = ", as the other columns suggest" if around else ""
    other = "," if decimal == "." else "."
    return decimal, (
        f"In {name!r}, {example!r} is read as {identity(example, decimal):g}{reason}. "
        f"If it is {identity(example, other):g}, give {option('decimal', other)}."
    )


def _may_be_thousands(pointed: list[str], unmarked: Floats) -> bool:
    """Whether points may mark thousands, as in 1.250 beside 2, or in 1.251 beside 950."""
    sizes = np.abs(unmarked[np.isfinite(unmarked)])
    return bool((sizes >= 100).any() or (sizes.any() and any(t.endswith("0") for t in pointed)))


def _readings(texts: pyarrow.Array, decimal: str, counted: Bools) -> Floats:
    fits = counted & _mask(arrow.match_substring_regex(texts, f"^{NUMBER[decimal]}$"))
    plain = arrow.ascii_ltrim(texts.filter(fits), "+")
    for mark in GROUP_MARKS[decimal]:
        plain = arrow.replace_substring(plain, mark, "")
    values = np.full(len(texts), np.nan)
    values[fits] = arrow.replace_substring(plain, ",", ".").cast("double")
    return values


def _mask(flags: pyarrow.Array) -> Bools:
    return np.asarray(flags, dtype=bool)
