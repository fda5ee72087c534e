"""Whether each row is one participant, as every method assumes."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rctimpute.counts import Ints
from rctimpute.errors import InputError
from rctimpute.reading.labels import bare, fold, is_identifier, tidy
from rctimpute.trials.coding.coded_column import Coded

_FEWEST_PARTICIPANTS = 5  # A column `patient` with fewer values holds a kind of patient.
_REDCAP_ROWS = re.compile(r"redcap_(event_name|repeat_instance)|event name|repeat instance")
_FEWEST_BY_CHANCE = 20  # So many values do not each keep to one arm by chance.
_PEOPLE = "(cases|patients|participants|subjects|people|persons|obs)"
_FREQUENCY = re.compile(
    rf"n|counts?|freq|frequency|anzahl|(f|freq|case)weights?|(n|no|num|number)(of)?{_PEOPLE}"
)
# These are as often a measurement or a serial number, so their values must bear them out.
_MAYBE_FREQUENCY = re.compile(rf"w|wt|wgt|weights?|number|total|{_PEOPLE}")
_MOST_CELLS, _LIGHTEST = 100, 35  # the rows of a table of counts, and an adult in kg


class Repeats(NamedTuple):
    name: str  # of the identifier
    who: pd.Series  # a number for each row's participant, or NaN
    clause: str  # for a message


def identifiers(names: Sequence[Any]) -> list[int]:
    """The positions of the columns that may say who a row is."""
    folded = [fold(name) for name in names]
    if "usubjid" in folded:  # The other identifiers of CDISC repeat between sites.
        return [folded.index("usubjid")]
    redcap = any(map(_REDCAP_ROWS.fullmatch, folded))
    return [i for i, name in enumerate(names) if is_identifier(name) or (redcap and i == 0)]


def frequencies(names: Sequence[Any]) -> list[int]:
    """The positions of the columns that may say how many participants a row stands for."""
    plain = enumerate(map(bare, names))
    return [i for i, x in plain if _FREQUENCY.fullmatch(x) or _MAYBE_FREQUENCY.fullmatch(x)]


def repeats(columns: pd.DataFrame, within: Ints | None) -> Repeats | None:
    """The first of these identifiers that has a value on several rows.

    Identifiers may start again in each of the clusters `within`.
    """
    for name, column in columns.items():
        ids = _filled(column)
        groups = [ids] if within is None else [ids, within[ids.index]]
        who = ids.groupby(groups, sort=False).ngroup()
        if who.nunique() >= _FEWEST_PARTICIPANTS and (again := who.duplicated()).any():
            clause = (
                f"{who[again].nunique():,} of the {who.nunique():,} values of {tidy(name)!r} are "
                f"on several rows, such as {str(ids[again].iloc[0]).removesuffix('.0')!r}"
            )
            return Repeats(tidy(name), who.reindex(range(len(column))), clause)
    return None


def _filled(column: pd.Series) -> pd.Series:
    """The cells that are filled, by their positions, in a form that can be compared."""
    cells = column.reset_index(drop=True).dropna()
    if cells.dtype.kind != "O":
        return cells
    texts = (
        cells.str.strip()
        if isinstance(cells.dtype, pd.StringDtype)
        else cells.astype(object).map(tidy)
    )
    return texts[~texts.isin(["", "NA", "."])]


def keeps_to_one_arm(column: pd.Series, arm: Coded) -> bool:
    """Whether many values repeat, and each within one arm, as an identifier's would."""
    cells = _filled(column)
    repeated = cells[cells.duplicated(keep=False) & (arm.codes[cells.index] >= 0)]
    arms = (
        pd.Series(arm.codes[repeated.index]).groupby(repeated.to_numpy()).agg(["size", "nunique"])
    )
    return bool((arms["size"] > 1).sum() >= _FEWEST_BY_CHANCE and (arms["nunique"] == 1).all())


def frequency_warnings(columns: pd.DataFrame) -> list[str]:
    found = []
    for name, column in columns.items():
        counts = pd.to_numeric(_filled(column), errors="coerce").reindex(range(len(column)))
        counts = counts.to_numpy(float, na_value=np.nan)
        whole = (counts >= 0).all() and (counts == np.round(counts)).all() and (counts > 1).any()
        serial = (np.diff(np.sort(counts)) == 1).all()
        borne_out = len(counts) <= _MOST_CELLS and counts.min() < _LIGHTEST and not serial
        if whole and (_FREQUENCY.fullmatch(bare(name)) or borne_out):
            found.append(
                f"Each row is analyzed as one participant. If {tidy(name)!r} says how many it "
                "stands for, repeat each row that many times."
            )
    return found


def refuse_split_rows(anchor: Coded, others: Sequence[Coded], repeated: str | None) -> None:
    """Refuse data where no row has both the outcome and another column, as in exports by visit."""
    for other in others:
        if anchor.keys and other.keys and not ((anchor.codes >= 0) & (other.codes >= 0)).any():
            raise InputError(
                f"No row has both {anchor.name!r} and {other.name!r}"
                f"{f', and {repeated}' if repeated else ''}. The analysis needs one row per "
                "participant: join each participant's rows into one."
            )
