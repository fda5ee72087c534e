"""CSV and its relatives."""

import codecs
import csv
import io
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow
import pyarrow.csv

from rctimpute.errors import InputError
from rctimpute.reading.header import SEARCHED_ROWS, find_header, likeness

_SEPARATORS = ",;\t| "
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def _decode(path: Path) -> str:
    raw = path.read_bytes()
    encodings = [encoding for mark, encoding in _MARKS if raw.startswith(mark)][:1]
    if not encodings and raw[:200].count(0) > len(raw[:200]) / 5:
        encodings = ["utf-16-le" if raw[1:200:2].count(0) > raw[:200:2].count(0) else "utf-16-be"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            text = raw.decode(encoding)
        except UnicodeDecodeError as error:
            if encoding == "utf-8":
                _refuse_mixed(path, raw, error.start)
            continue
        if "\0" not in text:
            # The DOS end-of-file mark is not data.
            return text.removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    raise InputError(f"{path} is not text in UTF-8, UTF-16 or Windows-1252. Save it as CSV UTF-8.")


def _refuse_mixed(path: Path, raw: bytes, position: int) -> None:
    """UTF-8 with a stray byte would read as Windows-1252, and its labels would come out garbled."""
    text = raw.decode("utf-8", "replace")
    broken, accented = text.count("\ufffd"), len(text) - len(text.encode("ascii", "ignore"))
    if accented >= 2 * broken:
        line = raw.count(b"\n", 0, position) + 1
        raise InputError(
            f"{path} is UTF-8, but line {line} is not. Retype the accents in that line."
        )


def _header(lines: list[str], wanted: Sequence[str]) -> tuple[str, int, list[str]]:
    """The separator, the number of lines down to the end of the header, and the names."""
    candidates = []
    for separator in _SEPARATORS:
        rows: list[tuple[int, list[str]]] = []
        # Line by line, so that a stray quote in a title cannot swallow the header;
        # then as records, since a column's name may hold a line break.
        for number, line in enumerate(lines, start=1):
            rows.append((number, next(csv.reader([line], delimiter=separator), [])))
        reader = csv.reader((line + "\n" for line in lines), delimiter=separator)
        records = [(reader.line_num, row) for row in reader]
        for listed in (records, rows):
            end, names = listed[find_header([row for _, row in listed], wanted)]
            found, filled = likeness(names, wanted)
            # Any title splits at spaces, so only the wanted names can speak for that separator.
            candidates.append(((found, 1 if separator == " " else filled), separator, end, names))
    return max(candidates, key=lambda candidate: candidate[0])[1:]


def read_delimited(path: Path, wanted: Sequence[str]) -> pd.DataFrame:
    """Every cell is read as text, and a line with the wrong number of cells is an error."""
    text = _decode(path).lstrip("\ufeff")
    *top, _ = (text + "\n").split("\n", SEARCHED_ROWS)
    separator, skipped, names = _header(top, wanted)
    if not any(name.strip() for name in names):
        raise InputError(
            f"{path} has no column names in its first {SEARCHED_ROWS} lines. Add them."
        )
    body = text[sum(len(line) + 1 for line in top[:skipped]) :]
    if not body.strip():
        return pd.DataFrame(columns=names)
    if separator != " " and f'{separator} "' in body:
        # A space before the opening quote would turn the quote into text.
        body = re.sub(f'(?<={re.escape(separator)}) +(?="[^"\\n]*")', "", body)
    ragged = []

    def on_wrong_width(row: Any) -> str:
        if row.text.strip(separator + ' \t\xa0"'):
            ragged.append(row)
        return "skip"

    columns = [str(index) for index in range(len(names))]
    table = pyarrow.csv.read_csv(
        io.BytesIO(body.encode()),
        pyarrow.csv.ReadOptions(column_names=columns, use_threads=False, block_size=2**24),
        pyarrow.csv.ParseOptions(
            delimiter=separator, newlines_in_values=True, invalid_row_handler=on_wrong_width
        ),
        pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(columns, pyarrow.string())),
    )
    if '"' in body and table.num_rows < body.rstrip("\n").count("\n") + 1:
        _refuse_open_quote(path, body, separator, skipped)
    if ragged:
        row = ragged[0]
        line = skipped + f"\n{body}\n".partition(f"\n{row.text}\n")[0].count("\n") + 1
        raise InputError(
            f"Line {line} of {path} has {row.actual_columns} cells, but the header has "
            f"{len(names)}: {row.text[:80]!r}. Put quotes around any value that holds a "
            f"{separator!r}, fill in a short row, and delete notes below the data."
        )
    frame = table.to_pandas()
    blank = np.arange(len(frame))
    for column in columns:
        blank = blank[(frame[column].iloc[blank].str.strip() == "").to_numpy()]
    return frame.drop(index=blank).reset_index(drop=True).set_axis(names, axis="columns")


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
