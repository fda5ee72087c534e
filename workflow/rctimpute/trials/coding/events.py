"""Which rows of a time to event had the event, and which are censored."""

import operator
import re
from dataclasses import dataclass

import numpy as np

from rctimpute.counts import Bools, Floats
from rctimpute.errors import InputError, listing, plural
from rctimpute.estimation.factors import EventTest, quoted
from rctimpute.option_names import option
from rctimpute.reading.labels import bare, fold, identity
from rctimpute.trials.coding import roles, value_checks, where
from rctimpute.trials.coding.coded_column import Coded
from rctimpute.trials.options import Options

_COMPARISONS = {">": operator.gt, ">=": operator.ge, "<": operator.lt, "<=": operator.le}
# Levels in words. Some registries put the code first, as in "1:DECEASED".
_EVENT = re.compile(
    r"(\d ?[:=-] ?)?(d|dod|dooc|doc|(dead|died|death|deceased|expired|event|fail(ed|ure)|"
    r"relapsed?|progress(ed|ion)|recurr(ed|ence))\b(?![- ]?free).*)"
)
_CENSORED = re.compile(
    r"(\d ?[:=-] ?)?(a|c|ned|awd|awod|.*free|no[nt]?[- ](dead|deceased|event|relapse|progress|"
    r"recurr).*|(alive|living|censor(ed)?|surviv(ed|or|ing)|ongoing)\b.*)"
)
_LEFT = re.compile(r"ltfu?|lfu|lost\b.*|withdr.*")  # censored beside a death, but else the event
# Names of columns. In ADaM, CNSR is 0 for an event and 1 or more for a kind of censoring.
_ADAM = re.compile(r"cnsr\d*$|^cnsr")
_MARKS_NO_EVENT = re.compile(r"(?<!un)(?<!not)censored|alive|survived|eventfree")
_MAY_MARK_CENSORING = re.compile(r"censor|(?<![a-z])cens(?![a-z])")  # often 1 for the event
_MANY_BLANK = 0.1


@dataclass(frozen=True)
class Events:
    column: Coded  # with every note and warning
    flags: Floats  # in each row: 1 for the event, 0 if censored, NaN if unknown
    label: str  # such as "status = DOD, DOOC"


def refuse_swapped(time: Coded, status: Coded) -> None:
    if status.looks_continuous and len(time.keys) <= 4:
        raise InputError(
            f"The time {time.name!r} has {plural(len(time.keys), 'value')} and the event "
            f"{status.name!r} has {len(status.keys):,}, so they look swapped. The time comes "
            f"first: Surv({quoted(status.name)}, {quoted(time.name)})."
        )


def read_events(time: Coded, status: Coded, options: Options) -> Events:
    test = options.formula.event_test
    if test and options.event is not None:
        raise InputError(f"The model names the event already. Leave out {option('event')}.")
    if options.event is not None:
        test = EventTest("==", tuple(roles.as_list(options.event)))
    if not status.keys:
        raise InputError(f"The event column {status.name!r} has no value. Check the column.")
    status = value_checks.flag_lookalikes(status)
    status, is_event = _named(status, test) if test else _by_meaning(status)
    events, censored = (
        [status.labels[i] for i in np.flatnonzero(x)] for x in (is_event, ~is_event)
    )
    if not events:
        raise InputError(
            f"No row has the event: {status.name!r} holds only {listing(censored)}, which is read "
            f"as censored. If its blank cells are the events, fill them with {option('blank')}."
        )
    flags, blank = np.append(is_event, np.nan)[status.codes], status.codes < 0
    if not censored and blank.any() and not status.found:
        flags[blank], censored = 0, ["blank"]
        said = f"In {status.name!r}, blank is read as censored ({plural(blank.sum(), 'row')})."
        unknown = f" If it means unknown, give {where.offer(status.name, [''], '!=')}."
        # CDISC's flags are Y or blank by design.
        status = status.note(said) if status.keys == ("y",) else status.warn(said + unknown)
    status = _check_blank_flags(status, is_event, np.isnan(flags), time.codes >= 0)
    status = _check_blank_times(status, time, flags)
    label = f"{status.name} = {', '.join(events[:12])}{', ...' * (len(events) > 12)}"
    note = f"Event: {label} (censored: {', '.join(censored[:12]) or 'nobody'})."
    return Events(status.note(note, first=True), flags, label)


def _named(status: Coded, test: EventTest) -> tuple[Coded, Bools]:
    """Which levels are the event, as the model or the option says."""
    if test.operator == "not":
        is_event = _is_no(status)
        if is_event is None:
            raise InputError(
                f"The model reverses {status.name!r}, which needs 0 and 1 or yes and no, but has "
                f"{listing(status.labels)}. Name the column alone, and the event with "
                f"{option('event')}."
            )
    elif test.operator in _COMPARISONS:
        limit = identity(test.levels[0])
        if any(isinstance(value, str) for value in (limit, *status.stored)):
            raise InputError(
                f"{test.operator} compares numbers, but the model has {test.levels[0]!r} and "
                f"{status.name!r} has {listing(status.labels)}. Name the column alone, and each "
                f"level that is the event with {option('event')}."
            )
        is_event = _COMPARISONS[test.operator](np.array(status.stored), limit)
    else:
        levels = [status.level(level, "the event") for level in test.levels]
        is_event = np.isin(range(len(status.keys)), levels) == (test.operator == "==")
    is_zero = np.array([key == 0 for key in status.stored])
    if _ADAM.search(bare(status.name)) and is_zero.any() and (is_event != is_zero).any():
        status = status.warn(
            f"In ADaM, {status.name} is 0 for the event, but another event is named here. For "
            "ADaM's reading, name the column alone in Surv(), and name no event."
        )
    return status, is_event


def _is_no(status: Coded) -> Bools | None:
    """Which level is 0 or "no", in a column of yes and no or of numbers from 0."""
    if 0 in status.stored and all(isinstance(key, float) and key >= 0 for key in status.stored):
        return np.array(status.stored) == 0
    answers = [roles.answer(key) for key in status.keys]
    return None if None in answers else ~np.array(answers)


def _by_meaning(status: Coded) -> tuple[Coded, Bools]:
    """Which levels are the event, from their words, their codes and the column's name."""
    name, size, is_no = status.name, len(status.keys), _is_no(status)
    happened, ended, left = (
        np.array([bool(words.fullmatch(fold(label))) for label in status.labels])
        for words in (_EVENT, _CENSORED, _LEFT)
    )
    happened &= ~ended
    # With two kinds of event, only the user knows whether both count.
    if happened.sum() <= 1 and (happened | ended | (left & happened.any())).all():
        return status, happened
    if is_no is not None and _ADAM.search(bare(name)):
        return status.note(f"As in ADaM, {name} = 0 is the event."), is_no
    if size > 2 or (size == 1 and is_no is None):
        raise InputError(
            f"The event column {name!r} needs two levels, but has {size}: "
            f"{listing(status.labels)}. Which are the event? Name each with {option('event')}, "
            "and the others are censored."
        )
    if size == 2 and 1 in (happened.sum(), ended.sum()):
        is_event = happened if happened.sum() == 1 else ~ended
        if is_no is not None and (is_event != is_no).all():
            return status, is_event
        return _doubt(status, is_event, f"The labels of {name!r} do not say which is which.")
    if is_no is None:
        return roles.as_binary(status, "event column", None, "event"), np.array([False, True])
    doubtful = _MAY_MARK_CENSORING.search(fold(name))
    marks_censoring = bool(_MARKS_NO_EVENT.search(bare(name)) or (doubtful and status.words))
    is_event = is_no == marks_censoring
    if (marks_censoring or doubtful) and size == 2:
        return _doubt(status, is_event, f"The name of {name!r} suggests that it marks censoring.")
    return status, is_event


def _doubt(status: Coded, is_event: Bools, reason: str) -> tuple[Coded, Bools]:
    taken, other = status.labels[is_event.argmax()], status.labels[is_event.argmin()]
    remedy = f"If that is wrong, give {option('event', other)}."
    return status.warn(f"{reason} {taken!r} is taken for the event. {remedy}"), is_event


def _check_blank_flags(status: Coded, is_event: Bools, blank: Bools, timed: Bools) -> Coded:
    """Warn of rows with a time and no status. Refuse many, if no level stands for censoring."""
    plain = [
        status.labels[level]
        for level in np.flatnonzero(~is_event)
        if status.stored[level] == 0
        or roles.answer(status.keys[level]) is not None
        or _CENSORED.fullmatch(fold(status.labels[level]))
    ]
    unknown = blank & timed
    if not unknown.any():
        doubt = (
            f"{plural(blank.sum(), 'row')} with neither a time nor a status are left out. If they "
            "had no event, they need the time of their last contact, and a status."
        )
        return status.warn(doubt) if blank.any() and not plain else status
    is_number = not status.words and 0 not in status.stored
    level = next(iter(plain), 0 if is_number else "censored" if status.words else 1)
    problem = f"{status.name!r} is missing in {plural(unknown.sum(), 'row')} with a time"
    remedy = f"If blank means censored, give {option('blank', {status.name: level})}."
    if not plain and unknown.mean() > _MANY_BLANK and (is_event.all() or not status.found):
        raise InputError(
            f"{problem}, and no level stands for censoring. {remedy} If it means unknown, leave "
            f"them out with {where.offer(status.name, [''], '!=')}."
        )
    return status.warn(f"{problem}. Such rows are left out. {remedy}")


def _check_blank_times(status: Coded, time: Coded, flags: Floats) -> Coded:
    """Warn of rows with a status and no time. Refuse if that is the rule for one status."""
    lacking = {"censored rows": time.codes[flags == 0] < 0, "events": time.codes[flags == 1] < 0}
    for (what, rows), others in zip(lacking.items(), reversed(lacking.values()), strict=True):
        problem = f"{time.name!r} is blank for {rows.sum():,} of the {len(rows):,} {what}"
        needed = "Each row needs its time to the event or, if censored, to its last contact."
        if 2 * rows.sum() > len(rows) and 2 * others.sum() < len(others):
            raise InputError(
                f"{problem}, and leaving them out would bias the hazard ratio. {needed} "
                "Name a column that has both, or add one."
            )
        if rows.any():
            status = status.warn(f"{problem}, which are left out. {needed}")
    return status
