"""Which family a trial's outcome belongs to, and its columns as that family's numbers."""

from dataclasses import dataclass

import numpy as np

from rctimpute.counts import Bools, Floats
from rctimpute.errors import InputError, listing
from rctimpute.estimation.factors import quoted
from rctimpute.estimation.families import FAMILIES
from rctimpute.estimation.families.options import check_options
from rctimpute.option_names import option
from rctimpute.trials.coding import roles, value_checks
from rctimpute.trials.coding.coded_column import Coded
from rctimpute.trials.coding.numeric import as_number
from rctimpute.trials.options import Options
from rctimpute.units import Outcome

MOST_ORDERED_LEVELS = 50
MANY_LEFT_OUT = 0.2


@dataclass(frozen=True)
class Response:
    """The outcome in every row of the data."""

    column: Coded
    numbers: Floats  # at each of the column's levels
    outcome: Outcome
    notes: list[str]
    warnings: list[str]

    @property
    def unusable(self) -> Bools:
        """Rows that lack an event or an exposure, which are never imputed."""
        parts = [part for part in (self.outcome.event, self.outcome.offset) if part is not None]
        return np.isnan(sum(parts, np.zeros(len(self.column.codes))))


def attrition(family: str, left_out: Bools) -> list[str]:
    """A warning if many of the rows that have an arm are left out for want of an outcome."""
    if left_out.mean() <= MANY_LEFT_OUT:
        return []
    remedy = f" See {option('impute_outcome')}." if FAMILIES[family].shift else ""
    return [
        f"{left_out.mean():.0%} of the rows have no outcome and are left out, which biases the "
        f"effect if that depends on the outcome.{remedy}"
    ]


def by_row(column: Coded, numbers: Floats) -> Floats:
    return np.append(numbers, np.nan)[column.codes]


def read_outcome(coded: dict[str, Coded], options: Options) -> Response:
    formula = options.formula
    name, reason = _family(coded[formula.outcome], options)
    family = FAMILIES[name]
    if (family.holds == "times") != bool(formula.event):
        raise InputError(
            'A time to event, and nothing else, is written "Surv(time, event) ~ ...". '
            f"Change the model, or {option('family')}."
        )
    check_options(name, formula, vars(options))
    if formula.strata:
        raise InputError("Baseline hazards by stratum are not supported. To adjust, write C(x).")
    column, numbers, said = _levels(coded[formula.outcome], name, options)
    notes = [
        f"Outcome: {formula.response.label} is analyzed by {family.regression} ({name}{reason}).",
        *said,
        *column.notes,
    ]
    warnings, event, offset = list(column.warnings), None, None
    if formula.event:
        events = _events(coded[formula.event], options)
        event = by_row(events, (np.arange(len(events.keys)) == len(events.keys) - 1) * 1.0)
        notes += [_event_note(events, "censored: "), *events.notes]
        warnings += events.warnings
    if formula.offset:
        exposure = as_number(coded[formula.offset.name])
        if not exposure.keys:
            raise InputError(f"The offset {exposure.name!r} has no value. Check the column.")
        offset = by_row(exposure, formula.offset(np.array(exposure.keys, dtype=float)))
        notes += exposure.notes
        warnings += exposure.warnings
        if formula.offset.function != "log" and np.nanmin(offset) > 0 and np.nanmax(offset) > 20:
            logged = f"offset(log({quoted(exposure.name)}))"
            raise InputError(
                f"An offset is added to the log of the mean, and {exposure.name!r} reaches "
                f"{np.nanmax(offset):g}. If it is the exposure, write {logged}."
            )
    return Response(
        column, numbers, Outcome(name, by_row(column, numbers), event, offset), notes, warnings
    )


def _family(column: Coded, options: Options) -> tuple[str, str]:
    """The family's name, and a clause on why it was taken if that is not plain."""
    formula = options.formula
    if options.family:
        return options.family, ""
    if formula.event:
        return "survival", ""
    if formula.offset:
        return "count", ", since the model has an offset"
    if options.order:
        return "ordinal", ""
    if formula.response.function:
        return "continuous", ""
    if len(column.keys) <= 2:
        return "binary", ""
    if column.looks_continuous:
        return "continuous", f", since it has many values; {option('family')} changes that"
    other = "ordinal, count or continuous"
    if column.words:
        other = "ordinal" + ("" if column.ordered else f", and their order with {option('order')}")
    raise InputError(
        f"The outcome {column.name!r} needs two levels to be binary, or more than ten distinct "
        f"numbers to be continuous, but has {len(column.keys)}: {listing(column.labels)}. If they "
        f"are all real, give {option('family')} as {other}. Else correct a misspelt level, or "
        f"name codes for missing with {option('missing')}."
    )


def _levels(column: Coded, name: str, options: Options) -> tuple[Coded, Floats, list[str]]:
    family = FAMILIES[name]
    # Yes and no may be analyzed as 1 and 0 by any family that takes numbers.
    yes_or_no = family.holds == "numbers" and len(column.words) == len(column.keys) == 2
    if family.holds == "two levels" or yes_or_no:
        column = roles.as_binary(column, "outcome", options.event, "event")
        return column, np.arange(2.0), [_event_note(column, "against ")]
    if options.event is not None and family.holds != "times":
        raise InputError(f"A {name} outcome has no event. Leave out {option('event')}.")
    if family.holds == "ordered levels":
        column = _in_order(column, options)
        note = f"Order: {' < '.join(column.labels)}. An odds ratio above 1 means higher levels."
        return column, np.arange(float(len(column.keys))), [note]
    column = as_number(column)
    numbers = np.array(column.keys, dtype=float)
    if not (allowed := family.allows(numbers)).all():
        raise InputError(
            f"A {name} outcome takes {family.expects}, but {column.name!r} has "
            f"{listing(f'{number:g}' for number in numbers[~allowed][:5])}. Correct it, name it "
            f"with {option('missing')} if it means missing, or give another {option('family')}."
        )
    return column, options.formula.response(numbers), []


def _event_note(column: Coded, others: str) -> str:
    rest = ", ".join(column.labels[:-1]) or "nobody"
    return f"Event: {column.name} = {column.labels[-1]} ({others}{rest})."


def _in_order(column: Coded, options: Options) -> Coded:
    if len(column.keys) > MOST_ORDERED_LEVELS:
        raise InputError(
            f"{column.name!r} has {len(column.keys)} levels, and the limit for an ordinal outcome "
            f"is {MOST_ORDERED_LEVELS}. Merge some, or give {option('family', 'continuous')}."
        )
    if options.order:
        order = list(dict.fromkeys(column.level(x, option("order")) for x in options.order))
        if left := [label for i, label in enumerate(column.labels) if i not in order]:
            raise InputError(
                f"{option('order')} leaves out {listing(left)} of {column.name!r}. List every "
                f"level, or name codes for missing with {option('missing')}."
            )
        return column.reordered(order)
    return roles.in_own_order(column)


def _events(column: Coded, options: Options) -> Coded:
    """With the event as the last level."""
    level = options.formula.event_level
    if level is not None and options.event is not None:
        raise InputError(f"The model names the event already. Leave out {option('event')}.")
    if level is not None or (len(column.keys) != 2 and options.event is not None):
        last = column.level(options.event if level is None else level, "the event")
        others = [i for i in range(len(column.keys)) if i != last]
        return value_checks.flag_lookalikes(column).reordered([*others, last])
    if options.event is None:
        column = value_checks.flag_censoring(column)
    if len(column.keys) == 1 and roles.means_yes(column):
        return column
    if len(column.keys) > 2:
        raise InputError(
            f"The event column {column.name!r} needs two levels, but has {len(column.keys)}: "
            f"{listing(column.labels)}. Name the event, as in "
            f"Surv({quoted(options.formula.outcome)}, {quoted(column.name)} == "
            f"{quoted(column.labels[-1])}), and the other levels count as censored."
        )
    return roles.as_binary(column, "event column", options.event, "event")
