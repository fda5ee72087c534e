"""An outcome at several visits, from a wide or a long file, as one row for each participant."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from rctimpute.counts import Bools, Ints
from rctimpute.errors import InputError, listing, plural
from rctimpute.option_names import option
from rctimpute.reading.labels import find_column, fold, tidy
from rctimpute.trials.coding.coded_column import Coded
from rctimpute.trials.coding.load import Columns
from rctimpute.trials.coding.numeric import as_number
from rctimpute.trials.coding.outcome import by_row
from rctimpute.trials.coding.stacking import flag_remedy
from rctimpute.trials.coding.visit_order import in_order, is_before, label_times
from rctimpute.trials.options import Options
from rctimpute.trials.visit_options import BASELINE, MOST_VISITS, refuse_family
from rctimpute.units import Visits


@dataclass(frozen=True)
class Schedule:
    """The outcome at each visit, as columns with a row for each participant."""

    labels: tuple[str, ...]
    columns: tuple[Coded, ...]
    main: int
    stacked: bool  # whether the file has a row for each visit, as `Columns.whole` then has

    def visits(self, options: Options, kept: Bools, arm: Coded) -> Visits:
        """The numbers in the rows that are analyzed."""
        form = options.formula.response
        values = np.array([by_row(each, form(each.numbers))[kept] for each in self.columns])
        for label, seen in zip(self.labels, ~np.isnan(values), strict=True):
            sizes = np.bincount(arm.codes[kept][seen], minlength=len(arm.keys))
            if sizes.min() < 2:
                remedy = (
                    f"Leave it out with {option('where', [f'{options.visit}!={label}'])}."
                    if self.stacked
                    else f"Take it out of {option('visits')}."
                )
                raise InputError(
                    f"At the visit {label!r}, the arm {arm.labels[sizes.argmin()]!r} has "
                    f"{plural(sizes.min(), 'outcome')}, and needs at least two. {remedy}"
                )
        return Visits(self.labels, values, self.main)


def by_participant(columns: Columns, options: Options) -> tuple[Columns, Schedule | None]:
    """The columns with a row for each participant, where the outcome is that at the main visit."""
    if not options.has_visits:
        return columns, None
    columns, schedule = (_from_long if options.visit else _from_wide)(columns, options)
    numbers = tuple(map(as_number, schedule.columns))
    return replace(
        columns,
        notes=[*columns.notes, *(text for each in numbers for text in each.notes)],
        warnings=[*columns.warnings, *(text for each in numbers for text in each.warnings)],
    ), replace(schedule, columns=numbers)


def _check_continuous(at_visits: Sequence[Coded], options: Options) -> None:
    outcome = max(at_visits, key=lambda column: len(column.keys))
    if not (options.family or options.formula.response.function or outcome.looks_continuous):
        refuse_family(
            f"{outcome.name!r} has only {plural(len(outcome.keys), 'level')}",
            f" If it is a score, give {option('family', 'continuous')}.",
        )


def _from_wide(columns: Columns, options: Options) -> tuple[Columns, Schedule]:
    coded, outcome = columns.coded, columns.coded[options.formula.outcome]
    at_visits = tuple(coded[name] for name in options.visits)
    _check_continuous(at_visits, options)
    names = [column.name for column in at_visits]
    for name in (name for name in names if names.count(name) > 1):
        raise InputError(f"{option('visits')} names {name!r} twice. Name each visit once.")
    if outcome.name not in names:
        raise InputError(
            f"The model's outcome {outcome.name!r} is the main visit, so add it to "
            f"{option('visits')}, in its place in time."
        )
    for name in {coded[name].name for name in options.formula.variables} & set(names):
        raise InputError(
            f"{name!r} is both a visit and a covariate. If it is the baseline, take it out of "
            f"{option('visits')}. If it came after randomization, take it out of the model."
        )
    times, plain = label_times(names)
    if plain and times and times != sorted(times):
        doubt = f"{option('visits')} is taken as the order in time, but its numbers do not rise."
        columns = replace(columns, warnings=[*columns.warnings, doubt])
    return columns, Schedule(tuple(names), at_visits, names.index(outcome.name), stacked=False)


def _from_long(columns: Columns, options: Options) -> tuple[Columns, Schedule]:
    assert options.id and options.visit
    coded, name = columns.coded, options.formula.outcome
    who, when, outcome = coded[options.id], coded[options.visit], coded[name]
    _check_continuous([outcome], options)
    _check_placed(who, when, outcome)
    from_rows = [
        x for x in options.formula.variables if fold(x) == BASELINE and coded[x] is outcome
    ]
    variables = [each for each in options.formula.variables if each not in from_rows]
    constant = {each: _constant(coded[each], who) for each in variables}
    held = np.unique(when.codes[outcome.codes >= 0])
    if len(held) > MOST_VISITS + 1:
        raise _too_many(when, len(held))
    rows = {visit: _rows_at(visit, who, when, columns.whole) for visit in held.tolist()}
    at = {v: replace(outcome, codes=np.append(outcome.codes, -1)[own]) for v, own in rows.items()}

    real = [visit for visit in at if not _holds_no_outcome(at[visit], constant)]
    notes = [f"The {len(who.codes):,} rows are those of {plural(len(who.keys), 'participant')}."]
    if idle := [label for visit, label in enumerate(when.labels) if visit not in real]:
        notes.append(
            f"At {when.name} = {listing(idle)}, {outcome.name} is always blank, the same or equal "
            "to a covariate, so that is not counted as a visit."
        )
    order, warnings = in_order(when, real)
    before = [visit for visit in order if is_before(when.labels[visit])]
    if from_rows and not before and any(map(is_before, idle)):
        raise InputError(
            f"{notes[-1]} So it cannot be the {BASELINE!r} of the model. Name the column that "
            "holds the baseline in its place, or take it out if the model has that column already."
        )
    if from_rows and order:
        source = (before or order[:1])[-1]
        order = order[order.index(source) + 1 :]
        column = replace(at[source], name=BASELINE, notes=(), warnings=())
        constant |= dict.fromkeys(from_rows, column)
        notes.append(f"{BASELINE!r} is {outcome.name} at {when.name} = {when.labels[source]}.")
        if not before:
            warnings.append(f"{notes[-1]} Check that this visit came before randomization.")
    elif before:
        warnings.append(
            f"The visit {when.labels[before[-1]]!r} is analyzed as an outcome. If it came before "
            f"randomization, adjust for it: write '+ {BASELINE}' in the model."
        )
    if len(order) > MOST_VISITS:
        raise _too_many(when, len(order))
    if len(order) < 2:
        raise InputError(
            f"{outcome.name!r} is an outcome at {plural(len(order), 'visit')} of {when.name!r}, "
            f"and an MMRM needs two. For one visit, keep its rows with {option('where')}, and "
            f"leave out {option('id')} and {option('visit')}."
        )
    placed = np.array([rows[visit] for visit in order]).T
    grid = partial(_grid, columns.whole, who, when, order, placed, bool(from_rows))
    labels = tuple(when.labels[visit] for visit in order)
    return replace(
        columns,
        coded=constant | {name: at[order[-1]]},
        whole=grid,
        notes=[*columns.notes, *notes],
        warnings=[*columns.warnings, *warnings, *who.warnings, *when.warnings],
    ), Schedule(labels, tuple(at[visit] for visit in order), len(order) - 1, stacked=True)


def _too_many(when: Coded, visits: int) -> InputError:
    return InputError(
        f"{when.name!r} has {visits:,} visits, and the limit is {MOST_VISITS}. Name the column of "
        f"planned visits, and not that of days or dates, or keep some with {option('where')}."
    )


def _check_placed(who: Coded, when: Coded, outcome: Coded) -> None:
    """A row without a visit may still give a participant's arm or baseline."""
    for column, rows in ((who, who.codes < 0), (when, (when.codes < 0) & (outcome.codes >= 0))):
        if rows.any():
            filled = option("where", [f"{column.name}!="])
            raise InputError(
                f"{column.name!r} is blank in {plural(rows.sum(), 'row')}, so they cannot be "
                f"placed. Fill it in, or leave them out with {filled}."
            )


def _constant(column: Coded, who: Coded) -> Coded:
    """Each participant's one value. It may be blank in some of their rows."""
    filled, codes = column.codes >= 0, np.full(len(who.keys), -1)
    codes[who.codes[filled]] = column.codes[filled]
    changing = np.unique(who.codes[filled & (column.codes != codes[who.codes])]).tolist()
    if changing:
        own = np.unique(column.codes[filled & (who.codes == changing[0])]).tolist()
        raise InputError(
            f"{column.name!r} changes within {plural(len(changing), 'participant')}: {who.name} = "
            f"{listing(map(who.label, changing), 5)}. The first has "
            f"{listing(map(column.label, own), 5)}. An arm or a baseline has one value for each "
            "participant. Correct it, or if the file stacks several endpoints, keep one with "
            f"{option('where')}. If ids repeat between sites, give each participant their own."
        )
    return replace(column, codes=codes)


def _rows_at(visit: int, who: Coded, when: Coded, whole: Callable[[], pd.DataFrame]) -> Ints:
    """Each participant's row at this visit, or -1."""
    here, rows = np.flatnonzero(when.codes == visit), np.full(len(who.keys), -1)
    rows[who.codes[here]] = here
    if repeated := np.flatnonzero(np.bincount(who.codes[here]) > 1).tolist():
        data = whole().reset_index(drop=True)
        own = data.iloc[here[who.codes[here] == repeated[0]]].astype(str)
        differing = [tidy(name) for name, cells in own.items() if cells.nunique(dropna=False) > 1]
        remedy = flag_remedy(data, pd.Series(who.codes * (len(when.keys) + 1) + when.codes)) or (
            f"The first one's rows differ in {listing(differing)}. Keep one row for each visit, "
            f"as with {option('where')}."
            if differing
            else "The first one's rows are copies. Delete all but one."
        )
        raise InputError(
            f"At {when.name} = {when.labels[visit]}, there are several rows for "
            f"{plural(len(repeated), 'participant')}: {who.name} = "
            f"{listing(map(who.label, repeated), 5)}. {remedy}"
        )
    return rows


def _holds_no_outcome(column: Coded, covariates: Mapping[str, Coded]) -> bool:
    """As at the baseline, where a change is 0 and a value is its own covariate."""
    seen = column.codes >= 0
    values, *others = (by_row(x, x.numbers)[seen] for x in (column, *covariates.values()))
    pairs = (
        values[~np.isnan(x)] == x[~np.isnan(x)] for x in (values[:1].repeat(len(values)), *others)
    )
    return any(len(same) > 3 and same.all() for same in pairs)


def _grid(
    whole: Callable[[], pd.DataFrame],
    who: Coded,
    when: Coded,
    order: list[int],
    rows: Ints,
    baseline: bool,
) -> pd.DataFrame:
    """The file with a row for every participant at every visit, by participant and then by visit.

    `rows` has those axes, and -1 for an absent row, which gets the participant's value of each
    column that changes within nobody.
    """
    data = whole().reset_index(drop=True)
    grid = data.reindex(rows.ravel()).reset_index(drop=True)
    absent, owner = rows.ravel() < 0, np.repeat(np.arange(len(who.keys)), len(order))
    at_visit = np.tile([np.argmax(when.codes == visit) for visit in order], len(who.keys))
    visit_column = find_column(when.name, list(data.columns))
    for place in range(data.shape[1]):
        cells, source = data.iloc[:, place], rows.ravel()
        codes = pd.factorize(cells.mask(cells.astype(str).str.strip().isin(["", "NA", "."])))[0]
        filled, holder = np.flatnonzero(codes >= 0), np.full(len(who.keys), -1)
        holder[who.codes[filled]] = filled
        if place == visit_column:
            source = at_visit
        elif (codes[filled] == codes[holder[who.codes[filled]]]).all():
            source = np.where(absent, holder[owner], source)
        # Whole numbers, such as long ids, would become floats beside a blank.
        cells = cells.astype(object) if cells.dtype.kind in "iub" and source.min() < 0 else cells
        grid.isetitem(place, cells.reindex(source).array)
    return grid.assign(**{BASELINE: np.nan}) if baseline else grid
