"""Completed data sets unit by unit, in the long form that mice reads."""

import numpy as np
import pandas as pd

from rctimpute.counts import Ints, Pattern, missing_axes
from rctimpute.errors import InputError
from rctimpute.reading.labels import find_column
from rctimpute.trials.trial import Trial

MOST_ROWS = 50_000_000


def long_form(trial: Trial, drawn: dict[Pattern, Ints], rng: np.random.Generator) -> pd.DataFrame:
    """`.imp` 0 is the incomplete data; `.id` is the row's place in the original, from 1."""
    imputations = max((counts.shape[-2] for counts in drawn.values()), default=1)
    rows = np.flatnonzero(trial.kept)
    if (imputations + 1) * len(rows) > MOST_ROWS:
        raise InputError(
            f"{imputations} completed copies of {len(rows):,} rows pass the limit of "
            f"{MOST_ROWS:,} rows. Ask for fewer imputations."
        )
    for name in {".imp", ".id"} & set(trial.data.columns):
        raise InputError(f"The data have a column {name!r}, which the long form needs. Rename it.")
    columns = (trial.outcome, trial.arm, *trial.covariates)
    codes = {column.name: np.tile(column.codes, (imputations + 1, 1)) for column in columns}
    for pattern, counts in drawn.items():
        units, cells = trial.profiles[pattern]
        axes = missing_axes(pattern)
        # With the missing axes last, completions line up with the units sorted by profile.
        ordered = np.moveaxis(counts[..., 0], axes, range(-len(axes), 0))
        for imputation, table in enumerate(np.moveaxis(ordered, -len(axes) - 1, 0), start=1):
            shuffled = units[np.lexsort((rng.random(len(units)), cells))]
            drawn_cells = np.repeat(np.arange(table.size), table.ravel())
            levels = np.unravel_index(drawn_cells, table.shape)[-len(axes) :]
            for axis, level in zip(axes, levels, strict=True):
                codes[trial.incomplete[axis].name][imputation, shuffled] = level

    frame = trial.data.iloc[np.tile(rows, imputations + 1)].reset_index(drop=True)
    for column in columns:
        values = pd.Categorical.from_codes(codes[column.name].ravel(), pd.Index(column.values))
        frame.isetitem(find_column(column.name, list(frame.columns)), values)
    frame.insert(0, ".imp", np.repeat(np.arange(imputations + 1), len(rows)))
    frame.insert(1, ".id", np.tile(rows + 1, imputations + 1))
    return frame
