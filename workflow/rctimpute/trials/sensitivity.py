"""Departures along a grid: from ICIN for a covariate, or from MAR for the missing outcomes."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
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
from rctimpute.option_names import option
from rctimpute.sampling import stream
from rctimpute.trials.coding.load import named
from rctimpute.trials.findings import SHIFTED, TILTED
from rctimpute.trials.fit import Runner, Tick
from rctimpute.trials.options import Sensitivity, choose
from rctimpute.trials.prepare import Trial


@dataclass(frozen=True)
class Scan:
    """One method, run at each point of a grid."""

    label: str  # which stands in the place of the restriction
    column: str  # which holds the grid
    grid: list[float]
    method: str
    term: str
    compares: str
    impute: Callable[[float, Tick], CompletedData]

    def summary(self, estimates: pd.DataFrame) -> dict[str, Any]:
        rows = estimates[
            (estimates["restriction"] == self.label) & (estimates["term"] == self.term)
        ]
        rows = rows.reindex(columns=[self.column, "ci_low", "ci_high"])
        return {
            "method": self.method,
            "term": self.term,
            "compares": self.compares,
            "grid_size": len(self.grid),
            "tipping_points": tipping_points(rows, self.column, log=self.label == TILTED),
        }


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
    return Scan(
        TILTED,
        "missingness_odds_ratio",
        list(plan.odds_ratios),
        plan.method,
        choose(plan.term or trial.arm_terms[0], trial.model.quantities, "term"),
        f"{names[index]} being missing, {contrast}",
        lambda ratio, tick: runner.impute(
            plan.method, "icin", Tilt(index, np.log(ratio) * direction), tick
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
    """The scan in which one arm's missing outcomes differ from what MAR gives them."""
    trial, options, outcome = runner.trial, runner.options, runner.trial.units.outcome
    ((level, grid),) = options.outcome_shift.items()
    arm = trial.arm.level(level, option("outcome_shift"))
    moved = trial.arm.codes[outcome.missing] == arm
    if not moved.any():
        raise InputError(
            f"No outcome is missing in the arm {trial.arm.labels[arm]!r}, so there is none to "
            f"shift. Name another arm, or leave out {option('outcome_shift')}."
        )
    multiple = [name for name in options.methods if METHODS[name].multiple]
    method = next(name for name in (*PREFERRED["dropout"], *multiple) if name in multiple)
    under_mar = cache(lambda: runner.impute(method, options.restrictions[0]))

    def impute(by: float, tick: Tick) -> CompletedData:
        rng = stream(options.seed, "shift", method)
        filled = under_mar().by_unit(rng)
        assert filled.outcomes is not None
        shifted = family_of(outcome).shifted(filled.outcomes, by, filled.chances, rng)
        outcomes = np.where(moved, shifted, filled.outcomes)
        return CompletedUnits(under_mar().record, replace(filled, outcomes=outcomes))

    compares = (
        f"the {runner.family.shift} of the {moved.sum():,} imputed outcomes where "
        f"{trial.arm.name} = {trial.arm.labels[arm]}"
    )
    term = trial.arm_terms[max(arm - 1, 0)]
    return Scan(SHIFTED, "outcome_shift", list(grid), method, term, compares, impute)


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
