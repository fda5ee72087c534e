"""What a trial with visits adds to an analysis: a row for each visit under each assumption."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rctimpute.errors import MethodError
from rctimpute.estimation.dropout import Dropout, after_dropout
from rctimpute.methods.completed_data import CompletedData
from rctimpute.methods.roles import COMPARISON, PRIMARY, SUPPORTING
from rctimpute.methods.visits import CompletedVisits
from rctimpute.trials.fit import Runner, one_thread
from rctimpute.trials.summary.contents import OverVisits


def further_rows(
    runner: Runner, name: str, completed: CompletedData, failures: dict[str, str]
) -> Iterator[pd.DataFrame]:
    """All but the main visit under the first assumption. One that fails is added to `failures`."""
    if not isinstance(completed, CompletedVisits):
        return
    visits, options = completed.block.visits, runner.options
    order = sorted(range(len(visits.labels)), key=lambda visit: visit != visits.main)
    for assumption in options.dropout:
        dropout = Dropout(assumption, options.dropout_variance)
        try:
            for visit in order[dropout == runner.dropout :]:
                yield runner.fit(name, completed.under(dropout, visit))
        except MethodError as error:
            failures[f"{runner.shown_name(name)} under {assumption}"] = str(error)


def is_main(runner: Runner, estimates: pd.DataFrame) -> pd.Series:
    """Whether each row is at the main visit, under the first assumption."""
    if not (visits := runner.trial.units.visits):
        return pd.Series(True, estimates.index)
    at_main = estimates["visit"] == visits.labels[visits.main]
    return at_main & (estimates["dropout"] == runner.dropout.assumption)


def roles(runner: Runner, estimates: pd.DataFrame) -> pd.Series:
    """Away from the main row, the primary method supports it and the others are for comparison."""
    away = estimates["role"].replace({SUPPORTING: COMPARISON}).replace({PRIMARY: SUPPORTING})
    return estimates["role"].where(is_main(runner, estimates), away)


def describe(runner: Runner, primary: CompletedData | None) -> OverVisits | None:
    """Who was seen at each visit, and the arms' means. `primary` gives those of the model."""
    units, options = runner.trial.units, runner.options
    if not (visits := units.visits):
        return None
    arms = [units.arm.codes == code for code in range(units.arm.size)]
    gone = after_dropout(visits.seen.T).T
    by_arm = [visits.values[:, arm] for arm in arms]
    with one_thread():
        fitted = primary.block.means().tolist() if isinstance(primary, CompletedVisits) else []
    return {
        "labels": list(visits.labels),
        "main": visits.labels[visits.main],
        "dropout": list(options.dropout),
        "variance": options.dropout_variance,
        "single_fit": "" if units.incomplete else runner.shown_name("Indicator"),
        "shared": [runner.trial.model.terms[column] for column in runner.trial.model.shared],
        "seen": [visits.seen[:, arm].sum(axis=1).tolist() for arm in arms],
        "gone": [gone[:, arm].sum(axis=1).tolist() for arm in arms],
        "means": [np.nanmean(own, axis=1).tolist() for own in by_arm],
        "sds": [np.nanstd(own, axis=1, ddof=1).tolist() for own in by_arm],
        "fitted": fitted,
    }
