"""One trial after a method has run, with one interface whether it is held as counts or as units."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from rctimpute.completed import Completed, Sampling
from rctimpute.counts import Floats, Ints
from rctimpute.estimation import on_counts, on_units
from rctimpute.estimation.intervals import Estimates, Inference
from rctimpute.methods.tally import Tally, deal
from rctimpute.units import Column, Filled


@dataclass(frozen=True)
class Record:
    """What a method did on one trial. `dataclasses.asdict` makes it fit for JSON."""

    n: int  # the units that were analyzed
    imputations: int  # 1 for a single fit
    imputation_model: str  # "saturated" or "chained", or "" for a method that uses neither
    strata: str  # in which the covariates' law was fitted: a `Strata`, or "" if there was none
    sampling: Sampling | None  # None if no Markov chain was run
    outcomes_imputed: int
    left_out_for_outcome: int  # of the units that the method was offered, as is the next
    left_out_for_covariate: int
    # Pairs of columns where ICIN could not tell how the first depends on the second being missing.
    unidentified: tuple[tuple[str, str], ...]


class CompletedData(ABC):
    record: Record
    actual: bool  # whether units got real values, and not stand-ins such as means
    trace: Floats | None  # a sampler's coefficients: (term, sweep, chain)
    means: Mapping[str, Floats]  # of a sampler's imputed values, by column: (sweep, chain)
    outcomes: Floats | None  # those imputed: (imputation, unit that lacks one)

    @abstractmethod
    def estimate(self, inference: Inference) -> Estimates:
        """Fit the model to every imputation, and pool. Arrays have axes (quantity, 1)."""

    @abstractmethod
    def by_unit(self, rng: np.random.Generator) -> Filled:
        """The very data sets behind the estimates. It needs them to be `actual`."""

    @abstractmethod
    def times_drawn(self) -> list[tuple[Column, Ints]]:
        """Each incomplete covariate, and how often each code was imputed. Empty unless `actual`."""


class CompletedUnits(CompletedData):
    def __init__(self, record: Record, filled: Filled) -> None:
        self.record, self._filled, self.actual = record, filled, filled.actual
        self.trace, self.means, self.outcomes = filled.trace, filled.means, filled.outcomes

    def estimate(self, inference: Inference) -> Estimates:
        return on_units.estimate(self._filled, inference)

    def by_unit(self, rng: np.random.Generator) -> Filled:
        return self._filled

    def times_drawn(self) -> list[tuple[Column, Ints]]:
        columns, draws = self._filled.units.covariates, self._filled.draws if self.actual else {}
        return [(columns[i], np.bincount(draws[i].ravel(), None, columns[i].size)) for i in draws]


class CompletedCounts(CompletedData):
    def __init__(self, record: Record, completed: Completed, table: Tally) -> None:
        self.record, self._completed, self._table = record, completed, table
        self.actual, self.means, self.outcomes = completed.drawn is not None, {}, None
        self.trace = None if completed.trace is None else completed.trace[..., 0]

    def estimate(self, inference: Inference) -> Estimates:
        return on_counts.estimate(self._completed.rows, self._table.model, inference)

    def by_unit(self, rng: np.random.Generator) -> Filled:
        return deal(self._completed, self._table, rng)

    def times_drawn(self) -> list[tuple[Column, Ints]]:
        found: dict[int, Ints] = {}
        for pattern, counts in (self._completed.drawn or {}).items():
            for axis, index in enumerate(self._table.units.incomplete):
                if pattern[axis]:
                    by_level = np.moveaxis(counts, axis, 0).reshape(counts.shape[axis], -1)
                    found[index] = found.get(index, 0) + by_level.sum(axis=1)
        return [(self._table.units.covariates[i], found[i]) for i in sorted(found)]
