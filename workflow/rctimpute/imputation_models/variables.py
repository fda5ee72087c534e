"""The variables of a sampler, each holding the present imputations of every chain.

A sampler runs one trial, or many simulated ones at once. Their units are laid end to end, and one
spare unit follows, which pads strata to a common length. `units` are always numbers in that order.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Literal

import numpy as np

from rctimpute.counts import Bools, Floats, Ints
from rctimpute.errors import MethodError
from rctimpute.units import Column, Product

Scale = Literal["plain", "skewed", "log"]
_FURTHEST = 20.0  # SDs past the observed range: only a runaway chain would get there


class Roster:
    """Which trial each unit belongs to."""

    def __init__(self, sizes: Sequence[int], chains: int) -> None:
        self.chains, self.trials, self.spare = chains, len(sizes), sum(sizes)
        self.edges = np.cumsum([0, *sizes])
        self.trial = np.append(np.repeat(np.arange(len(sizes)), sizes), 0)

    def join(self, parts: Sequence[np.ndarray]) -> np.ndarray:
        """One array from each trial's own, with 0 for the spare unit. Units are the last axis."""
        return np.concatenate([*parts, np.zeros_like(parts[0][..., :1])], axis=-1)


def _centre_and_spread(features: Floats) -> tuple[Floats, Floats]:
    """What gives each row mean 0 and standard deviation 1/2, like a balanced dummy."""
    centre, sd = features.mean(axis=-1, keepdims=True), features.std(axis=-1, keepdims=True)
    return centre, np.where(sd > 1e-12 * np.abs(centre), 2 * sd, np.inf)


def standardized(features: Floats, codes: Ints | slice = slice(None)) -> Floats:
    """Features with axes (feature, code), standardized over the units that have these codes."""
    centre, spread = _centre_and_spread(features[:, codes])
    return (features - centre) / spread


class Block(ABC):
    """Some columns of the regressions that impute."""

    width: int
    sources: tuple["Variable", ...] = ()  # the variables whose imputations change it

    @abstractmethod
    def features(self, units: Ints) -> Floats:
        """Axes: (feature, chain or 1, *those of `units`)."""


class Fixed(Block):
    """Columns that are never missing."""

    def __init__(self, columns: Floats) -> None:
        self.columns, self.width = columns, len(columns)

    def features(self, units: Ints) -> Floats:
        return self.columns[:, None, units]


class Variable(Block):
    """A column of the data. A number is imputed on the scale of its first feature, with SD 1."""

    levels = 0  # of a category, or of a number that has at most two values

    def __init__(self, name: str, roster: Roster, missing: Bools, state: np.ndarray) -> None:
        self.name, self.roster, self.missing = name, roster, missing
        self.sources = (self,) if missing.any() else ()
        self.state = np.tile(state, (roster.chains if self.sources else 1, 1))  # (chain, unit)

    def start(self, rng: np.random.Generator) -> None:
        """Fill each gap with the value of a random unit of the same trial."""
        having, lacking = np.flatnonzero(~self.missing), np.flatnonzero(self.missing)
        edges, trial = np.searchsorted(having, self.roster.edges), self.roster.trial[lacking]
        drawn = rng.integers(edges[trial], edges[trial + 1], (len(self.state), len(lacking)))
        self.state[:, lacking] = self.state[0, having[drawn]]

    def scale(self, units: Ints) -> Floats:
        """The observed numbers on the scale that they are imputed on."""
        return 2 * self.features(units)[0, 0]

    @abstractmethod
    def from_scale(self, numbers: Floats, units: Ints) -> np.ndarray:
        """The states that stand for these numbers, which may be overwritten."""

    @abstractmethod
    def values(self, units: Ints) -> Floats:
        """The present numbers, or a category's codes, as (chain, *those of `units`)."""


def observed_codes(column: Column) -> Ints:
    codes = column.codes[~column.missing]
    if not len(codes):
        raise MethodError(f"{column.name!r} is never observed. Leave it out.")
    return codes


def level_count(column: Column) -> int:
    return column.size if column.values is None or column.size <= 2 else 0


class Bounded(Variable):
    """A variable that takes only values that some unit has. Its state is a code.

    Each trial has its own range of codes, which begins at `first[trial]`.
    """

    def __init__(
        self,
        roster: Roster,
        columns: Sequence[Column],
        forms: Sequence[Sequence[Floats]] = (),
        analyzed_form: int = 0,
    ) -> None:
        """`forms` are each trial's functions of a number, at its values.

        It is imputed on the first, and a sensitivity analysis tilts the `analyzed_form`.
        """
        self.analyzed_form = analyzed_form
        self.levels, self.first = (
            level_count(columns[0]),
            np.cumsum([0, *(c.size for c in columns)]),
        )
        self.is_category = columns[0].values is None
        self.tables = [
            self._table(column, forms[trial] if forms else ())
            for trial, column in enumerate(columns)
        ]
        self.table, self.width = np.hstack(self.tables), len(self.tables[0])
        self.meaning = np.hstack(
            [np.arange(c.size) if c.values is None else c.values for c in columns]
        )
        codes = roster.join([column.codes for column in columns])
        state = np.maximum(codes, 0) + self.first[roster.trial]
        super().__init__(columns[0].name, roster, codes < 0, state)
        if self.sources and not self.levels:
            self._index_values()

    def _table(self, column: Column, forms: Sequence[Floats]) -> Floats:
        codes = observed_codes(column)
        if self.levels == 2:
            return np.array([[-0.5, 0.5]])
        if self.levels:  # Every level has a dummy, so that the prior favours none of them.
            return np.eye(self.levels) / np.sqrt(2)
        return standardized(np.array(forms) if forms else np.asarray(column.values)[None], codes)

    def _index_values(self) -> None:
        """Cut the scale into fine bins that know their nearest value: far quicker than a search."""
        self.bins = 1024 + 16 * int(np.diff(self.first).max())
        self.low, high = (np.array([2 * f(t[0]) for t in self.tables]) for f in (np.min, np.max))
        self.bin_width = np.maximum(high - self.low, 1e-9) / self.bins
        nearest = []
        for table, low, width, first in zip(
            self.tables, self.low, self.bin_width, self.first, strict=False
        ):
            rising = np.argsort(table[0], kind="stable")
            edges = np.round((table[0, rising[1:]] + table[0, rising[:-1]] - low) / width)
            spans = np.diff(edges.clip(0, self.bins).astype(np.int64), prepend=0, append=self.bins)
            nearest.append(np.repeat(first + rising, spans))
        self.nearest = np.concatenate(nearest)

    def codes(self, units: Ints) -> Ints:
        """The present codes as each trial numbers them."""
        return self.state[:, units] - self.first[self.roster.trial[units]]

    def features(self, units: Ints) -> Floats:
        return self.table.take(self.state.take(units, axis=1), axis=1)

    def from_scale(self, numbers: Floats, units: Ints) -> Ints:
        trial = self.roster.trial[units]
        numbers -= self.low[trial]
        numbers *= 1 / self.bin_width[trial]
        places = numbers.clip(0, self.bins - 1, out=numbers).astype(np.int64)
        places += self.bins * trial
        return self.nearest.take(places)

    def values(self, units: Ints) -> Floats:
        return self.meaning[self.state[:, units]]


class Unbounded(Variable):
    """An outcome or an auxiliary that may be imputed beyond the observed range.

    A `skewed` one predicts by its value and its logarithm. One on the `log` scale, as beside a
    count, predicts by its logarithm and its root. The second feature is held to the observed range,
    so that two variables cannot drive each other's imputations out of bounds.
    """

    def __init__(self, roster: Roster, columns: Sequence[Column], kind: Scale) -> None:
        self.kind, self.width = kind, 1 if kind == "plain" else 2
        numbers = [column.numbers for column in columns]
        seen = [own[~np.isnan(own)] for own in numbers]
        self.low, self.high = (np.array([f(own) for own in seen]) for f in (np.min, np.max))
        self.added = np.array([_before_log(own) if self.width > 1 else 0 for own in seen])
        moments = [_centre_and_spread(self._forms(own, trial)) for trial, own in enumerate(seen)]
        self.centre, self.spread = (np.hstack(part) for part in zip(*moments, strict=True))
        self.reach = _FURTHEST + np.sqrt(max(map(len, seen)))
        joined = roster.join(numbers)
        super().__init__(columns[0].name, roster, np.isnan(joined), np.nan_to_num(joined))

    def _forms(self, values: Floats, trial: Ints | int) -> Floats:
        if self.kind == "plain":
            return values[None]
        held = values.clip(self.low[trial], self.high[trial])
        if self.kind == "skewed":
            return np.stack([values, np.log(held + self.added[trial])])
        return np.stack([np.log(np.maximum(values + self.added[trial], 1e-300)), np.sqrt(held)])

    def features(self, units: Ints) -> Floats:
        trial = self.roster.trial[units]
        forms = self._forms(self.state.take(units, axis=1), trial)
        return (forms - self.centre[:, None, trial]) / self.spread[:, None, trial]

    def from_scale(self, numbers: Floats, units: Ints) -> Floats:
        trial = self.roster.trial[units]
        numbers = numbers.clip(-self.reach, self.reach)
        first = self.centre[0, trial] + numbers * self.spread[0, trial] / 2
        return np.maximum(np.exp(first) - self.added[trial], 0) if self.kind == "log" else first

    def values(self, units: Ints) -> Floats:
        return self.state[:, units]


def _before_log(values: Floats) -> float:
    """What is added to numbers from 0, so that each has a logarithm."""
    return 1.0 if (values == values.round()).all() else float(values[values > 0].min() / 2)


def is_skewed(numbers: Floats) -> bool:
    """Whether the skewness is above 1."""
    centred = numbers - numbers.mean()
    return bool((centred**3).mean() > (centred**2).mean() ** 1.5)


def suitable_scale(column: Column, log_link: bool) -> Scale:
    """How a numeric auxiliary enters, given whether the outcome is imputed with a log link."""
    assert column.values is not None
    numbers = column.values[observed_codes(column)]
    is_count = (numbers == numbers.round()).all()
    if numbers.min() < 0 or not (is_skewed(numbers) or (is_count and log_link)):
        return "plain"
    return "log" if log_link else "skewed"


class TermBlock(Block):
    """A column of the analysis model: a product of functions of coded variables."""

    width = 1

    def __init__(self, factors: Sequence[tuple[Bounded, Floats]]) -> None:
        self.factors = factors  # each with its value at every code
        self.sources = tuple(variable for variable, _ in factors if variable.sources)

    @classmethod
    def of(cls, products: Sequence[Product], variables: Sequence[Bounded]) -> "TermBlock":
        """From the same column of each trial's model."""
        return cls(
            [
                (variables[pieces[0].variable], np.concatenate([p.lookup for p in pieces]))
                for pieces in zip(*products, strict=True)
            ]
        )

    def features(self, units: Ints) -> Floats:
        product = np.ones((1, 1, *units.shape))
        for variable, lookup in self.factors:
            product = product * lookup.take(variable.state.take(units, axis=1))
        return product
