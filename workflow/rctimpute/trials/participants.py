"""Whether each row is one participant, as every method assumes."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from rctimpute.errors import InputError
from rctimpute.reading.labels import fold, is_identifier, tidy
from rctimpute.spelling import option
from rctimpute.trials.coded import Coded

_FEWEST_PARTICIPANTS = 5  # A column `patient` with fewer values holds a kind of patient.
_REDCAP_ROWS = re.compile(r"redcap_(event_name|repeat_instance)|event name|repeat instance")
_FREQUENCY = re.compile(r"_?(n|counts?|freq|frequency|fweight|case ?_?weights?)_?")


def identifiers(names: Sequence[Any]) -> list[int]:
    """The positions of the columns that may say who a row is."""
    folded = [fold(name) for name in names]
    if "usubjid" in folded:  # The other identifiers of CDISC repeat between sites.
        return [folded.index("usubjid")]
    redcap = any(map(_REDCAP_ROWS.fullmatch, folded))
    return [i for i, name in enumerate(names) if is_identifier(name) or (redcap and i == 0)]


def frequencies(names: Sequence[Any]) -> list[int]:
    """The positions of the columns that may say how many participants a row stands for."""
    return [i for i, name in enumerate(names) if _FREQUENCY.fullmatch(fold(name))]


def repeats(columns: pd.DataFrame) -> tuple[str, str] | None:
    """The first of these identifiers that has a value on several rows, and a clause on that."""
    for name, column in columns.items():
        texts = column.dropna().astype(str).str.strip()
        rows = texts[~texts.isin(["", "NA", "."])].value_counts(sort=False)
        if len(rows) >= _FEWEST_PARTICIPANTS and (repeated := rows[rows > 1]).size:
            return tidy(name), (
                f"{len(repeated):,} of the {len(rows):,} values of {tidy(name)!r} are on several "
                f"rows, such as {repeated.index[0]!r}"
            )
    return None


def repeat_warning(name: str, clause: str) -> str:
    return (
        f"{clause}. Each row is analyzed as another participant, so the standard errors may be too "
        f"small. Keep one row per participant, or give {option('cluster', name)}."
    )


def frequency_warnings(columns: pd.DataFrame) -> list[str]:
    found = []
    for name, column in columns.items():
        counts = pd.to_numeric(column.astype(str), errors="coerce").to_numpy(float, na_value=np.nan)
        if (counts >= 0).all() and (counts == np.round(counts)).all() and (counts > 1).any():
            found.append(
                f"Each row is analyzed as one participant. If {tidy(name)!r} says how many it "
                "stands for, repeat each row that many times."
            )
    return found


def refuse_split_rows(anchor: Coded, others: Sequence[Coded], repeated: str | None) -> None:
    """An export by visit has the baseline on one row and the outcome on another."""
    for other in others:
        if anchor.keys and other.keys and not ((anchor.codes >= 0) & (other.codes >= 0)).any():
            raise InputError(
                f"No row has both {anchor.name!r} and {other.name!r}"
                f"{f', and {repeated}' if repeated else ''}. The analysis needs one row per "
                "participant: join each participant's rows into one."
            )
