"""From one column of a trial to numbered levels, with an account of every choice made."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import Any, Literal

import numpy as np
import pandas as pd

from rctimpute.counts import Bools, Ints
from rctimpute.errors import InputError, listing
from rctimpute.reading.labels import identity, tidy
from rctimpute.spelling import option

ALWAYS_MISSING = frozenset({"", "na", "."})
MOST_NUMERIC_LEVELS = 10
MOST_WORDED_LEVELS = 30
RARE = 2

_LOOKS_MISSING = re.compile(
    r"-+|\?+|\.[a-z]|#.*|<?n[./ ]*a\.?>?|nan|nat|null|-?inf|missing|unknown|unk|refused|"
    r"(don'?t|do not) know|not (known|available|recorded|applicable|done|assessed)|"
    r"-9+|-[78]+|99+|[–—]"
)
_CONTROL = frozenset({"control", "placebo", "sham", "untreated", "usual care", "standard care"})
_NO = _CONTROL.union(
    {"no", "n", "false", "f", "none", "absent", "negative", "alive", "survived", "no event", "c"}
)
_YES = frozenset(
    {"yes", "y", "true", "t", "present", "positive", "dead", "died", "death", "event"}
    | {"treated", "treatment", "active", "intervention", "experimental"}
)


@dataclass(frozen=True)
class Coded:
    name: str
    codes: Ints  # a level for each row, or -1 if missing
    keys: tuple[float | str, ...]  # what identifies each level
    values: tuple[Any, ...]  # each level as the data spell it
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    found_missing: frozenset[float | str] = field(default_factory=frozenset)
    numeric: bool = False  # set by `as_number`: the keys are then floats, rising
    ordered: bool = False  # whether the data themselves give the order of the levels

    @property
    def looks_continuous(self) -> bool:
        return sum(isinstance(key, float) for key in self.keys) > MOST_NUMERIC_LEVELS

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(
            f"{key:.12g}" if isinstance(key, float) else tidy(value)
            for key, value in zip(self.keys, self.values, strict=True)
        )

    @property
    def words(self) -> list[str]:
        return [
            text for key, text in zip(self.keys, self.labels, strict=True) if isinstance(key, str)
        ]

    @property
    def units(self) -> Ints:
        """How many rows have each level."""
        return np.bincount(self.codes + 1, minlength=len(self.keys) + 1)[1:]

    def reordered(self, order: Sequence[int]) -> "Coded":
        renumber = np.full(len(self.keys) + 1, -1)
        renumber[list(order)] = np.arange(len(order))
        keys, values = (tuple(old[i] for i in order) for old in (self.keys, self.values))
        return replace(self, codes=renumber[self.codes], keys=keys, values=values)

    def warn(self, message: str) -> "Coded":
        return replace(self, warnings=(*self.warnings, message))

    def level(self, label: Any, who: str) -> int:
        if identity(label) not in self.keys:
            raise InputError(
                f"{self.name!r} has no level {str(label)!r} ({who}). "
                f"Choose from {listing(self.labels)}."
            )
        return self.keys.index(identity(label))

    def starting_with(self, first: int) -> "Coded":
        return self.reordered([first, *(i for i in range(len(self.keys)) if i != first)])

    def on_rows(self, keep: Bools) -> "Coded":
        """Only these rows, and only the levels that they have."""
        kept = replace(self, codes=self.codes[keep])
        occurs = kept.units > 0
        if not occurs.all():
            lost = listing(np.array(self.labels)[~occurs])
            kept = kept.warn(f"In {self.name!r}, no row that is analyzed has the level {lost}.")
        return kept.reordered(np.flatnonzero(occurs).tolist())


def code(name: str, column: pd.Series, missing: Sequence[Any]) -> Coded:
    """Levels in a categorical's own order; else numbers rising, then words alphabetically."""
    try:
        raw_codes, spellings = pd.factorize(column)
    except (TypeError, NotImplementedError) as error:
        raise InputError(f"{name!r} holds lists or records. Give it one value a row.") from error
    frequency = np.bincount(raw_codes + 1, minlength=len(spellings) + 1)[1:]
    values = list(spellings)
    keys = [identity(value) for value in values]
    absent = ALWAYS_MISSING | {identity(token) for token in missing}
    levels: dict[float | str, list[Any]] = {}
    for index in np.argsort(-frequency, kind="stable"):
        if keys[index] not in absent:
            levels.setdefault(keys[index], []).append(values[index])
    order = sorted(levels, key=lambda key: (isinstance(key, str), key))
    if isinstance(column.dtype, pd.CategoricalDtype):
        order = [
            key for key in dict.fromkeys(map(identity, column.cat.categories)) if key in levels
        ]
    number = {key: index for index, key in enumerate(order)}
    codes = np.array([*(number.get(key, -1) for key in keys), -1])[raw_codes]
    usual = tuple(tidy(v) if isinstance(v, str) else v for v in (levels[key][0] for key in order))
    coded = Coded(name, codes, tuple(order), usual, found_missing=frozenset(absent & set(keys)))
    in_order = isinstance(column.dtype, pd.CategoricalDtype) and column.dtype.ordered
    coded = replace(coded, ordered=bool(in_order) or not coded.words)
    for key in order:
        if isinstance(key, str) and len(spelt := sorted(set(map(tidy, levels[key])))) > 1:
            coded = coded.warn(f"In {name!r}, {listing(spelt)} are read as one level.")
    return coded


def _flag_missing(coded: Coded, label: str) -> Coded:
    return coded.warn(
        f"In {coded.name!r}, {label!r} is analyzed as a real value. "
        f'If it means missing, say so: --missing="{label}".'
    )


def flag_lookalikes(coded: Coded, among: Sequence[str]) -> Coded:
    for label in (label for label in among if _LOOKS_MISSING.fullmatch(label.casefold())):
        coded = _flag_missing(coded, label)
    return coded


def no_before_yes(coded: Coded) -> Coded | None:
    """Two levels in the order that their meaning gives, or None if they do not give one."""
    if not coded.words:
        return coded.reordered(np.argsort(np.array(coded.keys)).tolist())
    first, second = ((key in _YES) - (key in _NO) for key in coded.keys)
    return None if first == second else coded.starting_with(int(first > second))


def as_binary(coded: Coded, role: str, second: Any, key: str) -> Coded:
    """The outcome or the arm, with the event or the treated level second."""
    if len(coded.keys) != 2:
        found = f"{len(coded.keys)}: {listing(coded.labels)}" if coded.keys else "none"
        remedy = (
            "Correct any misspelt level, name codes for missing with --missing, or recode it."
            if len(coded.keys) > 2
            else "Check the column, and that no level is named in --missing (see --missing-in)."
        )
        raise InputError(f"The {role} {coded.name!r} needs two levels, but has {found}. {remedy}")
    if second is not None:
        return coded.starting_with(1 - coded.level(second, option(key)))
    coded = flag_lookalikes(coded, coded.labels)
    ordered = no_before_yes(coded)
    if ordered and (ordered.words or ordered.keys == (0, 1)):
        return ordered
    coded = ordered or coded
    return coded.warn(
        f"The labels of {coded.name!r} do not say which is which, so {coded.labels[1]!r} is "
        f"taken for {option(key)}. If that is wrong, give {option(key, coded.labels[0])}."
    )


def control_first(coded: Coded, control: Any) -> Coded:
    """Three or more arms, starting with the one that the others are compared with."""
    coded = flag_lookalikes(coded, coded.labels)
    if control is not None:
        return coded.starting_with(coded.level(control, option("control")))
    meant = [index for index, key in enumerate(coded.keys) if key in _CONTROL]
    if len(meant) == 1:
        return coded.starting_with(meant[0])
    return coded.warn(
        f"The labels of {coded.name!r} do not say which arm is the control, so "
        f"{coded.labels[0]!r} is taken. If that is wrong, name it with {option('control')}."
    )


def as_covariate(coded: Coded, kind: Literal["auto", "factor", "number"], reference: Any) -> Coded:
    """`kind` is "factor" for C(x), and "number" for I(x), log(x) and the like."""
    name, size, words = coded.name, len(coded.keys), coded.words
    if size < 2:
        found = f"only the level {coded.labels[0]!r}" if size else "no observed value"
        raise InputError(f"The covariate {name!r} has {found}. Take it out of the model.")
    if kind == "number" or (kind == "auto" and coded.looks_continuous):
        return as_number(coded)
    if kind == "auto" and size > MOST_WORDED_LEVELS:
        raise InputError(
            f"{name!r} has {size} levels ({listing(coded.labels, 4)}). Merge some, "
            f"or write C({name}) in the model to keep them all."
        )
    coded = _flag_doubtful_levels(flag_lookalikes(coded, coded.labels))
    if reference is not None:
        return coded.starting_with(coded.level(reference, "--reference"))
    return (no_before_yes(coded) if size == 2 and words else None) or coded


def as_number(coded: Coded) -> Coded:
    """A column that enters the model as the numbers that it holds."""
    if coded.words:
        raise InputError(
            f"{coded.name!r} holds numbers, but {listing(coded.words, 5)} is not one. "
            f"Correct it, or name it with {option('missing')} if it means missing."
        )
    return replace(coded.reordered(np.argsort(np.array(coded.keys)).tolist()), numeric=True)


def _flag_doubtful_levels(coded: Coded) -> Coded:
    name, numbers = coded.name, sorted(key for key in coded.keys if isinstance(key, float))
    if rare := [label for label, n in zip(coded.labels, coded.units, strict=True) if n <= RARE]:
        coded = coded.warn(
            f"In {name!r}, at most {RARE} rows have the level {listing(rare)}. "
            "Correct it if it is misspelt, or merge it with another."
        )
    for word in ("yes", "no", "male", "female", "true", "false"):
        if {word, word[0]} <= set(coded.keys):
            coded = coded.warn(
                f"In {name!r}, {word[0]!r} and {word!r} are two levels. "
                "If they mean the same, spell them alike."
            )
    if len(numbers) > 2 and numbers[-1] == 9 and numbers[-2] < 8:
        coded = _flag_missing(coded, "9")
    return coded


def cut(coded: Coded, bins: Any, keep: Bools) -> Coded:
    """Into groups of equal size among the rows in `keep`, or at the given cut points."""
    name = coded.name
    if coded.words:
        raise InputError(
            f"{name!r} cannot be cut into bins: {listing(coded.words, 5)} is not a plain number. "
            "Correct it, or name it with --missing if it means missing."
        )
    _refuse_thousands(coded)
    numbers = np.array(coded.keys, dtype=float)
    observed = numbers[coded.codes[keep & (coded.codes >= 0)]]
    if not len(observed):
        return coded
    extremes = [coded.labels[i] for i in sorted({numbers.argmin(), numbers.argmax()})]
    coded = flag_lookalikes(coded, [label for label in extremes if label != "99"])
    if isinstance(bins, Integral):
        shares = np.arange(1, int(bins)) / int(bins)
        cuts = np.unique(np.quantile(observed, shares, method="higher"))
        cuts = cuts[cuts > observed.min()] if cuts.max() > observed.min() else cuts
        if len(cuts) + 1 < int(bins):
            coded = coded.warn(f"Ties in {name!r} leave {len(cuts) + 1} bins instead of {bins}.")
    else:
        cuts = np.unique(np.array(list(bins), dtype=float))
    edges = [f"{value:.12g}" for value in cuts]
    inner = [f"{low} to under {high}" for low, high in zip(edges, edges[1:], strict=False)]
    labels = (f"under {edges[0]}", *inner, f"{edges[-1]} or more")
    codes = np.append(np.searchsorted(cuts, numbers, side="right"), -1)[coded.codes]
    return replace(coded, codes=codes, keys=labels, values=labels)


def _refuse_thousands(coded: Coded) -> None:
    """Is 1,250 above 950 or below it? Refuse where no other value in the column tells."""
    texts = [value for value in coded.values if isinstance(value, str)]
    has_commas = any("," in text for text in texts)
    for mark in ",." if has_commas else "":
        marked = [text for text in texts if mark in text]
        if marked and all(re.fullmatch(r"-?[1-9]\d{0,2}[.,]\d{3}", text) for text in marked):
            raise InputError(
                f"In {coded.name!r}, the {mark!r} of {marked[0]!r} may mark decimals or thousands. "
                "Save the column with a decimal point and no thousands separator."
            )
