"""Columns that group the participants: clusters, and the strata of a Cox model."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rctimpute.counts import Bools, Ints
from rctimpute.errors import InputError, plural
from rctimpute.estimation.formula import Term
from rctimpute.option_names import option
from rctimpute.trials.coding import value_checks, where
from rctimpute.trials.coding.coded_column import Coded
from rctimpute.trials.options import Options

_MANY = 0.2


def as_clusters(column: Coded, arm: Coded, options: Options) -> Coded:
    """The clusters in every row. Past the column's own levels, codes are clusters of one."""
    column = value_checks.flag_respelt(value_checks.flag_missing_words(column))
    arms = [arm.level(label, option("unclustered")) for label in options.unclustered]
    alone = np.isin(arm.codes, arms)
    column = replace(column, codes=np.where(alone, len(column.keys) + alone.cumsum(), column.codes))
    for code, label in enumerate(arm.labels[: 1 if arm.made_up else None]):
        lacking = column.codes[(arm.codes == code) | arm.made_up] < 0
        within = f"In the arm {label!r}, " * (not arm.made_up)
        problem = f"{within}{lacking.sum():,} of {len(lacking):,} rows have no cluster"
        if lacking.all():
            raise InputError(f"{problem} in {column.name!r}. {_offer_unclustered(label)}")
        if lacking.mean() > _MANY:
            column = column.warn(
                f"{problem} in {column.name!r}, and are left out. Give an id of their own to any "
                "who were treated one by one."
            )
    return column


def _offer_unclustered(label: str) -> str:
    return (
        "If they were treated one by one, as the controls in a trial of group therapy are, give "
        f"{option('unclustered', label)}, and each is a cluster of their own."
    )


def number_clusters(column: Coded, kept: Bools, arm: Coded) -> tuple[Ints, str]:
    """The clusters of the rows that are kept, numbered from 0, and a note that counts them."""
    clusters = np.unique(column.codes[kept], return_inverse=True)[1]
    present = _in_arms(clusters, arm)
    for count, label in zip(present.sum(axis=0), arm.labels, strict=True):
        if count < 2:
            raise InputError(
                f"The arm {label!r} lies in one cluster of {column.name!r}. If that is a real "
                f"cluster, its effect cannot be told from the arm's. {_offer_unclustered(label)}"
            )
    by_arm = ", ".join(
        f"{n:,} in {x}" for n, x in zip(present.sum(axis=0), arm.labels, strict=True)
    )
    note = f"Clusters: {len(present):,}, by {column.name} ({by_arm}); "
    if not (spanning := int((present.sum(axis=1) > 1).sum())):
        return clusters, f"{note}none spans arms."
    return clusters, (
        f"{note}{spanning:,} span{'s' * (spanning == 1)} arms. If whole clusters were randomized "
        "and their ids restart in each arm, give each cluster an id of its own."
    )


def _in_arms(groups: Ints, arm: Coded) -> Bools:
    """Whether a group has a row in an arm. Axes: (group, arm)."""
    present = np.zeros((groups.max() + 1, len(arm.keys)), dtype=bool)
    present[groups, arm.codes] = True
    return present


def number_strata(columns: Sequence[Coded], arm: Coded) -> tuple[Ints, str, list[str]]:
    """Each row's combination of levels, a note and any warnings. Missing is one more level."""
    names = ", ".join(column.name for column in columns)
    strata = np.unique([column.codes for column in columns], axis=1, return_inverse=True)[1].ravel()
    idle = int((_in_arms(strata, arm).sum(axis=1) < 2)[strata].sum())
    if idle == len(strata):
        raise InputError(
            f"No stratum of {names} has two arms, so no arms can be compared. Check strata()."
        )
    warnings = [
        f"{column.name!r} is missing in {plural((column.codes < 0).sum(), 'row')}. Missing is a "
        "level of its own in strata(), so that nobody is left out. To leave them out as R's coxph "
        f"does, give {where.offer(column.name, [''], '!=')}."
        for column in columns
        if (column.codes < 0).any()
    ]
    if idle > _MANY * len(strata) and not arm.made_up:
        warnings.append(
            f"{idle:,} of {len(strata):,} rows are in strata with one arm, which say nothing of "
            "the treatment. Check strata()."
        )
    note = f"Strata: {strata.max() + 1:,}, by {names}. Each has its own baseline hazard."
    return strata, note, warnings


def without_absorbed(
    terms: tuple[Term, ...], strata: Sequence[Coded]
) -> tuple[tuple[Term, ...], list[str]]:
    """The terms that strata leave room for, and a note on each column that is in both.

    A column's own effect is part of its strata's hazards. Its interactions with others are not.
    """
    names = {column.name for column in strata}
    in_terms = [{factor.name for factor in term} for term in terms]
    crossed = {name for term in in_terms if term - names for name in term}
    notes = []
    for column in (column for column in strata if any(column.name in term for term in in_terms)):
        if column.name in crossed and (column.codes < 0).any():
            raise InputError(
                f"{column.name!r} has missing values, so it cannot be both in strata() and in an "
                "interaction. Take it out of strata(), and it is a covariate like any other."
            )
        notes.append(f"{column.name!r} is in strata(), so it has no coefficient of its own.")
    return tuple(
        x for x, term in zip(terms, in_terms, strict=True) if term <= crossed or term - names
    ), notes
