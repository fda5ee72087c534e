"""Sums over the risk sets of a Cox model, within strata and with Efron's correction for ties."""

import numpy as np

from rctimpute.counts import Bools, Floats, Ints


def _changes(*keys: Floats | Ints) -> Bools:
    """True at the start of each run of equal keys."""
    starts = np.ones(len(keys[0]), dtype=bool)
    starts[1:] = np.any([key[1:] != key[:-1] for key in keys], axis=0)
    return starts


class RiskSets:
    """Units are taken in `order`: by stratum, and then from the latest time to the earliest.

    A risk set is then a leading run of its stratum. Every axis of units is in that order.
    """

    def __init__(self, time: Floats, event: Floats, strata: Ints) -> None:
        self.order = np.lexsort((event, -time, strata))
        self.places = np.argsort(self.order)  # puts units back in their own order
        time, self.event, strata = time[self.order], event[self.order], strata[self.order]
        starts = np.flatnonzero(_changes(strata)).tolist()
        self._strata = list(map(slice, starts, [*starts[1:], None]))

        self.failures = np.flatnonzero(self.event)
        first_of_tie = _changes(strata[self.failures], time[self.failures])
        self._tie_starts, self._tie = np.flatnonzero(first_of_tie), first_of_tie.cumsum() - 1
        self._tied = np.bincount(self._tie)[self._tie]
        self._has_ties = not first_of_tie.all()
        earlier = np.arange(len(self.failures)) - self._tie_starts[self._tie]
        self._last = self.failures - earlier + self._tied - 1  # where each risk set ends
        self._gone = earlier / self._tied  # Those who fail together leave by equal shares.

    def _in_tie(self, values: Floats) -> Floats:
        """For each failure, the sum of (..., failure) over those at its time."""
        return np.add.reduceat(values, self._tie_starts, axis=-1).take(self._tie, axis=-1)

    def mean_in_tie(self, values: Floats) -> Floats:
        return self._in_tie(values) / self._tied if self._has_ties else values

    def totals(self, values: Floats) -> Floats:
        """The sums over each failure's risk set, from (..., unit) to (..., failure)."""
        running = np.empty(values.shape)
        for stratum in self._strata:
            values[..., stratum].cumsum(axis=-1, out=running[..., stratum])
        totals = running.take(self._last, axis=-1)
        if self._has_ties:
            totals -= self._gone * self._in_tie(values.take(self.failures, axis=-1))
        return totals

    def _up_to_own_time(self, at_times: Floats) -> Floats:
        """Cumulate over time, from (..., failure) to (..., unit). Tied failures count once."""
        sums = np.zeros((*at_times.shape[:-1], len(self.order)))
        sums[..., self._last] = at_times
        for stratum in self._strata:
            backwards = sums[..., stratum][..., ::-1]
            backwards.cumsum(axis=-1, out=backwards)
        return sums

    def while_at_risk(self, values: Floats) -> Floats:
        """The sums over the risk sets that each unit is in, from (..., failure) to (..., unit)."""
        if not self._has_ties:
            return self._up_to_own_time(values)
        sums = self._up_to_own_time(self._in_tie(values))
        sums[..., self.failures] -= self._in_tie(self._gone * values)
        return sums

    def nelson_aalen(self) -> Floats:
        """The cumulative hazard of each unit's stratum, at its time."""
        at_risk = self.totals(np.ones(len(self.order))) + self._gone * self._tied
        return self._up_to_own_time(self._tied / at_risk)
