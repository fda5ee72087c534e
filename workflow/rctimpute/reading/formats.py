"""A trial's file as a DataFrame, whatever program saved it."""

import zipfile
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from rctimpute.errors import InputError, RctimputeError
from rctimpute.reading.delimited import read_delimited
from rctimpute.reading.workbook import read_workbook

MOST_BYTES = 500 * 2**20
MOST_VALUES = 200_000_000
_RESAVE = "Save it as CSV, xlsx, Stata, SPSS or Parquet."
_UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file",
    b"\x1f\x8b": "compressed, or an R data file",
    b"BZh9": "compressed, or an R data file",
    b"\xfd7zXZ": "compressed, or an R data file",
    b"%PDF": "a PDF",
}


def read_trial(path: Path, wanted: Sequence[str] = (), sheet: str | None = None) -> pd.DataFrame:
    """The header is the first row that has the `wanted` columns. The content decides the format."""
    try:
        size = path.stat().st_size
        with path.open("rb") as file:
            start = file.read(16)
    except OSError as error:
        raise InputError(f"Cannot open {path}: {error.strerror}. Check the path.") from error
    _check_size(path, size, MOST_BYTES, "bytes")
    if not start:
        raise InputError(f"{path} is empty. Check that it was saved or downloaded in full.")
    for signature, kind in _UNREADABLE.items():
        if start.startswith(signature):
            raise InputError(f"{path} is {kind}. {_RESAVE}")
    if sheet and not start.startswith(b"PK\x03\x04"):
        raise InputError(f"{path} is not a workbook, so it has no sheet {sheet!r}. Leave it out.")
    try:
        if start.startswith(b"PK\x03\x04"):
            with zipfile.ZipFile(path) as archive:
                unpacked = sum(member.file_size for member in archive.infolist())
            _check_size(path, unpacked, MOST_BYTES, "bytes when unpacked")
            return read_workbook(path, wanted, sheet)
        if start.startswith(b"PAR1"):
            return _read_parquet(path)
        if start.startswith((b"$FL2", b"$FL3")):
            return _read_labelled(path, "read_sav")
        if start.startswith(b"<stata_dta>") or start[1:3] in (b"\x01\x01", b"\x02\x01"):
            return _read_labelled(path, "read_dta")
        return read_delimited(path, wanted)
    except RctimputeError:
        raise
    except Exception as error:  # Each library has errors of its own for a damaged file.
        raise InputError(f"{path} is damaged or of an unknown kind ({error}). {_RESAVE}") from error


def _check_size(path: Path, size: int, most: int, unit: str) -> None:
    if size > most:
        raise InputError(
            f"{path} has {size:,} {unit}, and the limit is {most:,}. "
            "Save a copy with only the model's columns."
        )


def _read_parquet(path: Path) -> pd.DataFrame:
    import pyarrow.parquet

    metadata = pyarrow.parquet.read_metadata(path)
    _check_size(path, metadata.num_rows * metadata.num_columns, MOST_VALUES, "values")
    frame = pd.read_parquet(path)
    return frame.reset_index() if any(frame.index.names) else frame


def _read_labelled(path: Path, reader: str) -> pd.DataFrame:
    """Value labels become the levels, in the order of their codes. Declared missing is missing."""
    import pyreadstat

    read = getattr(pyreadstat, reader)
    metadata = read(str(path), metadataonly=True)[1]
    _check_size(path, (metadata.number_rows or 0) * metadata.number_columns, MOST_VALUES, "values")
    frame, metadata = read(str(path))
    for column, labels in metadata.variable_value_labels.items():
        levels = {
            code: labels.get(code) or code for code in sorted(frame[column].dropna().unique())
        }
        order = pd.Index(list(dict.fromkeys(levels.values())), dtype=object)
        frame[column] = pd.Categorical(frame[column].map(levels).astype(object), order)
    return frame
