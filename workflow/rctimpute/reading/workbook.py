"""Excel workbooks."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from rctimpute.errors import InputError, listing, suggestion
from rctimpute.reading.header import SEARCHED_ROWS, find_header, is_blank, likeness
from rctimpute.reading.labels import fold

Rows = list[tuple[Any, ...]]


def _sheets(path: Path, computed: bool, only: str | None, most: int | None) -> dict[str, Rows]:
    import openpyxl

    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # They are about styles, not data.
        book = openpyxl.load_workbook(file, read_only=True, data_only=computed)
        sheets = [sheet for sheet in book.worksheets if only in (None, sheet.title)]
        for sheet in sheets:
            sheet.reset_dimensions()  # Some programs record a range that cuts the data short.
        return {s.title: list(s.iter_rows(max_row=most, values_only=True)) or [()] for s in sheets}


def read_workbook(path: Path, wanted: Sequence[str], sheet: str | None) -> pd.DataFrame:
    tops = _sheets(path, computed=True, only=None, most=SEARCHED_ROWS)
    headers = {name: find_header(rows, wanted) for name, rows in tops.items()}
    fit = {name: likeness(tops[name][row], wanted) for name, row in headers.items()}
    if sheet is None:
        whole = [name for name, (found, filled) in fit.items() if found == len(wanted) and filled]
        if len(whole) > 1:
            raise InputError(
                f"In {path}, the sheets {listing(whole)} could each be the trial. "
                "Name one with --sheet."
            )
        sheet = max(fit, key=fit.__getitem__)
    elif sheet not in tops:
        raise InputError(f"{path} has no sheet {sheet!r}. {suggestion(sheet, tops)}")

    rows, first = _sheets(path, True, sheet, None)[sheet], headers[sheet]
    names = ["" if cell is None else str(cell) for cell in rows[first]]
    used = {i: name for i, name in enumerate(names) if fold(name) in map(fold, wanted)}
    _refuse_uncomputed(path, sheet, rows, used)
    padding = (None,) * len(names)
    body = [
        (*row, *padding)[: len(names)] for row in rows[first + 1 :] if not all(map(is_blank, row))
    ]
    return pd.DataFrame(body, columns=names, dtype=object)


def _refuse_uncomputed(path: Path, sheet: str, rows: Rows, used: dict[int, str]) -> None:
    """A formula that no spreadsheet program has evaluated has no value, and would read as blank.

    One that was evaluated to "" has none either, but is marked as text.
    """
    import openpyxl

    blanks = {(r, c) for r, row in enumerate(rows) for c in used if c < len(row) and row[c] is None}
    if not blanks:
        return
    written = _sheets(path, False, sheet, None)[sheet]
    formulas = {(r, c) for r, c in blanks if written[r][c] is not None}
    if not formulas:
        return
    with path.open("rb") as file:
        cells = openpyxl.load_workbook(file, read_only=True, data_only=True)[sheet]
        cells.reset_dimensions()
        for r, row in enumerate(cells.iter_rows()):
            for c in (c for c in used if (r, c) in formulas and row[c].data_type == "n"):
                raise InputError(
                    f"In {path}, row {r + 1} of {used[c]!r} is the formula {written[r][c]!r} with "
                    "no stored value. Open the file in a spreadsheet program and save it again."
                )
