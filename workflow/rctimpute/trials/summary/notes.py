"""What a reader should know of a trial before the estimates: who is in it, and how it was coded."""

import numpy as np
import pandas as pd

from rctimpute.counts import fewest_missing_first, missing_axes
from rctimpute.errors import listed, plural
from rctimpute.estimation.families import family_of
from rctimpute.methods.registry import METHODS
from rctimpute.methods.tally import patterns_of
from rctimpute.trials.fit import Runner
from rctimpute.trials.prepare import Trial

_MOST_LISTED = 8
_LACKING = {"exposure": "no exposure"}


def patterns(trial: Trial) -> pd.DataFrame:
    """The units in each pattern of missing covariates.

    `treated` is every arm but the control, and `events` is NaN for a family without any.
    """
    units = trial.units
    incomplete = [units.covariates[index] for index in units.incomplete]
    number, examples = patterns_of(units)
    place = {
        tuple(bool(x.codes[unit] < 0) for x in incomplete): i for i, unit in enumerate(examples)
    }
    place.setdefault((False,) * len(incomplete), len(examples))
    ordered = fewest_missing_first(place)

    def total(weights: np.ndarray) -> np.ndarray:
        sums = np.bincount(number, weights, len(examples) + 1)
        return sums[[place[pattern] for pattern in ordered]].astype(int)

    names = [", ".join(incomplete[axis].name for axis in missing_axes(d)) for d in ordered]
    events = family_of(units.outcome).events()
    return pd.DataFrame(
        {
            "missing": [name or "(nothing)" for name in names],
            "control": total(units.arm.codes == 0),
            "treated": total(units.arm.codes > 0),
            "n": total(np.ones(len(units))),
            "events": np.nan if events is None else total(events == 1),
        }
    )


def _others(labels: tuple[str, ...]) -> str:
    rest = labels[1:]
    return ", ".join(rest) if len(rest) <= _MOST_LISTED else f"{len(rest)} other levels"


def notes(runner: Runner) -> list[str]:
    """The lines that open the output: the rows analyzed, and how each column was coded."""
    trial, units, arm = runner.trial, runner.trial.units, runner.trial.units.arm
    lacking = {why: int(rows.sum()) for why, rows in trial.left_out.items()}
    each = "participant" if units.visits else "row"
    reasons = [f"{plural(n, 'row')} {why}" for why, n in trial.unselected.items()]
    reasons += [
        f"{plural(n, each)} with {_LACKING.get(why, f'a missing {why}')}"
        for why, n in lacking.items()
        if n
    ]
    left_out = f"; left out: {listed(reasons)}" if reasons else ", and none left out"
    lines = [
        f"{plural(len(units), each)} analyzed{left_out}.",
        f"Treated: {arm.name} = {', '.join(arm.labels[1:])} (against {arm.labels[0]}).",
        *trial.response.notes,
        *(
            f"Reference: {x.name} = {x.labels[0]} (against {_others(x.labels)})."
            for x in units.covariates
            if x.values is None
        ),
    ]
    if numbers := [x.name for x in units.covariates if x.values is not None]:
        lines.append(f"Entered as numbers: {', '.join(numbers)}.")
    if units.visits:
        seen = zip(units.visits.labels, units.visits.seen.sum(axis=1), strict=True)
        counts = listed(f"{count:,} at {label}" for label, count in seen)
        lines.append(f"Seen: {counts}. The main visit is {units.visits.labels[units.visits.main]}.")
    elif imputed := int(units.outcome.missing.sum()):
        helpers = ", ".join(column.name for column in units.auxiliaries)
        lines.append(
            f"The MI methods impute {plural(imputed, 'outcome')} by arm under MAR"
            + (f", with the help of {helpers}" if helpers else "")
            + ". Other methods leave those rows out."
        )
    chains = units.incomplete or not (units.visits or runner.nothing_missing)
    if chains and any(METHODS[name].draws for name in runner.options.methods):
        lines.append(
            f"Imputation model: {runner.problem.imputation_model}, {runner.problem.reason}."
        )
    return lines + trial.notes
