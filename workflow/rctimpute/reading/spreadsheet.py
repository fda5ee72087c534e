"""What workbooks share: calamine reads the cells, and the trial is found among the sheets."""

import io
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from rctimpute.errors import InputError
from rctimpute.reading import limits
from rctimpute.reading.labels import EXACT_INTEGERS
from rctimpute.reading.layout import table_of
from rctimpute.reading.table import SEARCHED_ROWS, RawTable, Source, find_header

Cell = tuple[int, int]  # row and column, from 0
Span = tuple[Cell, Cell]  # the first cell and the last
SheetRows = list[list[Any]]


@dataclass
class Markup:
    """What a sheet's XML says and calamine does not: it reads errors and bare formulas as blank."""

    rows: int = 0
    columns: int = 0
    merged: list[Span] = field(default_factory=list)
    errors: list[tuple[Span, str]] = field(default_factory=list)
    uncomputed: list[Cell] = field(default_factory=list)

    def reach(self, last: Cell) -> None:
        self.rows, self.columns = max(self.rows, last[0] + 1), max(self.columns, last[1] + 1)


def read_sheets(source: Source, markup: Mapping[str, Markup]) -> RawTable:
    from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(source.content))
    except PasswordError as error:
        raise InputError(f"{source.path} has a password. Save a copy without it.") from error
    titles = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if source.sheet is not None:
        titles = [source.choose(dict.fromkeys(titles, ()), "sheet")]
    # One sheet at a time is held, but a lone one is not read twice.
    headers = {}
    for title in titles:
        marks = markup.get(title, Markup())
        limits.check_sheet(f"The sheet {title!r} of {source.path}", marks.rows, marks.columns)
        sheet = book.get_sheet_by_name(title)
        limits.check_values(source.path, sheet.height * sheet.width)
        headers[title] = _header(sheet, marks, source)
    title = source.choose({title: names for title, (_, names) in headers.items()}, "sheet")
    sheet = sheet if sheet.name == title else book.get_sheet_by_name(title)
    return _table(sheet, markup.get(title, Markup()), *headers[title], source)


def _rows(sheet: Any, most: int | None = None) -> SheetRows:
    """A sheet's cells, with None for a blank and an int for a whole number."""
    return [
        [
            (int(cell) if cell.is_integer() and abs(cell) < EXACT_INTEGERS else cell)
            if type(cell) is float
            else (None if type(cell) is str and not cell.strip() else cell)
            for cell in row
        ]
        for row in sheet.to_python(skip_empty_area=False, nrows=most)
    ]


def _cells(span: Span, rows: SheetRows) -> Iterator[Cell]:
    (top, left), (bottom, right) = span
    for row in range(top, min(bottom + 1, len(rows))):
        yield from ((row, column) for column in range(left, min(right + 1, len(rows[row]))))


def _spread(span: Span, rows: SheetRows) -> list[Cell]:
    """Copy a merged cell's value down its first column, and return the cells that were blank."""
    top, left = span[0]
    blank = [(row, column) for row, column in _cells(span, rows) if rows[row][column] is None]
    for row, column in blank:
        if column == left:
            rows[row][column] = rows[top][left]
    return blank if blank and rows[top][left] is not None else []


def _merged(sheet: Any, markup: Markup) -> list[Span]:
    return markup.merged or sheet.merged_cell_ranges or []


def _header(sheet: Any, markup: Markup, source: Source) -> tuple[int, list[str]]:
    rows = _rows(sheet, SEARCHED_ROWS) or [[]]
    for span in _merged(sheet, markup):
        _spread(span, rows)
    index = find_header(rows, source.wanted)
    return index, ["" if cell is None else str(cell) for cell in rows[index]]


def _table(sheet: Any, markup: Markup, header: int, names: list[str], source: Source) -> RawTable:
    rows = _rows(sheet)
    used = {index for index, name in enumerate(names) if source.uses(name)}
    for row, column in markup.uncomputed:
        if row > header and column in used:
            raise InputError(
                f"In {source.path}, row {row + 1} of {names[column]!r} is a formula with no stored "
                "value. Open the file in a spreadsheet program and save it again."
            )
    for span, error in markup.errors:
        for row, column in _cells(span, rows):
            rows[row][column] = error
    # Before merged cells are filled, or a participant who is two rows high would count twice.
    kept = [i for i in range(header + 1, len(rows)) if rows[i].count(None) < len(rows[i])]
    below = [span for span in _merged(sheet, markup) if span[0][0] > header]
    covered = [cell for span in below for cell in _spread(span, rows) if cell[1] in used]
    filled = {column for row, column in covered if rows[row][column] is not None}
    beside = sorted({row + 1 for row, column in covered if rows[row][column] is None})
    notes = [
        f"In {names[column]!r}, a merged cell gives its value to each row that it spans."
        for column in sorted(filled)
    ]
    warning = (
        f"Cells are merged across columns in row{'s' * (len(beside) > 1)} "
        f"{', '.join(map(str, beside[:5]))}{' and more' * (len(beside) > 5)}. The value goes to "
        "the first column, and the others are blank. If it holds for each, type it in each."
    )
    frame = pd.DataFrame([rows[i] for i in kept], [i + 1 for i in kept], names, dtype=object)
    return table_of(frame, source.wanted, notes, [warning] * bool(beside))
