"""Put visits in their order in time, from labels such as Screening, Day 3 and Week 12."""

import re

import numpy as np

from rctimpute.errors import InputError, listing
from rctimpute.option_names import option
from rctimpute.reading.labels import fold
from rctimpute.trials.coding.coded_column import Coded

_NUMBER = re.compile(r"(?:(?<!\S)-)?\d+(?:\.\d+)?")
_DAYS = {"hour": 1 / 24, "day": 1, "week": 7, "wk": 7, "month": 365 / 12, "year": 365}
_UNIT = re.compile(rf"(?:{'|'.join(_DAYS)})s?|\W")
_DAY_OR_MONTH_FIRST = re.compile(r"\b\d\d?[-/.]\d\d?[-/.]\d\d")
_BEFORE = re.compile(r"(?!.*(post|after|from|since)).*(screening|base ?line|randomi[sz]ation)")


def is_before(label: str) -> bool:
    """Whether the label names a visit at or before randomization."""
    numbers = _NUMBER.findall(label)
    return bool(_BEFORE.match(fold(label))) or (len(numbers) == 1 and float(numbers[0]) <= 0)


def label_times(labels: list[str]) -> tuple[list[tuple[float, ...]] | None, bool]:
    """Read a time from each label, if all have their own, and say whether they share a scale."""
    texts = [fold(label) for label in labels]
    numbers = [tuple(map(float, _NUMBER.findall(text))) for text in texts]
    words = {i: _NUMBER.sub("", text) for i, text in enumerate(texts) if not _BEFORE.match(text)}
    days = {i: [n for unit, n in _DAYS.items() if unit in text] for i, text in words.items()}
    plain = len(set(words.values())) == 1
    if not plain and all(len(days[i]) == len(numbers[i]) == 1 for i in words):
        plain = len({_UNIT.sub("", text) for text in words.values()}) == 1
        scaled = {i: (numbers[i][0] * days[i][0],) for i in words}
        numbers = [scaled.get(i, own) for i, own in enumerate(numbers)]
    times = [
        numbers[i] if i in words else (-np.inf, "screening" not in text)
        for i, text in enumerate(texts)
    ]
    distinct = all(times) and len(set(times)) == len(times)
    return times if distinct and not any(map(_DAY_OR_MONTH_FIRST.search, texts)) else None, plain


def in_order(when: Coded, visits: list[int]) -> tuple[list[int], list[str]]:
    """Sort visits by the numbers in their labels, or else as the file does, with any warnings."""
    labels = [when.labels[visit] for visit in visits]
    times, plain = label_times(labels)
    # Words are in the order of the alphabet, and after any numbers, unless the file has its own.
    own_order = when.ordered or len(when.words) == len(when.labels)
    if not (times and plain) and own_order and labels != sorted(labels, key=fold):
        return visits, []
    numbering = f"give {option('visit')} a column that numbers them."
    if not times and when.ordered:
        return visits, [
            f"The visits are in their factor's order, which is also the alphabet's: "
            f"{listing(labels)}. If that is not their order in time, {numbering}"
        ]
    if not times and visits:
        raise InputError(
            f"The labels of {when.name!r} do not give the visits' order in time: "
            f"{listing(labels)}. Give {option('visit')} a column that numbers them."
        )
    order = [visit for _, visit in sorted(zip(times or [], visits, strict=True))]
    doubt = (
        f"The visits are put in the order of their numbers, but their labels differ in other ways "
        f"too: {listing(when.labels[visit] for visit in order)}. If that is not their order in "
        f"time, {numbering}"
    )
    return order, [] if plain else [doubt]
