"""A column's observed values beside those that a method imputed, counted in the same bins."""

import math
from collections.abc import Iterator

import numpy as np

from rctimpute.completed import Completed
from rctimpute.counts import Floats, Ints
from rctimpute.trials.background import Histogram
from rctimpute.units import Column, Filled, Units

MOST_BINS = 20


def histograms(units: Units, outcome: Column, completed: Completed | Filled) -> list[Histogram]:
    """Each incomplete covariate, and then the outcome in each arm where it was imputed."""
    if isinstance(completed, Completed):
        return list(_from_counts(units, completed))
    if not completed.actual:
        return []
    found = [
        _histogram(completed.units.covariates[index], _tally(units.covariates[index], drawn))
        for index, drawn in completed.draws.items()
    ]
    if completed.outcomes is not None:
        found += _of_outcome(outcome, units.arm, completed.outcomes)
    return found


def _of_outcome(outcome: Column, arms: Column, imputed: Floats) -> Iterator[Histogram]:
    if outcome.values is None:
        drawn = imputed.astype(np.int64)
    else:  # An imputed number need not be one that was observed.
        values = np.union1d(outcome.values, imputed)
        codes = np.append(np.searchsorted(values, outcome.values), -1)[outcome.codes]
        outcome, drawn = Column(outcome.name, codes, values=values), values.searchsorted(imputed)
    for arm in np.unique(arms.codes[outcome.missing]):
        own = _tally(outcome, drawn[:, arms.codes[outcome.missing] == arm])
        yield _histogram(outcome.take(arms.codes == arm), own, arms.labels[arm])


def _from_counts(units: Units, completed: Completed) -> Iterator[Histogram]:
    for axis, index in enumerate(units.incomplete if completed.drawn else ()):
        assert completed.drawn
        by_pattern = [
            np.moveaxis(counts, axis, 0).reshape(counts.shape[axis], -1).sum(axis=1)
            for pattern, counts in completed.drawn.items()
            if pattern[axis]
        ]
        yield _histogram(units.covariates[index], np.sum(by_pattern, axis=0))


def _tally(column: Column, codes: Ints) -> Ints:
    return np.bincount(codes.ravel(), minlength=column.size)


def _histogram(column: Column, imputed: Ints, arm: str = "") -> Histogram:
    observed = np.bincount(column.codes + 1, minlength=column.size + 1)[1:]
    found: Histogram = {
        "name": column.name,
        "arm": arm,
        "observed": observed.tolist() if column.values is None else [],
        "imputed": imputed.tolist() if column.values is None else [],
        "missing": int(column.missing.sum()),
    }
    if column.values is None:
        found["levels"] = list(column.labels)
        return found
    edges = _edges(column.values)
    found["edges"] = edges.tolist()
    found["observed"] = np.histogram(column.values, edges, weights=observed)[0].tolist()
    found["imputed"] = np.histogram(column.values, edges, weights=imputed)[0].tolist()
    return found


def _edges(values: Floats) -> Floats:
    """Bins of a round width, each of which spans equally many whole numbers if the values are."""
    least = (values[-1] - values[0]) / MOST_BINS or 1.0
    whole = bool((values == values.round()).all())
    power = 10.0 ** math.floor(math.log10(least))
    width = max(next(power * k for k in (1, 2, 5, 10) if power * k >= least), whole)
    first, last = math.floor(values[0] / width), math.floor(values[-1] / width) + 1
    edges = np.arange(first, last + 1) * width - whole / 2
    edges[[0, -1]] = min(edges[0], values[0]), max(edges[-1], values[-1])  # against rounding
    return edges
