"""SPSS's .sav and .zsav files, with their case weights."""

import struct
from collections.abc import Sequence

import numpy as np
import pandas as pd

from rctimpute.errors import InputError
from rctimpute.reading import limits
from rctimpute.reading.readstat import StatFile
from rctimpute.reading.table import RawTable, Source
from rctimpute.reading.value_labels import Labelled

_LAYOUT_AT, _WEIGHT_AT, _VARIABLES_AT = 64, 76, 176


def read_spss(source: Source) -> RawTable:
    file = StatFile(source, "read_sav", user_missing=True)
    rank = _rank_of_weight(source.content)
    if rank is None:
        return RawTable(file.names, file.take)
    types = file.metadata.readstat_variable_types
    name = [name for name in file.names if types[name] != "string"][rank]
    cells = file.take([file.names.index(name)])[name]
    weights = np.nan_to_num(np.array([_weight(cell) for cell in cells], dtype=float))
    if (weights != np.round(weights)).any() or (weights < 0).any():
        raise InputError(
            f"{source.path} weights its cases by {name!r}, which is not a count of participants. "
            "Weighted analyses are not offered. For an unweighted one, save it after WEIGHT OFF."
        )
    limits.check_values(source.path, int(weights.sum()) * len(file.names))
    rows = np.repeat(np.arange(len(weights)), weights.astype(int))
    # The weight is left out, so that nobody applies it again to the completed data.
    others = [index for index, other in enumerate(file.names) if other != name]

    def take(positions: Sequence[int]) -> pd.DataFrame:
        return file.take([others[index] for index in positions]).iloc[rows].reset_index(drop=True)

    warning = (
        f"The file weights its cases by {name!r}, so its {len(weights):,} rows are read as "
        f"{len(rows):,} participants. If the weights are not counts, save it after WEIGHT OFF."
    )
    return RawTable(
        [file.names[index] for index in others], take, warnings=[warning], weighted=True
    )


def _weight(cell: float | Labelled) -> float:
    if isinstance(cell, Labelled):
        return 0 if cell.missing else float(cell.code)
    return cell


def _rank_of_weight(content: bytes) -> int | None:
    """The weight's place among the numeric variables, which pyreadstat does not report.

    The header gives the number of its record, and a string has a record for every 8 bytes.
    """
    order = "<" if struct.unpack_from("<i", content, _LAYOUT_AT)[0] in (2, 3) else ">"
    (record,) = struct.unpack_from(order + "i", content, _WEIGHT_AT)
    if record <= 0:
        return None
    rank, at = 0, _VARIABLES_AT
    for _ in range(record - 1):
        _, width, has_label, missing = struct.unpack_from(order + "4i", content, at)
        at += 32
        if has_label:
            at += 4 + (struct.unpack_from(order + "i", content, at)[0] + 3) // 4 * 4
        at += 8 * abs(missing)
        rank += width == 0
    return rank
