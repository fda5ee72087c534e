"""The rows of a typed table that are not participants: further headers, units and totals."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from rctimpute.counts import Bools
from rctimpute.errors import listing
from rctimpute.reading.labels import fold, identity, tidy
from rctimpute.reading.table import RawTable

MOST_EXTRA_HEADERS = 4
MOST_SUMMARIES = 12
_SAMPLE, _MOST_LEVELS = 200, 20
_NOTHING = frozenset({"", "-", "–", "—", "na", "n/a", "."})
_TOTAL = r"(?:(?:sub|grand)[ -]?)?(?:totals?|totale|totaal|summe|gesamt|合計|合计)"
_SUMMARY = re.compile(rf"(?:(?:.* )?{_TOTAL}|sum|mean|average|avg|median|overall)(?: ?[:(].*)?")
# These could be a participant's name or initials, so they count only beside one of the above.
_STATISTIC = re.compile(r"(?:n|count|s\.?[de]\.?|std?\.? ?dev\.?|min|max|minimum|maximum|%):?")


def table_of(
    frame: pd.DataFrame, wanted: Sequence[str], notes: Sequence[str] = (), said: Sequence[str] = ()
) -> RawTable:
    """The participants of `frame`, whose index holds the rows' numbers as the user sees them.

    `notes` and the warnings in `said` are the reader's own, and are passed on.
    """
    names = set(map(fold, wanted))
    used = [i for i, name in enumerate(frame.columns) if fold(name) in names or not wanted]
    notes, warnings, skipped = list(notes), list(said), {}
    if used and len(frame):
        headers = _headers(frame, used)
        labelled, summary = np.zeros((2, len(frame)), dtype=bool)
        if not headers.all():
            below = frame[~headers] if headers.any() else frame
            labelled[~headers], summary[~headers] = _summaries(below, used)
        for rows, what in ((headers, "names or units"), (summary, "totals or summaries")):
            if rows.any():
                skipped[f"of {what}"] = int(rows.sum())
                notes.append(f"Left out as {what}, not participants: {_shown(frame[rows])}.")
        if (labelled & ~summary).any():
            warnings.append(
                "Labelled like a summary, but analyzed, since the other cells are like a "
                f"participant's: {_shown(frame[labelled & ~summary])}. Delete any summary."
            )
        frame = frame[~(headers | summary)] if skipped else frame
    frame = frame.reset_index(drop=True)
    return RawTable(
        list(frame.columns), lambda at: frame.iloc[:, list(at)], notes, warnings, skipped
    )


def _shown(rows: pd.DataFrame) -> str:
    numbers = ", ".join(map(str, rows.index[:MOST_SUMMARIES]))
    cells = listing((tidy(cell) for cell in rows.iloc[0] if _text(cell)), 4)
    more = " and more" * (len(rows) > MOST_SUMMARIES)
    return f"row{'s' * (len(rows) > 1)} {numbers}{more} ({cells})"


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
    """Whether these cells are mostly numbers or repeated levels, so that a lone word stands out."""
    filled = [text for text in texts if text not in _NOTHING]
    return len(filled) > 2 * len(set(filter(_is_word, filled)))


def _summaries(frame: pd.DataFrame, used: list[int]) -> tuple[Bools, Bools]:
    """Which rows are labelled like summaries, and which rows are summaries."""
    labelled, found = np.zeros((2, len(frame)), dtype=bool)
    at_end = _labels_at_end(frame)
    # Higher up, "Total" is a label only among identifiers. Among levels it is a kind of surgery.
    first = next((i for i in range(frame.shape[1]) if frame.iloc[:_SAMPLE, i].notna().any()), 0)
    totals = _matches(frame.iloc[:, first], rf"(?:.* )?{_TOTAL}:?")
    others = [text for text in map(_text, frame.iloc[~totals, first][:_SAMPLE]) if text]
    distinct = len(others) > totals.sum() and len(set(others)) > 0.9 * len(others)
    labels = dict.fromkeys(np.flatnonzero(totals & distinct).tolist(), first) | at_end
    for row, column in sorted(labels.items()):
        labelled[row], in_block = True, row - 1 in at_end and found[row - 1]
        found[row] = in_block or not _like_others(frame, row, column, used, len(labels) == 1)
    found[-1] |= not at_end and _ends_in_sums(frame.iloc[:, used])
    return labelled, found


def _like_others(frame: pd.DataFrame, row: int, label: int, used: list[int], lone: bool) -> bool:
    """Whether a row shares a level, such as its arm, with the rows around it.

    A word among numbered identifiers is a label, unless it is the only one and the level is a word.
    """
    near = frame.iloc[max(row - _SAMPLE, 0) : row + _SAMPLE].drop(index=frame.index[row])
    ids = {text for text in map(_text, near.iloc[:, label]) if re.search(r"\d", text)}
    for index in set(used) - {label}:
        levels, own = set(map(_text, near.iloc[:, index])), _text(frame.iloc[row, index])
        shared = own in levels - _NOTHING and len(levels) <= _MOST_LEVELS
        if shared and (len(ids) < 0.7 * len(near) or (lone and _is_word(own))):
            return True
    return False


def _labels_at_end(frame: pd.DataFrame) -> dict[int, int]:
    """The last rows that begin with a word, such as Total, that no other has: row -> its column."""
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
    if not any(_SUMMARY.fullmatch(label) for _, label in labels):
        return {}
    return {len(frame) - 1 - count: index for count, (index, _) in enumerate(labels)}


def _ends_in_sums(used: pd.DataFrame) -> bool:
    """Whether the last row, which has no label, holds nothing but its columns' sums."""
    last = {i: identity(text) for i, text in enumerate(map(_text, used.iloc[-1])) if text}

    def is_sum(index: int, total: float) -> bool:
        above = pd.to_numeric(used.iloc[:-1, index].astype(object), errors="coerce").astype(float)
        return bool(total > above.max() and np.isclose(total, above.sum(), rtol=1e-6, atol=0))

    numbers = {index: key for index, key in last.items() if isinstance(key, float)}
    return bool(last) and numbers == last and all(is_sum(*cell) for cell in numbers.items())
