"""Completed data sets unit by unit, in the long form that mice reads."""

from collections.abc import Iterator, Sequence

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


def long_form(trial: Trial, by_visit: Sequence[Filled], response: Factor) -> pd.DataFrame:
    """`.imp` 0 is the incomplete data; `.id` is the row's place in the original, from 1.

    The data sets are given once for each visit, with its outcomes, or else just once.
    """
    filled, each = by_visit[0], len(by_visit) if trial.schedule and trial.schedule.stacked else 1
    # A method that imputes once leaves out the units without an outcome.
    analyzed = ~trial.units.outcome.missing | (filled.outcomes is not None)
    rows, copies, data = np.flatnonzero(trial.kept)[analyzed], filled.imputations + 1, trial.whole()
    rows = (each * rows[:, None] + np.arange(each)).ravel()
    if copies * len(rows) > MOST_ROWS:
        raise InputError(
            f"{filled.imputations} completed copies of {len(rows):,} rows pass the limit of "
            f"{MOST_ROWS:,} rows. Ask for fewer imputations."
        )
    for name in {".imp", ".id"} & set(data.columns):
        raise InputError(f"The data have a column {name!r}, which the long form needs. Rename it.")

    frame = data.iloc[np.tile(rows, copies)].reset_index(drop=True)
    found: dict[str, tuple[Coded, list[np.ndarray]]] = {}
    for column, observed, drawn in _columns(trial, by_visit, response):
        codes = observed[analyzed]
        cells = np.tile(
            np.append(column.numbers, np.nan)[codes] if column.numeric else codes, (copies, 1)
        )
        if drawn is not None:
            cells[1:, codes < 0] = drawn
        found.setdefault(column.name, (column, []))[1].append(cells)
    for column, parts in found.values():
        # In a long file the outcome has a part for each visit, and the rest repeat at every one.
        cells = np.broadcast_to(np.stack(parts, axis=-1), (*parts[0].shape, each)).flatten()
        values = (
            cells if column.numeric else pd.Categorical.from_codes(cells, pd.Index(column.values))
        )
        frame.isetitem(find_column(column.name, list(frame.columns)), values)
    frame.insert(0, ".imp", np.repeat(np.arange(copies), len(rows)))
    frame.insert(1, ".id", np.tile(data.index[rows] + 1, copies))
    return frame


def _columns(
    trial: Trial, by_visit: Sequence[Filled], form: Factor
) -> Iterator[tuple[Coded, Ints, Ints | Floats | None]]:
    """Each column, its codes in the rows that were kept, and its imputed numbers or levels."""
    response = trial.response
    at_visits = trial.schedule.columns if trial.schedule else [response.column]
    for column, filled in zip(at_visits, by_visit, strict=True):
        if (outcomes := filled.outcomes) is not None and column.numeric:
            outcomes = form.inverse(outcomes)
        elif outcomes is not None:
            outcomes = np.abs(outcomes[..., None] - response.numbers).argmin(axis=-1)
        yield column, column.codes[trial.kept], outcomes
    yield trial.arm, trial.arm.codes, None
    for index, column in enumerate(trial.covariates):
        drawn, numbers = filled.draws.get(index), filled.units.covariates[index].values
        yield column, column.codes, drawn if drawn is None or numbers is None else numbers[drawn]
    for index, column in enumerate(trial.auxiliaries):
        yield column, column.codes, filled.auxiliaries.get(index)
