"""A trial's columns, given their roles: the units to analyze, and the model on them."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from rctimpute.counts import Bools, Ints
from rctimpute.errors import InputError, listing, plural
from rctimpute.estimation.design import build_model
from rctimpute.estimation.factors import quoted
from rctimpute.estimation.families import FAMILIES
from rctimpute.estimation.formula import Term
from rctimpute.option_names import option
from rctimpute.trials.coding import groups, roles, value_checks, where
from rctimpute.trials.coding.coded_column import Coded
from rctimpute.trials.coding.load import Columns, load, named
from rctimpute.trials.coding.numeric import cut
from rctimpute.trials.coding.outcome import Response, attrition, read_outcome
from rctimpute.trials.coding.visits import Schedule, by_participant
from rctimpute.trials.options import Options
from rctimpute.trials.visit_options import over_visits
from rctimpute.units import Column, Outcome, UnitModel, Units

MOST_ARMS = 20


@dataclass(frozen=True)
class Trial:
    """A trial that is ready to analyze. Its coded columns have the same rows as `units`."""

    whole: Callable[[], pd.DataFrame]  # every column of the selected rows, by place in the file
    unselected: Mapping[str, int]  # rows of the file that are not in the trial, as "of totals": 1
    kept: Bools  # the rows that are analyzed
    left_out: dict[str, Bools]  # by what they lack
    response: Response  # in every row
    arm: Coded
    covariates: list[Coded]
    auxiliaries: list[Coded]
    units: Units
    model: UnitModel
    notes: list[str]
    warnings: list[str]
    assigned: Ints  # the arm in every row
    file: Path | None
    schedule: Schedule | None  # if the outcome is measured at several visits

    @property
    def arm_terms(self) -> list[str]:
        """The treatment's own coefficients."""
        return self.model.of_kind("contrast")


def prepare(data: Any, options: Options, loaded: Columns | None = None) -> Trial:
    """Read a trial, unless its columns are `loaded` already, and give each column its role."""
    columns, schedule = by_participant(loaded or load(data, options), options)
    coded, formula = columns.coded, options.formula
    names = {name: column.name for name, column in coded.items()}
    terms = formula.renamed(names)
    variables = {coded[name].name: coded[name] for name in formula.variables}
    treatment = named(options.treatment, variables, "The treatment", "variables")
    _check_roles(coded, options, terms, treatment)
    stratifiers = {coded[name].name: coded[name] for name in formula.strata}

    response, arm = read_outcome(coded, options), _arms(variables.pop(treatment), options)
    cluster = groups.as_clusters(coded[options.cluster], arm, options) if options.cluster else None
    kept, left_out = _rows(response, arm, cluster, options.impute_outcome or bool(schedule))
    visits = schedule.visits(options, kept, arm) if schedule else None
    _check_variation(arm, kept, response)
    cautions = attrition(response.outcome.family, left_out["outcome"][arm.codes >= 0])
    assigned, arm, outcome = arm.codes, arm.on_rows(kept), response.outcome.take(kept)
    bins = _by_column(options, "bins", variables | stratifiers)
    strata = [
        value_checks.flag_missing_words(
            (cut(x, bins[name], kept) if name in bins else x).on_rows(kept)
        )
        for name, x in stratifiers.items()
    ]
    terms, absorbed = groups.without_absorbed(terms, strata)
    said, clusters = _events_by_arm(outcome, arm), None
    if strata:
        numbers, note, doubts = groups.number_strata(strata, arm)
        outcome = replace(outcome, strata=numbers)
        said += [note, *absorbed]
        cautions += doubts
    if cluster:
        clusters, note = groups.number_clusters(cluster, kept, arm)
        said.append(note)
    covariates = _covariates(variables, terms, kept, bins, options)
    auxiliaries = [roles.as_auxiliary(coded[name].on_rows(kept)) for name in options.auxiliary]
    units = Units(
        tuple(map(_column, covariates)),
        Column(arm.name, arm.codes, arm.labels, named_by_level=len(arm.keys) > 2),
        outcome,
        tuple(map(_column, auxiliaries)),
        clusters,
        visits,
    )
    model, doubts = _model(terms, units, stratifiers.keys(), options)
    if schedule:
        model, note, more = over_visits(model, options.crossed.renamed(names), units)
        said, doubts = [*said, note], doubts + more
    used = (arm, *covariates, *auxiliaries, *strata, *filter(None, [cluster]))
    notes = [*columns.notes, *dict.fromkeys(text for column in used for text in column.notes)]
    warnings = [*columns.warnings, *response.warnings, *(w for c in used for w in c.warnings)]
    file = Path(data) if isinstance(data, str | PathLike) else None
    return Trial(
        columns.whole, columns.unselected, kept, left_out,
        replace(response, notes=response.notes + said), arm, covariates, auxiliaries, units, model,
        notes, list(dict.fromkeys(warnings + cautions + doubts)), assigned, file, schedule,
    )  # fmt: skip


def _events_by_arm(outcome: Outcome, arm: Coded) -> list[str]:
    """For a time to event, a note that counts each arm's events and censored times."""
    if outcome.event is None:
        return []
    events = np.bincount(arm.codes, outcome.event).astype(int)
    counts = zip(arm.labels, events, arm.units - events, strict=True)
    by_arm = (f"{x}, {plural(n, 'event')} and {rest:,} censored" for x, n, rest in counts)
    return [f"By arm: {'; '.join(by_arm)}."]


def _check_roles(
    coded: dict[str, Coded], options: Options, terms: tuple[Term, ...], treatment: str
) -> None:
    on_the_right = {factor.name for term in terms for factor in term}
    outcome = {
        coded[name].name for name in (options.formula.outcome, options.formula.event) if name
    }
    for name in outcome & on_the_right:
        raise InputError(f"The outcome {name!r} is on both sides of the model. Take one out.")
    for name in {coded[name].name for name in options.auxiliary} & (outcome | on_the_right):
        raise InputError(
            f"{name!r} is in the model, so it helps to impute already. "
            f"Take it out of {option('auxiliary')}."
        )
    if treatment in (coded[name].name for name in options.formula.strata):
        raise InputError(f"Arms are compared within strata. Take {treatment!r} out of strata().")
    for factor in (f for term in terms for f in term if f.name == treatment and f.function):
        raise InputError(f"The arms are levels, so {factor.label} cannot be used. Write it plain.")


def _arms(column: Coded, options: Options) -> Coded:
    """The treatment's levels, with the control first."""
    column = roles.flag_unrandomized(column)
    if len(column.keys) > MOST_ARMS:
        raise InputError(
            f"The treatment {column.name!r} has {len(column.keys)} levels, and the limit is "
            f"{MOST_ARMS} arms. Check that it is the right column."
        )
    if len(column.keys) > 2:
        if options.treated is not None:
            raise InputError(
                f"The treatment {column.name!r} has {len(column.keys)} levels: "
                f"{listing(column.labels)}. If they are all arms, name one with "
                f"{option('control')} in place of {option('treated')}. Else correct a misspelt "
                f"level, or leave its rows out with {option('where')}."
            )
        return roles.control_first(column, options.control)
    treated = options.treated
    if options.control is not None and len(column.keys) == 2:
        other = 1 - column.level(options.control, option("control"))
        if treated is not None and column.level(treated, option("treated")) != other:
            raise InputError(f"{option('treated')} and {option('control')} name one arm. Keep one.")
        return column.starting_with(1 - other)
    return roles.as_binary(column, "treatment", treated, "treated")


def _rows(
    response: Response, arm: Coded, cluster: Coded | None, impute_outcome: bool
) -> tuple[Bools, dict[str, Bools]]:
    """The rows to analyze, and which of the others lack what. Each is counted once."""
    outcome = response.outcome
    lacking = {"outcome": outcome.missing & (not impute_outcome), "arm": arm.codes < 0}
    if outcome.event is not None:
        lacking["outcome"] |= np.isnan(outcome.event)
    if outcome.offset is not None:
        of_rate = FAMILIES[outcome.family].holds == "counts"
        lacking["exposure" if of_rate else "offset"] = np.isnan(outcome.offset)
    if cluster:
        lacking["cluster"] = cluster.codes < 0
    kept, left_out = np.ones(len(arm.codes), dtype=bool), {}
    for what, rows in lacking.items():
        left_out[what] = kept & rows
        kept &= ~rows
    return kept, left_out


def _check_variation(arm: Coded, kept: Bools, response: Response) -> None:
    outcome = response.outcome
    known = kept & ~outcome.missing
    sizes = np.bincount(arm.codes[known], minlength=len(arm.keys))
    check = f"Check the data, and the codes given to {option('missing')}."
    for name, varies in (
        (response.column.name, len(np.unique(outcome.values[known])) > 1),
        (arm.name, np.count_nonzero(sizes) > 1),
    ):
        if not varies:
            raise InputError(
                f"Among the rows with both an outcome and an arm, {name!r} does not vary. {check}"
            )
    if outcome.event is not None and not outcome.event[known].any():
        raise InputError(f"No row that is analyzed has the event. {check}")
    if sizes.min() < 2:
        label = arm.labels[sizes.argmin()]
        raise InputError(
            f"The arm {label!r} of {arm.name!r} has {('no unit', 'one unit')[sizes.min()]} with an "
            "outcome, and needs at least two. Correct it if it is misspelt, or leave its rows "
            f"out with {where.offer(arm.name, [label], '!=')}."
        )


def _by_column(options: Options, key: str, columns: Collection[str]) -> dict[str, Any]:
    """An option that maps columns to values, with the columns as the data spell them."""
    given = getattr(options, key)
    return {named(name, columns, option(key), "covariates"): given[name] for name in given}


def _covariates(
    variables: dict[str, Coded],
    terms: tuple[Term, ...],
    kept: Bools,
    bins: dict[str, Any],
    options: Options,
) -> list[Coded]:
    reference = _by_column(options, "reference", variables)
    found = []
    for name, column in variables.items():
        uses = [factor for term in terms for factor in term if factor.name == name]
        if not uses:  # The strata have absorbed it.
            continue
        as_number = next((factor.label for factor in uses if factor.function), None)
        as_levels = name in bins or any(factor.categorical for factor in uses)
        if as_number and as_levels:
            raise InputError(
                f"{as_number} makes {name!r} a number, but C() or {option('bins')} makes it a "
                "category. Keep one."
            )
        if name in bins:
            column = cut(column, bins[name], kept)
        analyzed = column.on_rows(kept)
        if as_number:  # A number has no levels to lose.
            analyzed = replace(analyzed, warnings=column.warnings)
        kind: Any = "number" if as_number else "factor" if as_levels else "auto"
        found.append(roles.as_covariate(analyzed, kind, reference.get(name)))
    return found


def _column(coded: Coded) -> Column:
    if coded.numeric:
        return Column(coded.name, coded.codes, values=np.array(coded.keys, dtype=float))
    return Column(coded.name, coded.codes, coded.labels, named_by_level=coded.keys != (0, 1))


def _model(
    terms: tuple[Term, ...], units: Units, strata: Collection[str], options: Options
) -> tuple[UnitModel, list[str]]:
    arm, doubts = units.arm.name, []
    if not any([factor.name for factor in term] == [arm] for term in terms):
        raise InputError(f"The model has no term for {arm!r} alone. Add '+ {quoted(arm)}'.")
    covariates, modifier = {column.name: column for column in units.covariates}, None
    if options.modifier:
        modifier = named(options.modifier, covariates, option("modifier"), "covariates")
        if covariates[modifier].values is not None:
            raise InputError(
                f"{option('modifier')} needs levels, and {modifier!r} is a number. Cut it with "
                f"{option('bins', {modifier: 3})}."
            )
        if not any({arm, modifier} <= {factor.name for factor in term} for term in terms):
            doubts.append(
                f"The model gives the treatment one coefficient at every level of {modifier!r}, so "
                f"the effects within them cannot show modification. "
                f"Add '+ {quoted(arm)}:{quoted(modifier)}'."
            )
    family = units.outcome.family
    return build_model(terms, units.variables, family, options.marginal, modifier, strata), doubts
