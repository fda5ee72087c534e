"""A column that is used as the numbers that it holds: as they are, or cut into bins."""

import re
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np

from rctimpute.counts import Bools, Floats
from rctimpute.errors import InputError, listing
from rctimpute.option_names import option
from rctimpute.reading.labels import spell
from rctimpute.trials.coding.coded_column import Coded
from rctimpute.trials.coding.value_checks import flag_sentinels, looks_missing, offer_missing

_DATE = re.compile(r"\d{1,4}([-/.])\w{1,3}\1\d{1,4}|\d\d?[A-Za-z]{3}\d\d|\d+:\d\d|\d+ days?,? \d+:")


def as_number(coded: Coded) -> Coded:
    """The column as a number, whose keys and values are rising floats. A word in it is refused."""
    if coded.numeric:
        return coded
    coded = _by_codes(coded)
    refuse_dates(coded)
    if words := coded.words:
        # A value such as <5 is not missing, so only a word that says so is proposed.
        codes = [offer_missing(coded, word) for word in words if looks_missing(word)]
        raise InputError(
            f"{coded.name!r} is used as a number, but holds {listing(words, 5)}. Replace each by a "
            f"number, or if it means missing, say so with {[*codes, option('missing_in')][0]}."
        )
    coded = flag_sentinels(coded.reordered(np.argsort(coded.numbers)))
    return replace(coded, values=coded.keys, labelled={}, numeric=True, ordered=True)


def refuse_dates(coded: Coded) -> None:
    words = coded.words
    if 2 * sum(bool(_DATE.match(word)) for word in words) > len(coded.keys):
        raise InputError(
            f"{coded.name!r} holds dates or times, such as {next(filter(_DATE.match, words))!r}. "
            "Add a column of numbers, such as the days since randomization, and use that."
        )


def _by_codes(coded: Coded) -> Coded:
    """Labelled levels count as their codes, unless the labels are other numbers.

    Stata's `encode` gives the doses 10, 20 and 50 the codes 1, 2 and 3.
    """
    cells = {key: coded.labelled[key] for key in coded.keys if key in coded.labelled}
    if not cells or any(
        isinstance(cell.code, str) or (isinstance(key, float) and key != cell.code)
        for key, cell in cells.items()
    ):
        return coded
    pairs = listing((f"{spell(cell.code)} = {cell.label}" for cell in cells.values()), 5)
    return replace(
        coded,
        keys=coded.stored,
        labelled={cell.code: cell for cell in cells.values()},
        real=coded.real | {cells[key].code for key in coded.real & cells.keys()},
    ).note(f"In {coded.name!r}, a labelled value counts as its code: {pairs}.")


def cut(coded: Coded, bins: Any, keep: Bools) -> Coded:
    """Cut a number into `bins` groups of equal size among the rows in `keep`, or at cut points."""
    coded = as_number(coded)
    name, numbers = coded.name, coded.numbers
    observed = numbers[coded.codes[keep & (coded.codes >= 0)]]
    if not len(observed):
        return coded
    if isinstance(bins, Integral):
        cuts = _equal_cuts(observed, int(bins))
        if len(cuts) + 1 < int(bins):
            coded = coded.warn(f"Ties in {name!r} leave {len(cuts) + 1} bins instead of {bins}.")
    else:
        cuts = np.unique(np.array(list(bins), dtype=float))
    edges = [f"{value:.12g}" for value in cuts]
    inner = [f"{low} to under {high}" for low, high in zip(edges, edges[1:], strict=False)]
    labels = (f"under {edges[0]}", *inner, f"{edges[-1]} or more")
    codes = np.append(np.searchsorted(cuts, numbers, side="right"), -1)[coded.codes]
    coded = replace(coded, codes=codes, keys=labels, values=labels, numeric=False)

    sizes = np.bincount(np.searchsorted(cuts, observed, side="right"))
    lowest = int(np.flatnonzero(sizes)[0])
    if sizes[lowest] >= _fewest(len(observed), len(labels)):
        return coded
    return replace(coded.starting_with(int(sizes.argmax())), ordered=False).note(
        f"In {name!r}, the bin {labels[lowest]!r} has only {sizes[lowest]} of the rows, so the "
        f"largest bin is the reference unless {option('reference')} names another."
    )


def _fewest(rows: int, bins: int) -> float:
    """The fewest rows that a reference bin needs for stable contrasts."""
    return min(max(10, rows / 50), rows / bins / 2)


def _equal_cuts(observed: Floats, bins: int) -> Floats:
    cuts = np.unique(np.quantile(observed, np.arange(1, bins) / bins, method="higher"))
    cuts = cuts[cuts > observed.min()] if cuts.max() > observed.min() else cuts
    fewest = _fewest(len(observed), bins)
    if (observed < cuts[0]).sum() >= fewest or cuts[0] == observed.max():
        return cuts
    # Many rows tie at the first cut, and next to none lie below it: the tied rows join those.
    above = observed[observed > cuts[0]]
    if len(cuts) > 1 and (above < cuts[1]).sum() < fewest:
        return cuts[1:]
    return np.append(above.min(), cuts[1:])
