"""Which family a trial's outcome belongs to, and its columns as that family's numbers."""

import re
from dataclasses import dataclass

import numpy as np

from rctimpute.counts import Bools, Floats
from rctimpute.errors import InputError, listing, plural
from rctimpute.estimation.factors import Factor, quoted
from rctimpute.estimation.families import FAMILIES
from rctimpute.estimation.families.options import check_options
from rctimpute.option_names import option
from rctimpute.reading.labels import fold
from rctimpute.trials.coding import events, roles
from rctimpute.trials.coding.coded_column import Coded
from rctimpute.trials.coding.numeric import as_number
from rctimpute.trials.options import Options
from rctimpute.units import Outcome

_LOGGED = re.compile(r"(?<![a-z])(log|ln)|offset")  # in the name of a column
MOST_ORDERED_LEVELS = 50
MANY_LEFT_OUT = 0.2
_LARGEST_LOG = 20
_NUMBERS = ("counts", "any numbers")


@dataclass(frozen=True)
class Response:
    """The outcome in every row of the data. An unknown event or offset is NaN."""

    column: Coded
    numbers: Floats  # at each of the column's levels
    outcome: Outcome
    notes: list[str]
    warnings: list[str]
    event: str = ""  # of a time, such as "CNSR = 0"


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
    if formula.event:
        events.refuse_swapped(coded[formula.outcome], coded[formula.event])
    exposure = as_number(coded[formula.offset.name]) if formula.offset else None
    if exposure and not exposure.keys:
        raise InputError(f"The offset {exposure.name!r} has no value. Check the column.")
    name, reason = _family(coded[formula.outcome], exposure, options)
    family = FAMILIES[name]
    if (family.holds == "times") != bool(formula.event):
        raise InputError(
            'A time to event, and nothing else, is written "Surv(time, event) ~ ...". '
            f"Change the model, or {option('family')}."
        )
    check_options(name, formula, vars(options))
    column, numbers, said = _levels(coded[formula.outcome], name, options)
    values, used, found, offset = by_row(column, numbers), [column], None, None
    if formula.event:
        found = events.read_events(column, coded[formula.event], options)
        used.append(found.column)
    if formula.offset and exposure:
        exposure, offset = _offset(exposure, formula.offset, values, family.holds == "counts")
        used.append(exposure)
    return Response(
        column,
        numbers,
        Outcome(name, values, found.flags if found else None, offset),
        [
            f"Outcome: {formula.response.label} is analyzed by "
            f"{'an MMRM' if options.has_visits else family.regression} ({name}{reason}).",
            *said,
            *(note for each in used for note in each.notes),
        ],
        [warning for each in used for warning in each.warnings],
        found.label if found else "",
    )


def _is_logged(exposure: Coded, form: Factor) -> bool:
    """Whether an offset is a logarithm: in the model, by its name, or by its negative fractions."""
    numbers = exposure.numbers
    by_values = numbers.min() < 0 and (numbers % 1).any()
    return form.function == "log" or bool(_LOGGED.search(fold(exposure.name)) or by_values)


def _offset(exposure: Coded, form: Factor, outcomes: Floats, of_rate: bool) -> tuple[Coded, Floats]:
    """The column with its warnings, and each row's offset, which is NaN without exposure."""
    name, numbers = exposure.name, exposure.numbers
    logged = f"offset(log({quoted(name)}))"
    exposed = (numbers != 0) | (form.function != "log" or bool(form.shift) or not of_rate)
    offsets = np.full(len(numbers), np.nan)
    offsets[exposed] = form(numbers[exposed])
    if counted := int((outcomes[by_row(exposure, 1.0 * exposed) == 0] > 0).sum()):
        exposure = exposure.warn(
            f"{name!r} is 0 in {plural(counted, 'row')} with a count above 0. A row without "
            "exposure is left out, so check those."
        )
    if of_rate and form.shift:
        exposure = exposure.warn(
            f"{form.label} lengthens every exposure, which biases the rate ratio. Write {logged}: "
            "rows without exposure are then left out."
        )
    if of_rate and not _is_logged(exposure, form):
        doubt = (
            f"An offset is added to the log of the mean, and {name!r} is from {numbers.min():g} to "
            f"{numbers.max():g}. If it is the exposure and not its log, write {logged}."
        )
        if numbers.max() > _LARGEST_LOG:
            raise InputError(doubt)
        exposure = exposure.warn(doubt)
    return exposure, by_row(exposure, offsets)


def _family(column: Coded, exposure: Coded | None, options: Options) -> tuple[str, str]:
    """The family's name, and a clause on why it was taken if that is not plain."""
    formula = options.formula
    if options.family:
        return options.family, ""
    if options.has_visits:
        return "continuous", ""
    if formula.event:
        return "survival", ""
    if formula.offset and exposure and not formula.response.function:
        are_counts = bool(column.words) or FAMILIES["count"].allows(column.numbers).all()
        if formula.offset.function == "log" or (
            are_counts and _is_logged(exposure, formula.offset)
        ):
            return "count", ", since the offset is a logarithm"
        if are_counts:
            raise InputError(
                f"Is {column.name!r} a score or a count? For a score, from which {exposure.name!r} "
                f"is subtracted, give {option('family', 'continuous')}. For a count with that "
                f"exposure, write offset(log({quoted(exposure.name)})), or if the column is a "
                f"logarithm already, give {option('family', 'count')}."
            )
        return "continuous", ""
    if isinstance(options.event, list):
        return "binary", ""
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
        f"name codes for missing with {option('missing_in')}."
    )


def _levels(column: Coded, name: str, options: Options) -> tuple[Coded, Floats, list[str]]:
    family = FAMILIES[name]
    # Yes and no may be analyzed as 1 and 0 by any family that takes numbers.
    yes_or_no = family.holds in _NUMBERS and len(column.words) == len(column.keys) == 2
    if family.holds == "two levels" or yes_or_no:
        if isinstance(options.event, list) or (options.event is not None and len(column.keys) > 2):
            column = roles.merge_events(column, roles.as_list(options.event))
        else:
            column = roles.as_binary(column, "outcome", options.event, "event")
        note = f"Event: {column.name} = {column.labels[1]} (against {column.labels[0]})."
        return column, np.arange(2.0), [note]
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
            f"with {option('missing_in')} if it means missing, or give another {option('family')}."
        )
    return column, options.formula.response(numbers), []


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
                f"level, or name codes for missing with {option('missing_in')}."
            )
        return column.reordered(order)
    return roles.in_own_order(column)
