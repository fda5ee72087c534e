"""A trial's data as a table, whatever program saved it.

A new format is one module with a function from `Source` to `RawTable`, and one line of `FORMATS`.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from rctimpute.errors import InputError, RctimputeError
from rctimpute.option_names import option
from rctimpute.reading import packing, unreadable
from rctimpute.reading.delimited import read_delimited
from rctimpute.reading.excel import read_xls, read_xlsx
from rctimpute.reading.frames import read_frame
from rctimpute.reading.opendocument import read_ods
from rctimpute.reading.parquet import read_parquet
from rctimpute.reading.r import read_r
from rctimpute.reading.readstat import read_stata
from rctimpute.reading.sas import read_sas, read_transport
from rctimpute.reading.spss import read_spss
from rctimpute.reading.table import RawTable, Source


@dataclass(frozen=True)
class Format:
    name: str
    suffixes: str
    signature: bytes  # a pattern that the content starts with
    read: Callable[[Source], RawTable]
    has_sheets: bool = False


_ZIP, _OLE = rb"PK\x03\x04.*?", rb"\xd0\xcf\x11\xe0.*?"
_BOOK = rb"(W\0o\0r\0k\0b|B)\0o\0o\0k\0\0\0"
_R = rb"(RD[XAB][23]\r?\n|[XB]\n\0*[\2\3]\0|A\r?\n[23]\r?\n\d{6}\r?\n)"
FORMATS = (
    Format("an Excel workbook", ".xlsx .xlsm", _ZIP + rb"xl/workbook\.xml", read_xlsx, True),
    Format("an old Excel workbook", ".xls", _OLE + _BOOK, read_xls, True),
    Format("an OpenDocument sheet", ".ods", _ZIP + rb"opendocument\.spreadsheet", read_ods, True),
    Format("a Parquet file", ".parquet .pq", rb"PAR1[\x00-\x08\x0e-\x1f]", read_parquet),
    Format("an SPSS file", ".sav .zsav", rb"\$FL[23].{60}[\0\2\3]\0", read_spss),
    Format("a Stata file", ".dta", rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01", read_stata),
    Format("a SAS data set", ".sas7bdat", rb"\x00{12}\xc2\xea\x81\x60", read_sas),
    Format("a SAS transport file", ".xpt .xport", rb"HEADER RECORD\*{7}LIB", read_transport),
    Format("an R file", ".rds .rdata .rda", _R, read_r, True),
)
_TEXT = Format("a text file", ".csv .tsv .tab .txt .dat", b"", read_delimited)
_RESAVE = "Save the data as CSV, or in another format of docs/files.md."


def is_readable(name: str | PathLike[str]) -> bool:
    """Whether a file of this name is likely to be read. Once it is opened, its content decides."""
    path = Path(str(name).lower())
    suffix = Path(path.stem).suffix if path.suffix in packing.SUFFIXES else path.suffix
    return any(suffix in kind.suffixes.split() for kind in (*FORMATS, _TEXT))


def read_trial(path: Path, wanted: Sequence[str] = (), sheet: str | None = None) -> pd.DataFrame:
    """A file as one data frame. A column with value labels holds `Labelled` cells."""
    return open_table(path, wanted, sheet).whole()


def open_table(data: Any, wanted: Sequence[str] = (), sheet: str | None = None) -> RawTable:
    """`data` is a path or a data frame. The header is the row that has the `wanted` columns."""
    if not isinstance(data, str | PathLike):
        if sheet is not None:
            raise InputError(f"A data frame has no sheets. Leave {option('sheet')} out.")
        return read_frame(data, wanted)
    path = Path(data)
    with _blaming(path, "a compressed file or a workbook"):
        content = packing.content_of(path)
    kind = _recognize(path, content)
    if sheet is not None and not kind.has_sheets:
        raise InputError(f"{path} is {kind.name}, with no sheets. Leave {option('sheet')} out.")
    with _blaming(path, kind.name):
        table = kind.read(Source(path, content, wanted, sheet))
    if not table.names:
        raise InputError(f"{path} has no columns. Check that this is the right file or sheet.")
    return replace(table, take=_blaming(path, kind.name)(table.take))


def _recognize(path: Path, content: bytes) -> Format:
    if not content:
        raise InputError(f"{path} is empty. Check that it was saved or downloaded in full.")
    for kind in FORMATS:
        if re.match(kind.signature, content, re.DOTALL):
            return kind
    if name := unreadable.kind_of(path, content):
        raise InputError(f"{path} is {name}. {_RESAVE}")
    return _TEXT


@contextmanager
def _blaming(path: Path, kind: str) -> Iterator[None]:
    """Report any library's failure as a damaged file. A panic in Rust is not an `Exception`."""
    try:
        yield
    except (RctimputeError, KeyboardInterrupt, SystemExit, MemoryError, ImportError):
        raise
    except BaseException as error:
        raise InputError(
            f"{path} is {kind}, but is damaged or cut short ({error}). Save or download it again."
        ) from error
