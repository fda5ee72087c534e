"""The rows of a typed table that are not participants: further headers, units and totals."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from rctimpute.counts import Bools
from rctimpute.errors import listing
from rctimpute.reading.labels import fold, identity, tidy
from rctimpute.reading.table import Table

MOST_EXTRA_HEADERS = 4
MOST_SUMMARIES = 12
_SAMPLE = 200
_NOTHING = frozenset({"", "-", "–", "—", "na", "n/a", "."})
_TOTAL = r"(?:(?:sub|grand)[ -]?)?(?:totals?|totale|totaal|summe|gesamt|合計|合计)"
_SUMMARY = re.compile(rf"(?:(?:.* )?{_TOTAL}|sum|mean|average|avg|median|overall)(?: ?[:(].*)?")
# These could be a participant's name or initials, so they count only beside one of the above.
_STATISTIC = re.compile(r"(?:n|count|s\.?[de]\.?|std?\.? ?dev\.?|min|max|minimum|maximum|%):?")


def table_of(frame: pd.DataFrame, wanted: Sequence[str], notes: Sequence[str] = ()) -> Table:
    """The participants of `frame`, whose index holds the rows' numbers as the user sees them."""
    names = set(map(fold, wanted))
    used = [i for i, name in enumerate(frame.columns) if fold(name) in names or not wanted]
    notes = list(notes)
    for find, what in ((_headers, "names or units"), (_summaries, "totals or other summaries")):
        found = find(frame, used) if used and len(frame) else np.zeros(len(frame), dtype=bool)
        if found.any():
            rows = frame.index[found]
            cells = [tidy(cell) for cell in frame.iloc[found.argmax()] if _text(cell)]
            numbers = ", ".join(map(str, rows[:MOST_SUMMARIES]))
            notes.append(
                f"Left out as {what}, not participants: row{'s' * (len(rows) > 1)} {numbers}"
                f"{' and more' * (len(rows) > MOST_SUMMARIES)} ({listing(cells, 4)})."
            )
            frame = frame[~found]
    frame = frame.reset_index(drop=True)
    return Table(list(frame.columns), lambda positions: frame.iloc[:, list(positions)], notes)


def _text(cell: Any) -> str:
    return "" if pd.isna(cell) is True else fold(cell)


def _is_word(text: str) -> bool:
    return text not in _NOTHING and isinstance(identity(text), str)


def _matches(column: pd.Series, pattern: str) -> Bools:
    if column.dtype.kind != "O":
        return np.zeros(len(column), dtype=bool)
    if not isinstance(column.dtype, pd.StringDtype):
        matches = re.compile(pattern, re.IGNORECASE).fullmatch
        return np.array([type(x) is str and bool(matches(x.strip())) for x in column], dtype=bool)
    found = column.astype("string").str.fullmatch(rf"\s*{pattern}\s*", case=False)
    return found.to_numpy(dtype=bool, na_value=False)


def _headers(frame: pd.DataFrame, used: list[int]) -> Bools:
    """Rows of descriptions below the names, and the names again where files were joined."""
    found = np.ones(len(frame), dtype=bool)
    for index in used:
        found[found] = _matches(frame.iloc[found, index], re.escape(tidy(frame.columns[index])))
    found &= len(used) > 1
    top = [[_text(cell) for cell in frame.iloc[:_SAMPLE, index]] for index in used]
    for row in range(min(MOST_EXTRA_HEADERS, len(frame))):
        filled = [cells for cells in top if cells[row] not in _NOTHING]
        # A participant has a number or a level that others share, if only in the arm.
        apart = all(_is_word(cells[row]) and cells[row] not in cells[row + 1 :] for cells in filled)
        if not (found[row] or (apart and any(_is_data(cells[row + 1 :]) for cells in filled))):
            if filled:
                break
            continue
        found[row] = True
    return found


def _is_data(texts: list[str]) -> bool:
    """Mostly numbers or repeated levels, among which a lone word stands out."""
    filled = [text for text in texts if text not in _NOTHING]
    return len(filled) > 2 * len(set(filter(_is_word, filled)))


def _summaries(frame: pd.DataFrame, used: list[int]) -> Bools:
    found = np.zeros(len(frame), dtype=bool)
    found[len(frame) - _summaries_at_end(frame) :] = True
    if not found.any() and _ends_in_sums(frame.iloc[:, used]):
        found[-1] = True
    # Higher up, "Total" is a label only among identifiers. Among levels it is a kind of surgery.
    first = frame.iloc[:, int(frame.head(_SAMPLE).notna().any().argmax())]
    labelled = _matches(first, rf"(?:.* )?{_TOTAL}:?")
    if labelled.any():
        others = [text for text in map(_text, first[~labelled & ~found][:_SAMPLE]) if text]
        if len(others) > labelled.sum() and len(set(others)) > 0.9 * len(others):
            found |= labelled
    return found


def _summaries_at_end(frame: pd.DataFrame) -> int:
    """How many of the last rows begin with a word such as Total that no other row has."""
    labels: list[tuple[int, str]] = []
    for row in reversed(frame.tail(MOST_SUMMARIES).to_numpy(dtype=object)):
        index, label = next(((i, t) for i, t in enumerate(map(_text, row)) if t), (0, ""))
        if label and not (_SUMMARY.fullmatch(label) or _STATISTIC.fullmatch(label)):
            break
        labels.append((index, label))
    above = frame.iloc[: len(frame) - len(labels)]
    for count, (index, label) in enumerate(labels):
        repeated = labels.count((index, label)) > 1
        if label and (repeated or _matches(above.iloc[:, index], re.escape(label)).any()):
            labels = labels[:count]
            break
    return len(labels) if any(_SUMMARY.fullmatch(label) for _, label in labels) else 0


def _ends_in_sums(used: pd.DataFrame) -> bool:
    """Whether the last row, which has no label, holds nothing but its columns' sums."""
    last = {i: identity(text) for i, text in enumerate(map(_text, used.iloc[-1])) if text}

    def is_sum(index: int, total: float) -> bool:
        above = pd.to_numeric(used.iloc[:-1, index].astype(object), errors="coerce").astype(float)
        return bool(total > above.max() and np.isclose(total, above.sum(), rtol=1e-6, atol=0))

    numbers = {index: key for index, key in last.items() if isinstance(key, float)}
    return bool(last) and numbers == last and all(is_sum(*cell) for cell in numbers.items())
