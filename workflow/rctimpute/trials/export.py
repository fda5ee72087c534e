"""Completed data sets unit by unit, in the long form that mice reads."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rctimpute.counts import Floats, Ints
from rctimpute.errors import InputError
from rctimpute.estimation.factors import Factor
from rctimpute.reading.labels import find_column
from rctimpute.trials.coding.coded_column import Coded
from rctimpute.trials.prepare import Trial
from rctimpute.units import Filled

MOST_ROWS = 50_000_000


def long_form(trial: Trial, filled: Filled, response: Factor) -> pd.DataFrame:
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
    for column, observed, drawn in _columns(trial, filled, response):
        codes = observed[analyzed]
        cells = np.tile(
            np.append(column.numbers, np.nan)[codes] if column.numeric else codes, (copies, 1)
        )
        if drawn is not None:
            cells[1:, codes < 0] = drawn
        values = (
            cells.ravel()
            if column.numeric
            else pd.Categorical.from_codes(cells.ravel(), pd.Index(column.values))
        )
        frame.isetitem(find_column(column.name, list(frame.columns)), values)
    frame.insert(0, ".imp", np.repeat(np.arange(copies), len(rows)))
    frame.insert(1, ".id", np.tile(data.index[rows] + 1, copies))
    return frame


def _columns(
    trial: Trial, filled: Filled, form: Factor
) -> Iterator[tuple[Coded, Ints, Ints | Floats | None]]:
    """Each column, its codes in the rows that were kept, and its imputed numbers or levels."""
    response, outcomes = trial.response, filled.outcomes
    if outcomes is not None and response.column.numeric:
        outcomes = form.inverse(outcomes)
    elif outcomes is not None:
        outcomes = np.abs(outcomes[..., None] - response.numbers).argmin(axis=-1)
    yield response.column, response.column.codes[trial.kept], outcomes
    yield trial.arm, trial.arm.codes, None
    for index, column in enumerate(trial.covariates):
        drawn = filled.draws.get(index)
        as_numbers = drawn is not None and column.numeric
        yield column, column.codes, column.numbers[drawn] if as_numbers else drawn
    for index, column in enumerate(trial.auxiliaries):
        yield column, column.codes, filled.auxiliaries.get(index)
