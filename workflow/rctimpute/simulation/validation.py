"""Judging the row that `analyze` makes primary, in designs whose assumptions are stated."""

from collections import Counter
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from rctimpute.errors import InputError
from rctimpute.methods.registry import METHODS
from rctimpute.methods.roles import PRIMARY, Choice, choose_rows
from rctimpute.simulation.on_units.trials import Trials
from rctimpute.simulation.performance import summary

LEAST_COVERAGE, MOST_BIAS, MOST_FAILURES = 0.935, 0.15, 0.01
"""The bar. The bias is in standard deviations of the estimate."""
_TRIALS_ASKED = 100


def usual_choices(trials: Trials) -> dict[str, tuple[Choice, float]]:
    """For each effect, the roles that `analyze` gives most often, and in what share of trials."""
    design, found = trials.design, {name: Counter[Choice]() for name in trials.analyst.effects}
    rows = [(name, design["restriction"] * method.multiple) for name, method in METHODS.items()]
    for index in range(_TRIALS_ASKED):
        units = trials.analyst.units(trials.replication(index))
        choices = choose_rows(trials.analyst.model, units, rows, design["n"] - len(units))
        for name, choice in choices.items():
            found[name][choice] += 1
    commonest = {name: seen.most_common(1)[0] for name, seen in found.items()}
    return {name: (choice, count / _TRIALS_ASKED) for name, (choice, count) in commonest.items()}


def judge_design(
    name: str,
    trials: Trials,
    measures: pd.DataFrame,
    coefficients: Mapping[str, str],
    hold_for: Collection[str],
) -> pd.DataFrame:
    """A row for each effect and method, with its role, its performance and the verdict."""
    rows = summary(measures, ("bias", "mc_sd", "se", "coverage", "failure_rate"))
    rows = rows[rows["method"].isin(METHODS)]
    choices, restriction = usual_choices(trials), trials.design["restriction"]
    for label, quantity in coefficients.items():
        if (primary := choices[quantity][0].primary[0]) not in set(rows["method"]):
            raise InputError(
                f"validation.{name}.methods: {primary} is primary for {label}. Add it to them."
            )
    chosen = [choices[coefficients[label]] for label in rows["coefficient"]]
    rows = rows.assign(
        design=name,
        n=trials.design["n"],
        role=[
            choice.role((method, restriction * METHODS[method].multiple))
            for (choice, _), method in zip(chosen, rows["method"], strict=True)
        ],
        role_share=[share for _, share in chosen],
        assumptions_hold=rows["method"].isin(hold_for),
    )
    meets = (
        (rows["coverage"] >= LEAST_COVERAGE)
        & (np.abs(rows["bias"]) < MOST_BIAS * rows["mc_sd"])
        & (rows["failure_rate"] < MOST_FAILURES)
    )
    judged = (rows["role"] == PRIMARY) & rows["assumptions_hold"]
    first = ["design", "method", "role", "assumptions_hold", "n_used", "bias", "mc_sd", "coverage"]
    later = ["coverage_mcse", "bias_mcse", "se", "n_failed", "failure_rate", "meets_bar"]
    rows = rows.assign(meets_bar=meets.astype("boolean").where(judged))
    return rows[[*first, *later, "coefficient", "true_value", "n", "role_share"]]
