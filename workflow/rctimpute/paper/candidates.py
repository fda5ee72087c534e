"""The ways to read a column as one of the paper's four variables, and how well each one fits."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from rctimpute.errors import InputError
from rctimpute.paper.roles import COVARIATES, Role, misfit
from rctimpute.reading.labels import fold, tidy
from rctimpute.trials.coding.coded_column import Coded
from rctimpute.trials.coding.parse import code
from rctimpute.trials.coding.roles import no_before_yes

_MOST_CODES = 2  # for "don't know" and the like
_MOST_POINTS = 7  # of a scale that the authors may have cut in two
Levels = tuple[int, ...]


@dataclass(frozen=True)
class Candidate:
    role: Role
    ones: float  # as a share of all rows
    missing: float
    misfit: float
    is_cut: bool  # whether it merges levels


def coded_columns(data: pd.DataFrame) -> Iterator[Coded]:
    """Those that the config could name, and that have few enough levels."""
    names = [fold(column) for column in data.columns]
    for index, column in enumerate(map(tidy, data.columns)):
        if column and names.count(fold(column)) == 1:
            try:
                coded = code(column, data.iloc[:, index], [])
            except InputError:  # Lists, or numbers that read two ways, are no binary variable.
                continue
            if 2 <= len(coded.keys) <= _MOST_POINTS + _MOST_CODES:
                yield coded


def candidates(coded: Coded, name: str) -> list[Candidate]:
    """Every reading that has the paper's shares, or else the nearest one."""
    most = _MOST_POINTS if name in COVARIATES else 2
    levels = range(len(coded.keys))
    sizes = range(max(2, len(levels) - _MOST_CODES), min(most, len(levels)) + 1)
    choices = [kept for size in sizes for kept in itertools.combinations(levels, size)]
    if name in COVARIATES:  # Only the share that is missing is described, so most need no cutting.
        misfits = [misfit(name, 0, 1 - _share(coded, kept)) for kept in choices]
        choices = [kept for kept, m in zip(choices, misfits, strict=True) if m == min(misfits)]
    found = [
        _candidate(coded, name, kept, ones) for kept in choices for ones in _ones(coded, name, kept)
    ]
    return [c for c in found if not c.misfit] or sorted(found, key=lambda c: c.misfit)[:1]


def _share(coded: Coded, levels: Levels) -> float:
    return float(coded.units[list(levels)].sum() / len(coded.codes))


def _ones(coded: Coded, name: str, kept: Levels) -> list[Levels]:
    """Which side of a covariate counts as 1 changes no estimate of the treatment's effect."""
    if name not in COVARIATES:
        return [kept[:1], kept[1:]]
    scale = coded.reordered(kept)
    if len(kept) == 2:
        return [(coded.keys.index((no_before_yes(scale) or scale).keys[1]),)]
    if coded.ordered or not scale.words:
        return [kept[cut:] for cut in range(1, len(kept))]
    return [ones for n in range(1, len(kept)) for ones in itertools.combinations(kept[1:], n)]


def _candidate(coded: Coded, name: str, kept: Levels, ones: Levels) -> Candidate:
    role = {
        "column": coded.name,
        "ones": [coded.labels[level] for level in ones],
        "missing": [label for level, label in enumerate(coded.labels) if level not in kept],
    }
    shares = _share(coded, ones), 1 - _share(coded, kept)
    return Candidate(role, *shares, misfit(name, *shares), is_cut=len(kept) > 2)
