"""A coded column in its role: an outcome, an arm or a covariate, with an account of each choice."""

import re
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from rctimpute.errors import InputError, listing
from rctimpute.estimation.factors import quoted
from rctimpute.option_names import option
from rctimpute.reading.labels import Key, bare, fold
from rctimpute.trials.coding import value_checks, where
from rctimpute.trials.coding.coded_column import MOST_NUMERIC_LEVELS, Coded
from rctimpute.trials.coding.numeric import as_number, refuse_dates
from rctimpute.trials.coding.value_checks import MOST_WORDED_LEVELS

_CONTROL = frozenset({"control", "placebo", "sham", "untreated", "usual care", "standard care"})
_NO = _CONTROL.union(
    {"no", "n", "false", "f", "none", "absent", "negative", "alive", "survived", "no event"},
    {"c", "unchecked", "censored"},
)
_YES = frozenset(
    {"yes", "y", "true", "t", "present", "positive", "dead", "died", "death", "event", "checked"}
    | {"treated", "treatment", "active", "intervention", "experimental"}
)
_UNRANDOMIZED = re.compile(r"scr(ee)?n(ing)?fail.*|notassi?gn(ed)?")
_MAYBE_UNRANDOMIZED = re.compile(
    r"(no[nt]|un)randomi[sz]ed|unassigned|nottrt|unplan(nedtreatment)?|runinfail.*|ineligible|excluded"
)
_NUMBERED = re.compile(r"\d|\b(i{1,3}|iv)\b")
_WITH_UNIT = re.compile(r"([$€£]?) ?-?[\d.,]*\d ?(\D*)")


def no_before_yes(coded: Coded) -> Coded | None:
    """Two levels in the order that their meaning gives, or None if they do not give one."""
    if not coded.words:
        return coded.reordered(np.argsort(coded.numbers))
    first, second = ((key in _YES) - (key in _NO) for key in coded.keys)
    return None if first == second else coded.starting_with(int(first > second))


def answer(key: Key) -> bool | None:
    """True for a level that is 1 or "yes", False for 0 or "no", and None for any other."""
    if key in (1, "yes", "y", "true", "t", "x", "checked"):
        return True
    return False if key in (0, "no", "n", "false", "f", "unchecked") else None


def as_list(levels: Any) -> list[Any]:
    return levels if isinstance(levels, list) else [levels]


def merge_events(coded: Coded, events: Any) -> Coded:
    """An outcome with two levels: all the others, and then those that are named as the event."""
    coded = value_checks.flag_misspellings(value_checks.flag_lookalikes(coded))
    is_event = np.isin(range(len(coded.keys)), [coded.level(x, option("event")) for x in events])
    if is_event.all():
        raise InputError(f"{option('event')} names every level of {coded.name!r}. Leave one out.")
    labels = tuple(" or ".join(np.array(coded.labels)[x]) for x in (~is_event, is_event))
    codes = np.append(is_event, -1)[coded.codes]
    return replace(coded, codes=codes, keys=labels, values=labels, labelled={})


def as_binary(coded: Coded, role: str, second: Any, key: str) -> Coded:
    """The outcome or the arm, with the event or the treated level second."""
    if len(coded.keys) != 2:
        found = f"{len(coded.keys)}: {listing(coded.labels)}" if coded.keys else "none"
        remedy = (
            f"Correct any misspelt level, name codes for missing with {option('missing_in')}, "
            "or recode it."
            if len(coded.keys) > 2
            else _offer_blank(coded)
            + f"Check the column, and that no level is lost to {option('where')} or "
            f"{option('missing')} (see {option('missing_in')})."
        )
        raise InputError(f"The {role} {coded.name!r} needs two levels, but has {found}. {remedy}")
    if second is not None:
        return coded.starting_with(1 - coded.level(second, option(key)))
    coded = value_checks.flag_lookalikes(coded)
    by_words = no_before_yes(coded)
    if set(coded.stored) == {0, 1}:
        by_codes = coded.starting_with(coded.stored.index(0))
        if by_words is None or by_words.keys == by_codes.keys:
            return by_codes
        # In `survived`, 1 = Alive is the event. But a placebo is not treated, whatever its code.
        coded = by_words if key == "treated" else by_codes
        doubt = (
            f"In {coded.name!r}, the code 1 is {by_codes.labels[1]!r}, but the labels suggest "
            f"{by_words.labels[1]!r}."
        )
    elif by_words and (by_words.words or by_words.keys == (0, 1)):
        return by_words
    else:
        coded = by_words or coded
        doubt = f"The labels of {coded.name!r} do not say which is which."
    return coded.warn(
        f"{doubt} {coded.labels[1]!r} is taken for {option(key)}. "
        f"If that is wrong, give {option(key, coded.labels[0])}."
    )


def _offer_blank(coded: Coded) -> str:
    """A sentence on `blank`, if the column may be a checkbox: one level, and blanks."""
    if len(coded.keys) != 1 or (coded.codes >= 0).all() or coded.keys[0] in _NO | {0}:
        return ""
    level = "No" if coded.words else 0
    return f"If blank means no, say so: {option('blank', {coded.name: level})}. "


def flag_unrandomized(coded: Coded) -> Coded:
    """Refuse a level of the treatment such as Screen Failure, and warn of one that may be alike."""
    sure = [x for x in coded.labels if _UNRANDOMIZED.fullmatch(bare(x))]
    if not (found := sure + [x for x in coded.labels if _MAYBE_UNRANDOMIZED.fullmatch(bare(x))]):
        return coded
    message = (
        f"In {coded.name!r}, {listing(found)} does not look like a randomized arm. "
        f"Leave those rows out with {where.offer(coded.name, found, '!=')}."
    )
    if sure:
        raise InputError(message)
    return coded.warn(message)


def control_first(coded: Coded, control: Any) -> Coded:
    """Three or more arms, starting with the one that the others are compared with."""
    if rare := [
        x for x, n in zip(coded.labels, coded.units, strict=True) if n <= value_checks.RARE
    ]:
        raise InputError(
            f"In {coded.name!r}, at most {value_checks.RARE} rows have the arm {listing(rare)}. "
            "Correct it if it is misspelt, or leave those rows out with "
            f"{where.offer(coded.name, rare, '!=')}."
        )
    coded = value_checks.flag_misspellings(value_checks.flag_lookalikes(coded))
    if control is not None:
        return coded.starting_with(coded.level(control, option("control")))
    words = _CONTROL | {"cont", "ctrl", "none", "obs", "observation", "tau", "waitlist"}
    meant = [index for index, key in enumerate(coded.keys) if key in words]
    if len(meant) == 1:
        return coded.starting_with(meant[0])
    return coded.warn(
        f"The labels of {coded.name!r} do not say which arm is the control, so "
        f"{coded.labels[0]!r} is taken. If that is wrong, name it with {option('control')}."
    )


def in_own_order(coded: Coded) -> Coded:
    """An ordinal outcome in the order of its numbers, codes or factor. Plain words are refused."""
    coded, folded = value_checks.flag_lookalikes(coded), list(map(fold, coded.labels))
    # Stata's `encode` and R's `ordered` number the levels by the alphabet unless told otherwise.
    alphabetical = folded == sorted(folded)
    if not coded.words and (alphabetical or not coded.ordered):
        return coded.reordered(np.argsort(coded.numbers))
    how = f"from lowest to highest, as in {option('order', ['LOW', 'MID', 'HIGH'])}"
    if not coded.ordered:
        raise InputError(
            f"The data give no order to the levels of {coded.name!r}: {listing(coded.labels)}. "
            f"List them {how}, and name what means missing with {option('missing_in')}."
        )
    if alphabetical and len(folded) > 2 and not any(map(_NUMBERED.search, folded)):
        return coded.warn(
            f"The order that the data give to {coded.name!r} is also the alphabet's, so it may be "
            f"no more than a default. If it is wrong, list the levels {how}."
        )
    return coded


def as_auxiliary(coded: Coded) -> Coded:
    """Code a column like a covariate, with messages that do not speak of the formula."""
    if len(coded.keys) < 2:
        raise InputError(
            f"{coded.name!r} does not vary in the rows that are analyzed. {_offer_blank(coded)}"
            f"Check it, or take it out of {option('auxiliary')}."
        )
    if coded.looks_continuous:
        as_levels, coded = value_checks.holds_codes(coded, in_model=False)
        return as_covariate(coded, "factor", None) if as_levels else as_number(coded)
    _refuse_as_levels(coded, f"take it out of {option('auxiliary')}")
    return as_covariate(value_checks.flag_words_among_numbers(coded), "factor", None)


def as_covariate(coded: Coded, kind: Literal["auto", "factor", "number"], reference: Any) -> Coded:
    """A number, or levels with the reference first. C(x) gives "factor", and log(x) "number"."""
    name, size = coded.name, len(coded.keys)
    if size < 2:
        found = f"only the level {coded.labels[0]!r}" if size else "no observed value"
        offer = _offer_blank(coded)
        raise InputError(
            f"The covariate {name!r} has {found}. "
            f"{offer}{'Otherwise take' if offer else 'Take'} it out of the model."
        )
    if kind == "auto" and coded.looks_continuous:
        as_levels, coded = value_checks.holds_codes(coded, in_model=True)
        kind = "factor" if as_levels else "number"
    if kind == "number":
        if reference is not None:
            raise InputError(
                f"{name!r} enters as a number, so it has no {option('reference')}. Leave that out, "
                f"write C({quoted(name)}), or cut it with {option('bins', {name: 4})}."
            )
        return as_number(coded)
    if kind == "auto":
        _refuse_as_levels(coded, f"write C({quoted(name)}) in the model to make each a level")
        coded = value_checks.flag_words_among_numbers(coded)
    if kind == "auto" and size > 2 and not coded.words:
        coded = coded.note(
            f"{name!r} has only {size} different numbers, so each is a level. "
            f"Write I({quoted(name)}) in the model to make it a number."
        )
    coded = value_checks.flag_respelt(
        value_checks.flag_misspellings(value_checks.flag_lookalikes(coded))
    )
    if reference is not None:
        return coded.starting_with(coded.level(reference, option("reference")))
    return (no_before_yes(coded) if size == 2 and coded.words else None) or coded


def _refuse_as_levels(coded: Coded, alternative: str) -> None:
    """Refuse to make levels, unasked, of dates, of numbers with a unit, or of very many words."""
    if len(coded.keys) > MOST_NUMERIC_LEVELS:
        refuse_dates(coded)
    words = coded.words
    units = {found and found.groups() for found in map(_WITH_UNIT.fullmatch, map(fold, words))}
    if len(words) > MOST_NUMERIC_LEVELS and len(units) == 1 and None not in units:
        raise InputError(
            f"{coded.name!r} holds numbers with a unit, such as {words[0]!r}. "
            f"Take the unit out of the cells, or {alternative}."
        )
    if len(coded.keys) > MOST_WORDED_LEVELS:
        raise InputError(
            f"{coded.name!r} has {len(coded.keys)} levels ({listing(coded.labels, 4)}). "
            f"Merge some, or {alternative}."
        )
