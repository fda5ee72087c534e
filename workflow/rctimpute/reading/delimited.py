"""CSV and its relatives."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow
import pyarrow.csv

from rctimpute.errors import InputError, plural
from rctimpute.reading import limits
from rctimpute.reading.encodings import UNDECODED, decode
from rctimpute.reading.labels import is_identifier, tidy
from rctimpute.reading.layout import table_of
from rctimpute.reading.table import SEARCHED_ROWS, RawTable, Source, find_header, likeness

_SEPARATORS = ",;\t| "
_QUOTED = r'"(?:[^"]++|"")*+"'


def read_delimited(source: Source) -> RawTable:
    """Every cell is read as text, and a line with the wrong number of cells is an error."""
    text, encoding = decode(source.path, source.content)
    # Under a wrong separator, a whole line or file is one field.
    csv.field_size_limit(max(csv.field_size_limit(), len(text) + 1))
    *top, _ = (text + "\n").split("\n", SEARCHED_ROWS)
    separator, skipped, names = _header(top, source.wanted)
    if not any(name.strip() for name in names):
        raise InputError(
            f"{source.path} has no column names in its first {SEARCHED_ROWS} lines. Add them."
        )
    body = text[sum(len(line) + 1 for line in top[:skipped]) :]
    limits.check_values(source.path, body.count("\n") * len(names))
    if separator != " " and f'{separator} "' in body:
        # A space before an opening quote would turn it into text. Quoted cells are passed over.
        body = re.sub(rf'(?<![^{separator}\n])(?: +(?="[^"\n]*"))?({_QUOTED})', r"\1", body)
    cells, ragged = _cells(source.path, body, separator, skipped, len(names))
    notes: list[str] = []
    warnings: list[str] = []
    if ragged:
        row = ragged[0]
        other, uneven = _cells(source.path, body, separator, skipped, row.actual_columns)
        aligned = None if uneven else _align(names, other)
        if aligned is None:
            line = skipped + f"\n{body}\n".partition(f"\n{row.text}\n")[0].count("\n") + 1
            raise InputError(
                f"Line {line} of {source.path} has {plural(row.actual_columns, 'cell')}, but the "
                f"header has {len(names)}: {row.text[:80]!r}. Name every column, put quotes around "
                f"any value that holds a {separator!r}, fill in a short row, and delete notes "
                "below the data."
            )
        if aligned[0] != names[0]:
            message = (
                "Each row has one cell more than the header, so the first is read as a row name, "
                f"as R writes it: {names[0]!r} starts with {other.iloc[0, 1]!r}."
            )
            # Without R's quotes, it may be the last column that lacks its name.
            (notes if row.text.startswith('"') else warnings).append(message)
        cells, names = other, aligned
    frame = cells.set_axis(names, axis="columns")
    if UNDECODED in body and UNDECODED.encode() not in source.content:
        _refuse_undecoded(source, frame)
    if encoding == "cp1252":
        notes.append("The file is read as Windows-1252. If labels are garbled, save it as UTF-8.")
    return replace(table_of(frame, source.wanted, notes, warnings), typed=False)


def _header(lines: list[str], wanted: Sequence[str]) -> tuple[str, int, list[str]]:
    """The separator, the number of lines down to the end of the header, and the names."""
    candidates = []
    for separator in _SEPARATORS:
        split = partial(csv.reader, delimiter=separator, skipinitialspace=separator != " ")
        # Line by line, so that a stray quote in a title cannot swallow the header;
        # then as records, since a column's name may hold a line break.
        rows = [(number, next(split([line]), [])) for number, line in enumerate(lines, start=1)]
        reader = split(line + "\n" for line in lines)
        records = [(reader.line_num, row) for row in reader]
        for listed in (records, rows):
            end, names = listed[find_header([row for _, row in listed], wanted)]
            found, filled = likeness(names, wanted)
            # Any title splits at spaces, so only the wanted names can speak for that separator.
            candidates.append(((found, 1 if separator == " " else filled), separator, end, names))
    return max(candidates, key=lambda candidate: candidate[0])[1:]


def _cells(
    path: Path, body: str, separator: str, skipped: int, width: int
) -> tuple[pd.DataFrame, list[Any]]:
    """The filled rows of `width` cells, indexed by row number, and the first of another width."""
    columns = [str(index) for index in range(width)]
    if not body.strip():
        return pd.DataFrame(columns=columns), []
    ragged: list[Any] = []
    passed: list[int] = []

    def on_wrong_width(row: Any) -> str:
        passed.append(row.number)
        if not ragged and row.text.strip(separator + ' \t\xa0"'):
            ragged.append(row)
        return "skip"

    table = pyarrow.csv.read_csv(
        io.BytesIO(body.removesuffix("\n").encode() + b"\n"),
        pyarrow.csv.ReadOptions(column_names=columns, use_threads=False, block_size=2**24),
        pyarrow.csv.ParseOptions(
            delimiter=separator,
            newlines_in_values=True,
            ignore_empty_lines=False,
            invalid_row_handler=on_wrong_width,
        ),
        pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(columns, pyarrow.string())),
    )
    records = table.num_rows + len(passed)
    if '"' in body and records < body.removesuffix("\n").count("\n") + 1:
        _refuse_open_quote(path, body, separator, skipped)
    numbers = np.delete(np.arange(1, records + 1), np.array(passed, dtype=int) - 1)
    frame = table.to_pandas().set_axis(skipped + numbers)
    blank = np.arange(len(frame))
    for column in columns:
        blank = blank[_is_blank(frame[column].iloc[blank])] if blank.size else blank
    return frame.drop(index=frame.index[blank]), ragged


def _is_blank(column: pd.Series) -> np.ndarray:
    return (column.str.strip() == "").to_numpy(dtype=bool)


def _align(names: list[str], cells: pd.DataFrame) -> list[str] | None:
    """Fit the header to rows that are all longer or shorter than it, or return None.

    Separators at the ends of lines explain that, and so do the row names that R writes.
    """
    extra = cells.shape[1] - len(names)
    if extra < 0:
        return None if any(map(tidy, names[extra:])) else names[:extra]
    if all(_is_blank(cells[column]).all() for column in cells.columns[len(names) :]):
        return names + [""] * extra
    first, second = cells.iloc[:, 0], cells.iloc[:, 1]
    row_names = extra == 1 and first.is_unique and not first.str.fullmatch(r"-?\d*\.\d+|").any()
    return ["", *names] if row_names and (second.is_unique or not is_identifier(names[0])) else None


def _refuse_undecoded(source: Source, frame: pd.DataFrame) -> None:
    for name, column in frame.items():
        if source.uses(name) and (rows := column.index[column.str.contains(UNDECODED)]).size:
            raise InputError(
                f"{source.path} is Unicode text, but row {rows[0]} of {name!r} has a byte that is "
                f"not: {column[rows[0]]!r}. Retype that cell."
            )


def _refuse_open_quote(path: Path, body: str, separator: str, skipped: int) -> None:
    """A quote that is never closed would take in the rows below it as one cell."""
    reader = csv.reader(io.StringIO(body), delimiter=separator, strict=True)
    done = 0
    while True:
        try:
            next(reader)
        except StopIteration:
            return
        except csv.Error as error:
            # Within one line, it is only padding after the closing quote.
            if reader.line_num > done + 1 or "end of data" in str(error):
                raise InputError(
                    f"Line {skipped + done + 1} of {path} opens a quote that is not closed. "
                    "Close it or delete it."
                ) from error
        done = reader.line_num
