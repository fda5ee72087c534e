"""Recognizing a file with a row for each endpoint or visit, and saying which rows to keep."""

import re
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pandas as pd

from rctimpute.errors import InputError, listing, plural
from rctimpute.option_names import option
from rctimpute.reading.labels import bare, tidy
from rctimpute.trials.coding import where
from rctimpute.trials.coding.coded_column import Coded
from rctimpute.trials.coding.parse import code

# Names of columns, the most telling first. CDISC's need no identifier to bear them out.
_CDISC_ENDPOINT, _CDISC_VISIT = ("paramcd", r"\w\wtestcd", "paramn?"), ("avisitn", "avisit")
_ENDPOINT = (r"(endpoint|parameter)(name|type|code|cd|id)?|etype",)
# These as often hold a result, so they count only if they hold words that every participant has.
_MAYBE_ENDPOINT = (r"(outcome|measure|variable|scale|instrument|test|event)(name|type|code|cd)?",)
_VISIT = (
    *_CDISC_VISIT,
    r"(study)?(visit|week|month|day|time|timepoint|wave|occasion|session|assessment|followup)"
    r"(n|no|nr|num|number|name|id)?|atptn?|(redcap)?eventname",
)
_ANALYSIS_FLAG = r"anl\d\dfl"
_DERIVATION = "dtype"
_MOST_VISITS = 60


def telling(names: Sequence[Any]) -> list[int]:
    """The positions of the columns that may tell a participant's rows apart."""
    pattern = re.compile(
        "|".join(
            (*_CDISC_ENDPOINT, *_ENDPOINT, *_MAYBE_ENDPOINT, *_VISIT, _ANALYSIS_FLAG, _DERIVATION)
        )
    )
    return [index for index, name in enumerate(names) if pattern.fullmatch(bare(name))]


def names_visits(name: str) -> bool:
    return any(re.fullmatch(pattern, bare(name)) for pattern in _VISIT)


def _find(frame: pd.DataFrame, patterns: Sequence[str]) -> list[Coded]:
    """The columns with these names that have several levels."""
    found = []
    for pattern in patterns:
        for name, cells in frame.items():
            if re.fullmatch(pattern, bare(name)):
                try:
                    found.append(code(tidy(name), cells, decimal="."))
                except InputError:  # A flaw in a column that is not used stops nothing.
                    continue
    return [column for column in found if len(column.keys) > 1]


def varying(column: Coded, *within: Any) -> float:
    """The share of the groups `within` that have several levels of the column."""
    levels = pd.Series(column.codes).mask(column.codes < 0).groupby(list(within)).nunique()
    return float((levels > 1).mean())


def refuse_endpoints(frame: pd.DataFrame, who: pd.Series | None, modelled: Collection[str]) -> None:
    """Refuse to pool endpoints, unless the model names their column. `who` numbers the people."""
    stacked = _find(frame, _CDISC_ENDPOINT)
    if who is not None:
        visits = [x.codes for x in _find(frame, _VISIT) if x.name not in modelled][:1]
        stacked += [x for x in _find(frame, _ENDPOINT) if varying(x, who, *visits) > 0.5]
        worded = (x for x in _find(frame, _MAYBE_ENDPOINT) if len(x.words) == len(x.keys))
        stacked += [x for x in worded if varying(x, who, *visits) > 0.9]
    if stacked and not any(column.name in modelled for column in stacked):
        name, labels = stacked[0].name, stacked[0].labels
        raise InputError(
            f"The data stack {len(labels)} endpoints in {name!r}, which cannot be pooled: "
            f"{listing(labels, 30)}. Which one is meant? For {labels[0]!r}, give "
            f"{where.offer(name, labels[:1])}."
        )


def visits(frame: pd.DataFrame, who: pd.Series | None) -> list[Coded]:
    """The columns of visits, if participants have rows at several."""
    if who is None or "avisit" in map(bare, frame):  # ADaM's VISIT may differ within an AVISIT.
        return _find(frame, _CDISC_VISIT)
    return [
        column
        for column in _find(frame, _VISIT)
        # A participant has about one row at a visit, where a practice has many in a month.
        if len(column.keys) <= _MOST_VISITS
        and varying(column, who) > 0.1
        and pd.DataFrame({"who": who, "visit": column.codes}).duplicated().mean() < 0.55
    ]


def visits_warning(column: Coded, id: str) -> str:
    def number(label: str) -> list[float]:
        return [float(found) for found in re.findall(r"-?\d+\.?\d*", label)]

    labels = sorted(column.labels, key=number)
    return (
        f"The rows are from {len(labels)} visits in {column.name!r} ({listing(labels)}), so the "
        "effect is an average over all of them, any at baseline included. For the effect at one "
        f"visit, keep its rows, as with {where.offer(column.name, labels[-1:])}. For a "
        f"continuous outcome at each, give {option('id', id)} and {option('visit', column.name)}."
    )


def imputed_rows(frame: pd.DataFrame) -> list[str]:
    """A warning for each kind of row that ADaM adds in the place of a missed visit."""
    kinds = (cells for name, cells in frame.items() if bare(name) == _DERIVATION)
    return [
        f"{plural(count, 'row')} with {tidy(cells.name)} = {kind} count as visits, though their "
        f"values were imputed. To analyze those observed, add "
        f"{option('where', [f'{tidy(cells.name)}!={kind}'])}."
        for cells in kinds
        for kind, count in cells.dropna().astype(str).value_counts().items()
        if re.search(r"OCF|IMPUT|^(MI|WC|BC|WOV|LOV)\b", str(kind).upper())
    ]


def flag_remedy(frame: pd.DataFrame, who: pd.Series) -> str:
    """Offers ADaM's flag for analysis, if it leaves one row for each value of `who`."""
    for flag, cells in frame.items():
        if re.fullmatch(_ANALYSIS_FLAG, bare(flag)):
            chosen = np.array([tidy(cell) == "Y" for cell in cells])
            if chosen.any() and who[chosen].dropna().is_unique:
                return f"For the rows flagged for analysis, add {where.offer(tidy(flag), ['Y'])}."
    return ""


def repeats_remedy(frame: pd.DataFrame, who: pd.Series, name: str) -> str:
    """What to do about participants on several rows, where no visit or endpoint explains it."""
    return flag_remedy(frame, who) or (
        f"If they are visits, endpoints or duplicates, keep one with {option('where')}. Only if "
        f"they are one outcome measured twice or more, as in two eyes, give "
        f"{option('cluster', name)}."
    )
