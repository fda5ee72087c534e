"""Who is in a trial, arm by arm: the flow of rows, each column's summary, and what is missing."""

import numpy as np

from rctimpute.counts import Bools, Floats, Ints
from rctimpute.estimation.families import FAMILIES
from rctimpute.methods.tally import combinations
from rctimpute.trials.options import Options
from rctimpute.trials.prepare import Trial
from rctimpute.trials.summary.contents import ColumnSummary, Flow, Patterns, Summary
from rctimpute.trials.summary.provenance import origin
from rctimpute.units import Column, Units

MOST_PATTERNS = 14


def summarize(trial: Trial, options: Options) -> Summary:
    """What a report tells of the trial itself. The checks are added once the methods have run."""
    units, outcome = trial.units, outcome_column(trial, options)
    return {
        "outcome": _outcome_name(outcome, trial),
        "has_offset": units.outcome.offset is not None,
        "binned": list(map(str, options.bins)),
        "strata": list(options.formula.strata),
        "cluster": options.cluster or "",
        "unclustered": list(map(str, options.unclustered)),
        "clusters": _clusters(units),
        "auxiliaries": [column.name for column in units.auxiliaries],
        "flow": _flow(trial),
        "baseline": [_summary(column, units.arm) for column in units.covariates],
        "outcomes": [_summary(column, units.arm) for column in _outcome_columns(trial, options)],
        "patterns": _patterns([*units.covariates, outcome], units.arm),
        "checks": [],
        "origin": origin(trial, options),
    }


def _flow(trial: Trial) -> Flow:
    units, arms = trial.units, trial.units.arm.size
    place = np.where(trial.assigned < 0, arms, trial.assigned)

    def count(places: Ints, weights: Bools | None = None) -> list[int]:
        return np.bincount(places, weights, arms + 1).astype(int).tolist()

    return {
        "unselected": dict(trial.unselected),
        "rows": count(place),
        "left_out": {what: count(place[rows]) for what, rows in trial.left_out.items()},
        "analyzed": count(units.arm.codes),
        "lacking_covariate": count(units.arm.codes, ~units.complete_cases),
        "lacking_outcome": count(units.arm.codes, units.outcome.missing),
    }


def _clusters(units: Units) -> list[int]:
    if units.clusters is None:
        return []
    by_arm = [units.clusters[units.arm.codes == code] for code in range(units.arm.size)]
    return [len(np.unique(own)) for own in (*by_arm, units.clusters)]


def outcome_column(trial: Trial, options: Options) -> Column:
    """The outcome as a column, on the scale on which it is analyzed and imputed."""
    coded, values = trial.response.column, trial.units.outcome.values
    if coded.numeric:
        return Column.of_numbers(options.formula.response.named(coded.name).label, values)
    return Column(coded.name, np.where(np.isnan(values), -1, values).astype(np.int64), coded.labels)


def _outcome_name(column: Column, trial: Trial) -> str:
    if trial.response.event:
        return f"{column.name}, to the event {trial.response.event}"
    ordered = FAMILIES[trial.units.outcome.family].holds == "ordered levels"
    is_event = column.values is None and not ordered
    return f"{column.name} = {column.labels[1]}" if is_event else column.name


def _outcome_columns(trial: Trial, options: Options) -> list[Column]:
    columns, event = [outcome_column(trial, options)], trial.units.outcome.event
    if event is not None:
        codes = event.astype(np.int64)
        columns.append(Column(trial.response.event, codes, ("censored", "event")))
    return [*columns, *trial.units.auxiliaries]


def _summary(column: Column, arm: Column) -> ColumnSummary:
    if column.values is None:
        cells = np.bincount(
            (column.codes + 1) * arm.size + arm.codes, minlength=(column.size + 1) * arm.size
        )
        by_arm = cells.reshape(-1, arm.size)
        missing, *counts = np.column_stack([by_arm, by_arm.sum(axis=1)]).tolist()
        levels = list(zip(column.labels, counts, strict=True))
        return {"name": column.name, "missing": missing, "counts": levels}
    groups = [*(column.codes[arm.codes == code] for code in range(arm.size)), column.codes]
    return {
        "name": column.name,
        "missing": [int((codes < 0).sum()) for codes in groups],
        "statistics": [_statistics(column.values[codes[codes >= 0]]) for codes in groups],
    }


def _statistics(values: Floats) -> list[float | None]:
    if not len(values):
        return [None] * 5
    sd = float(values.std(ddof=1)) if len(values) > 1 else None
    return [float(values.mean()), sd, *np.quantile(values, [0.25, 0.5, 0.75]).tolist()]


def _patterns(columns: list[Column], arm: Column) -> Patterns:
    incomplete = [column for column in columns if column.missing.any()]
    flags = [column.missing.astype(np.int64) for column in incomplete]
    number, examples = combinations(flags, len(arm.codes))
    counts = np.bincount(number * arm.size + arm.codes, minlength=len(examples) * arm.size)
    by_arm = counts.reshape(-1, arm.size)
    listed = np.argsort(-by_arm.sum(axis=1), kind="stable")[:MOST_PATTERNS]
    return {
        "columns": [column.name for column in incomplete],
        "lacks": [[bool(flag[unit]) for flag in flags] for unit in examples[listed]],
        "counts": by_arm[listed].tolist(),
        "rarer": len(examples) - len(listed),
    }
