"""SAS data sets (.sas7bdat), with the catalog of their formats, and transport files (.xpt)."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from rctimpute.errors import InputError
from rctimpute.reading import limits
from rctimpute.reading.readstat import StatFile
from rctimpute.reading.table import RawTable, Source

_RECORD = 80
_MEMBER = b"HEADER RECORD*******MEMB"


def read_sas(source: Source) -> RawTable:
    import pyreadstat

    file = StatFile(source, "read_sas7bdat", user_missing=True)
    formats = file.metadata.variable_to_label
    beside = (source.path.with_suffix(".sas7bcat"), source.path.with_name("formats.sas7bcat"))
    catalog = next((path for path in beside if formats and path.is_file()), None)
    if catalog is None:
        return _table(file)
    limits.check_bytes(catalog, catalog.stat().st_size)
    try:
        labels = pyreadstat.read_sas7bcat(str(catalog))[1].value_labels
    except (pyreadstat.ReadstatError, UnicodeDecodeError) as error:
        warning = f"{catalog} cannot be read ({error}), so the levels are shown by their codes."
        return replace(_table(file), warnings=[warning])
    by_name = {_bare(name): codes for name, codes in labels.items()}
    file.labels = {column: by_name.get(_bare(name), {}) for column, name in formats.items()}
    return replace(_table(file), notes=[f"Value labels are from {catalog.name}."])


def _bare(format_name: str) -> str:
    """A format's name without its width: SEX8. is SEX in the catalog."""
    return format_name.rstrip("0123456789.").upper()


def read_transport(source: Source) -> RawTable:
    # The format counts neither its rows nor its members, so both faults would read as data.
    if len(source.content) % _RECORD:
        raise EOFError("its last record is cut short")
    if (members := source.content.count(_MEMBER)) > 1:
        raise InputError(f"{source.path} holds {members} data sets. Export the trial's alone.")
    return _table(StatFile(source, "read_xport"))


def _table(file: StatFile) -> RawTable:
    widths = file.metadata.variable_storage_width

    def take(positions: Sequence[int]) -> pd.DataFrame:
        frame = file.take(positions)
        for name in frame.columns:
            if frame[name].dtype.kind == "f" and widths[name] < 8:
                typed = {x: _as_typed(x, widths[name]) for x in frame[name].dropna().unique()}
                frame[name] = frame[name].map(typed)
        return frame

    return RawTable(file.names, take)


def _as_typed(stored: float, width: int) -> float:
    """The shortest decimal that SAS cuts to this, in a number of LENGTH `width`."""
    lost = abs(stored) * 2.0 ** (12 - 8 * width)
    decimals = () if stored.is_integer() else (round(stored, places) for places in range(1, 16))
    return next((typed for typed in decimals if 0 <= abs(typed) - abs(stored) < lost), stored)
