"""Departures along a grid: from ICIN for a covariate, or from MAR for the missing outcomes."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from rctimpute.counts import Floats
from rctimpute.errors import InputError
from rctimpute.estimation.families import family_of
from rctimpute.imputation_models.chained import Tilt
from rctimpute.methods.completed_data import CompletedData, CompletedUnits
from rctimpute.methods.registry import METHODS
from rctimpute.methods.roles import PREFERRED
from rctimpute.methods.visits import CompletedVisits
from rctimpute.option_names import option
from rctimpute.sampling import stream
from rctimpute.trials.coding.load import named
from rctimpute.trials.findings import SHIFTED, TILTED
from rctimpute.trials.fit import Runner, Tick
from rctimpute.trials.options import Sensitivity, choose
from rctimpute.trials.prepare import Trial

GridPoint = dict[str, Any]
"""A place on a grid, by column of the estimates."""


@dataclass(frozen=True)
class Scan:
    """One method, run at each point of a grid."""

    label: str  # which stands in the place of the restriction
    column: str  # which holds the grid
    grid: list[GridPoint]
    method: str
    term: str
    compares: str
    impute: Callable[[GridPoint, Tick], CompletedData]
    second_compares: str = ""  # of a map

    def summary(self, estimates: pd.DataFrame) -> dict[str, Any]:
        rows = estimates[
            (estimates["restriction"] == self.label) & (estimates["term"] == self.term)
        ]
        rows = rows.reindex(columns=[*self.grid[0], "ci_low", "ci_high"])
        others = [name for name in self.grid[0] if name != self.column]
        curves: list[GridPoint] = []
        for values in dict.fromkeys(tuple(map(point.get, others)) for point in self.grid):
            own = rows[(rows[others] == list(values)).all(axis=1)] if others else rows
            points = tipping_points(own, self.column, log=self.label == TILTED)
            curves.append(dict(zip(others, values, strict=True)) | {"tipping_points": points})
        plain = next(curve for curve in curves if not curve.get("second_shift"))
        more = {"curves": curves, "second_compares": self.second_compares} if others else {}
        return {
            "method": self.method,
            "term": self.term,
            "compares": self.compares,
            "grid_size": len(self.grid) // len(curves),
            "tipping_points": plain["tipping_points"],
        } | more


def tilting(runner: Runner, plan: Sensitivity) -> Scan:
    """The scan in which a covariate's missingness depends on its own value."""
    trial = runner.trial
    names = [column.name for column in trial.covariates]
    index = names.index(named(plan.covariate, names, option("sensitivity"), "covariates"))
    if index not in trial.units.incomplete:
        others = ", ".join(names[other] for other in trial.units.incomplete)
        raise InputError(
            f"{names[index]!r} has no missing value, so there is nothing to be sensitive to. "
            f"Name an incomplete covariate: {others or 'there is none'}."
        )
    direction, contrast = _direction(trial, index, plan.level)
    column = "missingness_odds_ratio"
    return Scan(
        TILTED,
        column,
        [{column: ratio} for ratio in plan.odds_ratios],
        plan.method,
        choose(plan.term or trial.arm_terms[0], trial.model.quantities, "term"),
        f"{names[index]} being missing, {contrast}",
        lambda point, tick: runner.impute(
            plan.method, "icin", Tilt(index, np.log(point[column]) * direction), tick
        ),
    )


def _direction(trial: Trial, index: int, level: Any) -> tuple[Floats | float, str]:
    coded, column = trial.covariates[index], trial.units.covariates[index]
    if column.values is None:
        levels = np.arange(column.size)
        raised = levels > 0 if level is None else levels == coded.level(level, "sensitivity")
        these, those = (" or ".join(np.array(column.labels)[side]) for side in (raised, ~raised))
        return raised.astype(float), f"{these} against {those}"
    if level is not None:
        raise InputError(
            f"{column.name!r} is a number, so it is tilted per standard deviation. "
            f"Leave out {option('sensitivity.level')}."
        )
    piece = trial.model.pieces_of(index)[0]
    sd = float(piece.lookup[column.codes[~column.missing]].std())
    # A number with two values is imputed like a category.
    return 1.0 if column.size > 2 else piece.lookup / sd, f"per SD ({sd:.3g}) of {piece.label}"


def shifting(runner: Runner) -> Scan:
    """The scan in which one arm's missing outcomes, or two arms', differ from those imputed."""
    trial, options, outcome = runner.trial, runner.options, runner.trial.units.outcome
    arms = [trial.arm.level(level, option("outcome_shift")) for level in options.outcome_shift]
    if len(set(arms)) < len(arms):
        raise InputError(f"{option('outcome_shift')} names one arm twice. Give it one grid.")
    lacking, compares = trial.arm.codes[outcome.missing], []
    for arm in arms:
        if not (count := (lacking == arm).sum()):
            raise InputError(
                f"No outcome is missing in the arm {trial.arm.labels[arm]!r}"
                f"{' at the main visit' * options.has_visits}, so there is none to shift. Name "
                f"another arm, or leave out {option('outcome_shift')}."
            )
        compares.append(
            f"the {runner.family.shift} of the {count:,} imputed outcomes where "
            f"{trial.arm.name} = {trial.arm.labels[arm]}"
        )
    term = trial.arm_terms[max(next((arm for arm in arms if arm), 0) - 1, 0)]
    # With visits every method completes the outcomes, so the primary row itself can be moved.
    method, restriction = runner.choices[term].primary
    if not options.has_visits:
        multiple = [name for name in options.methods if METHODS[name].multiple]
        method = next(name for name in (*PREFERRED["dropout"], *multiple) if name in multiple)
        restriction = options.restrictions[0]
    unshifted = cache(lambda: runner.impute(method, restriction))
    axes = dict(
        zip(("outcome_shift", "second_shift"), options.outcome_shift.values(), strict=False)
    )

    def impute(point: GridPoint, tick: Tick) -> CompletedData:
        shifts, completed = np.zeros(trial.units.arm.size), unshifted()
        shifts[arms] = [point[column] for column in axes]
        if isinstance(completed, CompletedVisits):
            dropout = replace(runner.dropout, assumption=point["dropout"], shifts=tuple(shifts))
            return completed.under(dropout)
        filled = completed.by_unit(stream(options.seed, "shift", method))
        assert filled.outcomes is not None
        outcomes = filled.outcomes
        for arm in arms:
            rng = stream(options.seed, "shift", method)
            moved = family_of(outcome).shifted(filled.outcomes, shifts[arm], filled.chances, rng)
            outcomes = np.where(lacking == arm, moved, outcomes)
        return CompletedUnits(completed.record, replace(filled, outcomes=outcomes))

    every: dict[str, Any] = {"dropout": options.dropout} if options.has_visits else {}
    every |= dict(reversed(axes.items()))
    grid = [dict(zip(every, values, strict=True)) for values in product(*every.values())]
    return Scan(SHIFTED, "outcome_shift", grid, method, term, compares[0], impute, *compares[1:])


def tipping_points(grid: pd.DataFrame, column: str, log: bool) -> list[float]:
    """On each side of no departure, the nearest point at which the interval gains or loses 0.

    `grid` holds one term's rows. Between them the limits are linear, in the logarithm if `log`.
    """
    grid = grid.dropna(subset=["ci_low", "ci_high"]).sort_values(column)
    points = grid[column].to_numpy(dtype=float)
    points = np.log(points) if log else points
    crossings = [
        points[i] + (points[i + 1] - points[i]) * limit[i] / (limit[i] - limit[i + 1])
        for limit in (grid["ci_low"].to_numpy(), grid["ci_high"].to_numpy())
        for i in np.flatnonzero((limit[:-1] > 0) != (limit[1:] > 0))
    ]
    sides = ([c for c in crossings if c < 0], [c for c in crossings if c >= 0])
    nearest = [min(side, key=abs) for side in sides if side]
    return [float(np.exp(point) if log else point) for point in nearest]
