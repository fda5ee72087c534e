"""Departures from ICIN, in which a covariate's missingness depends on its own value."""

from functools import partial

import numpy as np
import pandas as pd

from rctimpute.covariates.restrictions import Restriction, icin
from rctimpute.errors import InputError
from rctimpute.trials.options import Sensitivity
from rctimpute.trials.trial import Trial

TILTED = "tilted"


def tilted_restrictions(trial: Trial, plan: Sensitivity) -> tuple[dict[float, Restriction], str]:
    """A restriction for each odds ratio, and what the odds ratio compares."""
    column = trial.covariate(plan.covariate, "--sensitivity")
    names = [other.name for other in trial.incomplete]
    if column.name not in names:
        raise InputError(
            f"{column.name!r} has no missing value, so there is nothing to be sensitive to. "
            f"Name an incomplete covariate: {', '.join(names) or 'there is none'}."
        )
    levels = np.arange(len(column.keys))
    raised = levels > 0 if plan.level is None else levels == column.level(plan.level, "sensitivity")
    these, those = (" or ".join(np.array(column.labels)[side]) for side in (raised, ~raised))
    axis = names.index(column.name)
    restrictions: dict[float, Restriction] = {
        ratio: partial(icin, tilts={axis: np.log(ratio) * raised}) for ratio in plan.odds_ratios
    }
    return restrictions, f"{column.name} being missing, {these} against {those}"


def tipping_points(grid: pd.DataFrame) -> list[float]:
    """On each side of 1, the nearest odds ratio at which the interval gains or loses 0.

    `grid` holds one term's rows. Between them, the limits are linear in the log odds ratio.
    """
    grid = grid.dropna(subset=["ci_low", "ci_high"]).sort_values("missingness_odds_ratio")
    tilt = np.log(grid["missingness_odds_ratio"].to_numpy(dtype=float))
    crossings = [
        tilt[i] + (tilt[i + 1] - tilt[i]) * limit[i] / (limit[i] - limit[i + 1])
        for limit in (grid["ci_low"].to_numpy(), grid["ci_high"].to_numpy())
        for i in np.flatnonzero((limit[:-1] > 0) != (limit[1:] > 0))
    ]
    sides = ([c for c in crossings if c < 0], [c for c in crossings if c >= 0])
    return [float(np.exp(min(side, key=abs))) for side in sides if side]
