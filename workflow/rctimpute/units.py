"""A trial unit by unit, which can hold any covariate, any outcome and any number of arms.

Every variable is a column of codes into its distinct values, so a number is imputed, and enters a
design, in the same way as a category. Batch axes come first and units last, as BLAS likes them.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from rctimpute.completed import Sampling
from rctimpute.counts import Bools, Floats, Ints, Strata

ARM = -1
"""The arm's place in `Units.variables`."""


@dataclass(frozen=True)
class Column:
    name: str
    codes: Ints  # (unit), and -1 where missing
    labels: tuple[str, ...] = ()  # of a category's levels, the reference first
    values: Floats | None = None  # of a number: its distinct values, rising
    named_by_level: bool = False  # whether its terms read "name[level]" or just "name"

    @classmethod
    def of_numbers(cls, name: str, numbers: Floats) -> "Column":
        """A numeric column from each unit's value, where NaN marks a missing one."""
        known = ~np.isnan(numbers)
        values = np.unique(numbers[known])
        return cls(name, np.where(known, np.searchsorted(values, numbers), -1), values=values)

    @property
    def size(self) -> int:
        return len(self.labels if self.values is None else self.values)

    @property
    def missing(self) -> Bools:
        return self.codes < 0

    @property
    def numbers(self) -> Floats:
        """Each unit's value, or NaN if it is missing. It is for a number, and not a category."""
        assert self.values is not None
        return np.append(self.values, np.nan)[self.codes]

    def take(self, rows: Bools | Ints) -> "Column":
        return replace(self, codes=self.codes[rows])


@dataclass(frozen=True)
class Outcome:
    family: str
    values: Floats  # a number, a time, or a level's rank from 0; NaN where it is to be imputed
    event: Floats | None = None  # 0 where a time is censored
    offset: Floats | None = None
    strata: Ints | None = None  # of a time: units of one stratum share a baseline hazard

    @property
    def missing(self) -> Bools:
        return np.isnan(self.values)

    def take(self, rows: Bools | Ints) -> "Outcome":
        event, offset = (None if part is None else part[rows] for part in (self.event, self.offset))
        strata = None if self.strata is None else self.strata[rows]
        return Outcome(self.family, self.values[rows], event, offset, strata)


@dataclass(frozen=True)
class Visits:
    """A continuous outcome that is measured several times. `Units.outcome` is its main visit."""

    labels: tuple[str, ...]  # in the order of time
    values: Floats  # (visit, unit), and NaN where the unit was not seen
    main: int

    @property
    def seen(self) -> Bools:
        return ~np.isnan(self.values)

    def take(self, rows: Bools | Ints) -> "Visits":
        return replace(self, values=self.values[:, rows])


@dataclass(frozen=True)
class Units:
    covariates: tuple[Column, ...]
    arm: Column  # the control first
    outcome: Outcome
    auxiliaries: tuple[Column, ...] = ()  # they help to impute the outcome, and are not analyzed
    clusters: Ints | None = None
    visits: Visits | None = None

    def __len__(self) -> int:
        return len(self.arm.codes)

    @property
    def variables(self) -> tuple[Column, ...]:
        return (*self.covariates, self.arm)

    @property
    def incomplete(self) -> list[int]:
        """The covariates that some unit lacks."""
        return [index for index, column in enumerate(self.covariates) if column.missing.any()]

    @property
    def complete_cases(self) -> Bools:
        return ~np.any([column.missing for column in self.variables], axis=0)

    def strata(self, strata: Strata) -> Ints:
        """Each unit's stratum, as far as the arm decides it."""
        return self.arm.codes * (strata != "none")

    def take(self, rows: Bools | Ints) -> "Units":
        return Units(
            tuple(column.take(rows) for column in self.covariates),
            self.arm.take(rows),
            self.outcome.take(rows),
            tuple(column.take(rows) for column in self.auxiliaries),
            None if self.clusters is None else self.clusters[rows],
            self.visits and self.visits.take(rows),
        )


@dataclass(frozen=True)
class Piece:
    """A function of one variable, such as a level's dummy or log(x)."""

    variable: int
    label: str
    lookup: Floats  # its value at each of the variable's codes
    form: Callable[[Floats], Floats] | None = None  # for a number, the function itself


Product = tuple[Piece, ...]


Kind = Literal["contrast", "interaction", "slope", "marginal", "other"]


@dataclass(frozen=True)
class Meaning:
    """What one of a model's quantities is. Every field is fit for JSON.

    A `contrast` compares an arm with the control, and an `interaction` says how that changes with a
    covariate. A `slope` is a covariate's coefficient within one arm, as in `y ~ arm + arm:x`, and
    compares no arms. A `marginal` effect is averaged over units. `other` has no part of the arm.
    """

    kind: Kind
    arm: int | None = None  # its code, where 0 is the control
    measure: str = "coefficient"  # what is estimated, as in "log odds ratio" or "risk difference"
    ratio: str | None = None  # what its exponential is, as in "odds ratio"
    covariates: str = ""  # the rest of an interaction or a slope, as in "x" or "sex[male]:age"
    group: str = ""  # that a marginal effect is averaged over, as in "sex=male"; "" is everybody
    at_reference: bool = False  # for a contrast that holds where its modifiers are 0


@dataclass(frozen=True)
class UnitModel:
    """The analysis model. Columns past its terms are nuisance."""

    terms: tuple[str, ...]
    columns: tuple[Product, ...]  # the intercept is the empty product
    effects: tuple[str, ...] = ()  # the marginal ones, by group, then arm, then kind
    groups: tuple[str, ...] = ()  # "" is everybody, and the rest are the modifier's levels
    modifier: int | None = None
    meanings: tuple[Meaning, ...] = ()  # one for each of the `quantities`
    shared: tuple[int, ...] = ()  # with visits: the columns that have one coefficient for all

    @property
    def quantities(self) -> list[str]:
        return [*self.terms, *self.effects]

    def of_kind(self, *kinds: Kind) -> list[str]:
        """The quantities whose meaning is of one of these kinds."""
        meanings = zip(self.quantities, self.meanings, strict=True)
        return [name for name, meaning in meanings if meaning.kind in kinds]

    def with_lookups(self, lookup: Callable[[Piece], Floats]) -> "UnitModel":
        """The same model, with a new lookup for each piece."""
        columns = (tuple(replace(p, lookup=lookup(p)) for p in column) for column in self.columns)
        return replace(self, columns=tuple(columns))

    def on(self, units: Units) -> "UnitModel":
        """The same model, at the values that the numbers have in these units."""

        def lookup(piece: Piece) -> Floats:
            values = units.variables[piece.variable].values
            return piece.lookup if piece.form is None or values is None else piece.form(values)

        return self.with_lookups(lookup)

    def pieces_of(self, variable: int) -> list[Piece]:
        found = {p.label: p for column in self.columns for p in column if p.variable == variable}
        return list(found.values())

    def membership(self, codes: Sequence[Ints]) -> list[Bools]:
        """Whether a unit is in each group, broadcastable like its codes."""
        levels = range(len(self.groups) - 1)
        within = [] if self.modifier is None else [codes[self.modifier] == k for k in levels]
        return [np.array(True), *within][: len(self.groups)]


def evaluate(columns: Sequence[Product], codes: Sequence[Ints]) -> Floats:
    """Codes with axes (..., unit), one array for each variable, give (..., column, unit)."""
    *batch, units = np.broadcast_shapes(*(each.shape for each in codes))
    matrix = np.ones((*batch, len(columns), units))
    for index, column in enumerate(columns):
        for piece in column:
            matrix[..., index, :] *= piece.lookup[codes[piece.variable]]
    return matrix


@dataclass(frozen=True)
class Filled:
    """A method's result on units. Draws have axes (imputation, unit that lacks the value)."""

    units: Units
    model: UnitModel
    draws: Mapping[int, Ints] = field(default_factory=dict)  # by covariate
    actual: bool = True  # whether the codes drawn are real levels, and not stand-ins such as means
    outcomes: Floats | None = None  # on the scale of `Outcome.values`, and not always among them
    chances: Floats | None = None  # with which each of two outcomes was drawn to be the second
    # By auxiliary: a category's codes, or a number's values, which nobody need have.
    auxiliaries: Mapping[int, Ints | Floats] = field(default_factory=dict)
    # Where a sampler ran: its coefficients, with axes (term, sweep, chain), and by column the mean
    # of the imputed values (for a category, the share of its commonest level), as (sweep, chain).
    trace: Floats | None = field(default=None, repr=False)
    means: Mapping[str, Floats] = field(default_factory=dict, repr=False)
    # Pairs of columns where ICIN could not tell how the first depends on the second being missing.
    unidentified: tuple[tuple[str, str], ...] = ()
    sampling: Sampling | None = None

    @property
    def imputations(self) -> int:
        drawn = [*self.draws.values(), *([] if self.outcomes is None else [self.outcomes])]
        return max(map(len, drawn), default=1)
