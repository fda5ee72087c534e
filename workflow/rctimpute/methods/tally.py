"""Units tallied into a table of counts, and the counts that a method draws dealt back to them."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rctimpute.completed import Completed, Model
from rctimpute.counts import Counts, Ints, Pattern, missing_axes
from rctimpute.errors import MethodError
from rctimpute.estimation.design import on_cells
from rctimpute.estimation.families import FAMILIES
from rctimpute.units import Filled, UnitModel, Units

MOST_CELLS = 250_000
MOST_TERMS = 100


def combinations(columns: list[Ints], units: int) -> tuple[Ints, Ints]:
    """Number the distinct rows. Returns each unit's number, and one unit for each number."""
    number = np.zeros(units, dtype=np.int64)
    for codes in columns:
        number = number * (codes.max() + 1) + codes
        number = (np.cumsum(np.bincount(number) > 0) - 1)[number]
    example = np.empty(number.max() + 1, dtype=np.int64)
    example[number] = np.arange(units)
    return number, example


def patterns_of(units: Units) -> tuple[Ints, Ints]:
    flags = [units.covariates[index].missing.astype(np.int64) for index in units.incomplete]
    return combinations(flags, len(units))


def _complete_combinations(units: Units) -> tuple[Ints, Ints]:
    return combinations([c.codes for c in units.covariates if not c.missing.any()], len(units))


def covariate_cells(units: Units) -> int:
    """Every combination of the incomplete covariates, with those of the rest that occur."""
    sizes = (units.covariates[index].size for index in units.incomplete)
    return math.prod(sizes) * len(_complete_combinations(units)[1])


def why_no_table(units: Units, model: UnitModel) -> str | None:
    """What keeps one trial from being analyzed as a table of counts, if anything."""
    numbers = [column.name for column in units.covariates if column.values is not None]
    obstacle = table_obstacle(
        units.outcome.family,
        numbers,
        units.arm.size,
        bool(units.outcome.missing.any()),
        lambda: covariate_cells(units) * len(patterns_of(units)[1]),
    )
    if not obstacle and len(model.terms) > MOST_TERMS:
        return f"the model has over {MOST_TERMS} coefficients"
    return obstacle


def table_obstacle(
    family: str, numbers: list[str], arms: int, imputes_outcomes: bool, cells: Callable[[], int]
) -> str | None:
    """The same from the facts of a trial or of a design. `numbers` are its numeric covariates."""
    if FAMILIES[family].holds != "two levels":
        return "the outcome is not binary"
    if numbers:
        return f"{numbers[0]} is a number"
    if arms > 2:
        return "there are more than two arms"
    if imputes_outcomes:
        return "outcomes are imputed"
    if (size := cells()) > MOST_CELLS:
        return f"its table would have {size:,} cells, and the limit is {MOST_CELLS:,}"
    return None


@dataclass(frozen=True)
class Tally:
    """One trial as counts, with an axis per incomplete covariate and one for all the others.

    That last axis runs over the combinations that occur, so complete covariates cost little.
    """

    units: Units
    unit_model: UnitModel
    counts: Counts
    model: Model
    profiles: dict[Pattern, tuple[Ints, Ints]]  # the units of each pattern, and their flat cells


def tally(units: Units, model: UnitModel) -> Tally:
    incomplete = [units.covariates[index] for index in units.incomplete]
    combination, example = _complete_combinations(units)
    levels = (*(column.size for column in incomplete), len(example))
    rest = (combination, units.arm.codes, units.outcome.values.astype(np.int64))

    nobody = np.empty(0, dtype=np.int64)
    profiles = {(False,) * len(levels): (nobody, nobody)}
    number, examples = patterns_of(units)
    for index, unit in enumerate(examples):
        pattern = (*(bool(column.codes[unit] < 0) for column in incomplete), False)
        members = np.flatnonzero(number == index)
        position = [np.maximum(column.codes[members], 0) for column in incomplete]
        position += [codes[members] for codes in rest]
        cells = np.ravel_multi_index(position, _observed_shape(pattern, levels))
        profiles[pattern] = members, np.asarray(cells)
    counts = Counts({d: _count(d, cells, levels) for d, (_, cells) in profiles.items()})

    grid = np.indices((*levels, 2), sparse=True)
    axes = dict(zip(units.incomplete, grid, strict=False))
    codes = [axes.get(i, c.codes[example][grid[-2]]) for i, c in enumerate(units.covariates)]
    return Tally(units, model, counts, on_cells(model, [*codes, grid[-1]], levels), profiles)


def _observed_shape(pattern: Pattern, levels: tuple[int, ...]) -> tuple[int, ...]:
    return (*(1 if missing else size for missing, size in zip(pattern, levels, strict=True)), 2, 2)


def _count(pattern: Pattern, cells: Ints, levels: tuple[int, ...]) -> Ints:
    shape = _observed_shape(pattern, levels)
    return np.bincount(cells, minlength=math.prod(shape)).reshape(*shape, 1)


def deal(completed: Completed, table: Tally, rng: np.random.Generator) -> Filled:
    """Give each unit a completion of its profile, at random, since such units are exchangeable."""
    drawn, units = completed.drawn, table.units
    if drawn is None:
        raise MethodError("it gives units no actual levels.")
    imputations = max((counts.shape[-2] for counts in drawn.values()), default=1)
    incomplete = units.incomplete
    lacking = {index: np.flatnonzero(units.covariates[index].missing) for index in incomplete}
    draws = {index: np.empty((imputations, len(rows)), np.int64) for index, rows in lacking.items()}
    for pattern, counts in drawn.items():
        members, cells = table.profiles[pattern]
        axes = missing_axes(pattern)
        # With the missing axes last, completions line up with the units sorted by profile.
        ordered = np.moveaxis(counts[..., 0], axes, range(-len(axes), 0))
        for imputation, completions in enumerate(np.moveaxis(ordered, -len(axes) - 1, 0)):
            shuffled = members[np.lexsort((rng.random(len(members)), cells))]
            drawn_cells = np.repeat(np.arange(completions.size), completions.ravel())
            levels = np.unravel_index(drawn_cells, completions.shape)[-len(axes) :]
            for index, level in zip((incomplete[axis] for axis in axes), levels, strict=True):
                draws[index][imputation, np.searchsorted(lacking[index], shuffled)] = level
    trace = None if completed.trace is None else completed.trace[..., 0]
    return Filled(units, table.unit_model, draws, trace=trace, sampling=completed.sampling)
