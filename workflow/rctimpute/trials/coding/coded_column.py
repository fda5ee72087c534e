"""A column of a trial as numbered levels."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from rctimpute.counts import Bools, Floats, Ints
from rctimpute.errors import InputError, listing
from rctimpute.estimation.factors import unquoted
from rctimpute.reading.labels import Key, identity, spell, tidy
from rctimpute.reading.value_labels import Labelled

MOST_NUMERIC_LEVELS = 10
_TRUTHS: dict[Key, Key] = {"false": 0.0, "true": 1.0, 0.0: "false", 1.0: "true"}


@dataclass(frozen=True)
class Coded:
    name: str
    codes: Ints  # a level for each row, or -1 if missing
    keys: tuple[Key, ...]  # what identifies each level
    values: tuple[Any, ...]  # each level as the data spell it
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    numeric: bool = False  # set by `as_number`: the keys are then floats, rising
    ordered: bool = False  # whether the data themselves give the order of the levels
    labelled: Mapping[Key, Labelled] = field(default_factory=dict)  # the file's value labels
    real: frozenset[Key] = frozenset()  # levels that the user says are not codes for missing
    found: frozenset[str] = frozenset()  # the user's codes, missing or real, that the column has
    decimal: str = "."
    textual: bool = False  # whether a format that has types stores it as text or as a factor
    respelt: tuple[str, ...] = ()  # texts such as 1.1 and 1.10, which are one number
    made_up: bool = False  # as the arms are for a simulation. No message may count by them.

    @cached_property
    def numbers(self) -> Floats:
        """Each level's key if that is a number, else NaN."""
        if str not in set(map(type, self.keys)):
            return np.array(self.keys, dtype=float)
        return np.array([np.nan if isinstance(key, str) else key for key in self.keys])

    @property
    def looks_continuous(self) -> bool:
        return int(np.isfinite(self.numbers).sum()) > MOST_NUMERIC_LEVELS

    def label(self, level: int) -> str:
        key = self.keys[level]
        if key in self.labelled:
            return str(self.labelled[key])
        return tidy(self.values[level]) if isinstance(key, str) else spell(key)

    @cached_property
    def labels(self) -> tuple[str, ...]:
        return tuple(map(self.label, range(len(self.keys))))

    @property
    def words(self) -> list[str]:
        return [self.label(level) for level in np.flatnonzero(np.isnan(self.numbers)).tolist()]

    @property
    def stored(self) -> tuple[Key, ...]:
        """Each level as the file holds it: its code if it has a value label, else its key."""
        if not self.labelled:
            return self.keys
        return tuple(self.labelled[k].code if k in self.labelled else k for k in self.keys)

    @property
    def units(self) -> Ints:
        """How many rows have each level."""
        return np.bincount(self.codes + 1, minlength=len(self.keys) + 1)[1:]

    def reordered(self, order: Sequence[int] | Ints) -> "Coded":
        order = np.asarray(order, dtype=np.int64)
        if np.array_equal(order, np.arange(len(self.keys))):
            return self
        renumber = np.full(len(self.keys) + 1, -1)
        renumber[order] = np.arange(len(order))
        levels = order.tolist()
        keys, values = (tuple(map(old.__getitem__, levels)) for old in (self.keys, self.values))
        return replace(self, codes=renumber[self.codes], keys=keys, values=values)

    def warn(self, message: str) -> "Coded":
        return replace(self, warnings=tuple(dict.fromkeys((*self.warnings, message))))

    def note(self, message: str, first: bool = False) -> "Coded":
        notes = (message, *self.notes) if first else (*self.notes, message)
        return replace(self, notes=tuple(dict.fromkeys(notes)))

    def find(self, label: Any) -> int | None:
        """The level that an option names: by its label, or else by its code."""
        text = unquoted(label) if isinstance(label, str) else label
        truths = [_TRUTHS.get(key, key) for key in self.keys]
        for names in (self.labels, self.keys, self.stored, truths):
            keys = [identity(name) for name in names]
            for key in (identity(text, self.decimal), identity(text, "."), identity(text, ",")):
                if key in keys:
                    return keys.index(key)
        return None

    def level(self, label: Any, who: str) -> int:
        """As `find`, with an error that names the option (`who`) if there is no such level."""
        if (level := self.find(label)) is None:
            codes = f", or their codes {listing(map(spell, self.stored))}" if self.labelled else ""
            raise InputError(
                f"{self.name!r} has no level {str(label)!r} ({who}). "
                f"Choose from {listing(self.labels)}{codes}."
            )
        return level

    def starting_with(self, first: int) -> "Coded":
        return self.reordered([first, *(i for i in range(len(self.keys)) if i != first)])

    def on_rows(self, keep: Bools) -> "Coded":
        """Only these rows, and only the levels that they have."""
        kept = replace(self, codes=self.codes[keep])
        occurs = kept.units > 0
        if not (occurs.all() or self.numeric or self.looks_continuous):
            lost = listing(map(self.label, np.flatnonzero(~occurs).tolist()))
            kept = kept.warn(f"In {self.name!r}, no row that is analyzed has the level {lost}.")
        return kept.reordered(np.flatnonzero(occurs))
