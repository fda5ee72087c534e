"""Completed data sets unit by unit, in the long form that mice reads."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rctimpute.counts import Ints
from rctimpute.errors import InputError
from rctimpute.reading.labels import find_column
from rctimpute.trials.coding.roles import Coded
from rctimpute.trials.prepare import Trial
from rctimpute.units import Filled

MOST_ROWS = 50_000_000


def long_form(trial: Trial, filled: Filled) -> pd.DataFrame:
    """`.imp` 0 is the incomplete data; `.id` is the row's place in the original, from 1."""
    # A method that imputes once leaves out the units without an outcome.
    analyzed = ~trial.units.outcome.missing | (filled.outcomes is not None)
    rows, copies, data = np.flatnonzero(trial.kept)[analyzed], filled.imputations + 1, trial.whole()
    if copies * len(rows) > MOST_ROWS:
        raise InputError(
            f"{filled.imputations} completed copies of {len(rows):,} rows pass the limit of "
            f"{MOST_ROWS:,} rows. Ask for fewer imputations."
        )
    for name in {".imp", ".id"} & set(data.columns):
        raise InputError(f"The data have a column {name!r}, which the long form needs. Rename it.")

    frame = data.iloc[np.tile(rows, copies)].reset_index(drop=True)
    for column, observed, drawn in _columns(trial, filled):
        codes = np.tile(observed[analyzed], (copies, 1))
        if drawn is not None:
            codes[1:, codes[0] < 0] = drawn
        values = (
            np.array([*column.keys, np.nan])[codes.ravel()]
            if column.numeric
            else pd.Categorical.from_codes(codes.ravel(), pd.Index(column.values))
        )
        frame.isetitem(find_column(column.name, list(frame.columns)), values)
    frame.insert(0, ".imp", np.repeat(np.arange(copies), len(rows)))
    frame.insert(1, ".id", np.tile(rows + 1, copies))
    return frame


def _columns(trial: Trial, filled: Filled) -> Iterator[tuple[Coded, Ints, Ints | None]]:
    """Each column with its codes in the rows that were kept, and those that were drawn."""
    response, outcomes = trial.response, None
    if filled.outcomes is not None:
        rising = np.argsort(response.numbers)
        outcomes = rising[np.searchsorted(response.numbers[rising], filled.outcomes)]
    yield response.column, response.column.codes[trial.kept], outcomes
    yield trial.arm, trial.arm.codes, None
    for columns, draws in (
        (trial.covariates, filled.draws),
        (trial.auxiliaries, filled.auxiliaries),
    ):
        yield from ((column, column.codes, draws.get(i)) for i, column in enumerate(columns))
