"""A column's observed values beside those that a method imputed, counted in the same bins."""

import math
from collections.abc import Iterator

import numpy as np

from rctimpute.counts import Floats, Ints
from rctimpute.methods.completed_data import CompletedData
from rctimpute.trials.summary.contents import Histogram
from rctimpute.units import Column, Units

MOST_BINS = 20


def histograms(units: Units, outcome: Column, completed: CompletedData) -> list[Histogram]:
    """Each incomplete covariate, and then the outcome in each arm where it was imputed."""
    found = [_histogram(column, times) for column, times in completed.times_drawn()]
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
        own = np.bincount(drawn[:, arms.codes[outcome.missing] == arm].ravel(), None, outcome.size)
        yield _histogram(outcome.take(arms.codes == arm), own, arms.labels[arm])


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
    edges = _edges(column.values[observed + imputed > 0])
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
