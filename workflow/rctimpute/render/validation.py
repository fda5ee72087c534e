"""The validation's results in words, and as the rows of its report."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from rctimpute.errors import plural
from rctimpute.methods.roles import PRIMARY
from rctimpute.render.table import number
from rctimpute.simulation.validation import LEAST_COVERAGE, MOST_BIAS, MOST_FAILURES

_ENOUGH = 1000  # replications, with which a coverage has a standard error of 0.7 points


def read_validated(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, dtype={"design": str, "coefficient": str, "meets_bar": "boolean"})


def _percent(share: float) -> str:
    return number(100 * share, 1)


def _span(shares: pd.Series) -> str:
    return " to ".join(dict.fromkeys(map(_percent, (shares.min(), shares.max())))) + "%"


def verdict(table: pd.DataFrame) -> str:
    """In how many designs the primary row meets the bar, and which fall short."""
    judged = table[table["meets_bar"].notna()]
    if judged.empty:
        return "The primary row's assumptions hold in no design, so none is judged."
    met = judged.groupby("design", sort=False)["meets_bar"].all()
    text = (
        f"The primary row meets the bar in {met.sum()} of the {plural(len(met), 'design')} where "
        f"its assumptions hold, and covers {_span(judged['coverage'])} there."
    )
    if not met.all():
        text += f" It falls short in {', '.join(met.index[~met.to_numpy(bool)])}."
    if (fewest := (judged["n_used"] + judged["n_failed"]).min()) < _ENOUGH:
        text += f" With only {fewest} replications, chance decides much of that."
    return text


def report_data(table: pd.DataFrame, designs: Mapping[str, Mapping[str, Any]]) -> dict[str, Any]:
    """All the text of the report that follows from the results."""
    doubted = table[(table["role"] == PRIMARY) & ~table["assumptions_hold"]]
    return {
        "verdict": verdict(table),
        "otherwise": f"Where they do not hold, it covers {_span(doubted['coverage'])}."
        if len(doubted)
        else "",
        "bar": {
            "coverage": _percent(LEAST_COVERAGE),
            "bias": f"{MOST_BIAS:g}",
            "failures": f"{100 * MOST_FAILURES:g}",
        },
        "designs": [
            {"name": name, **designs[str(name)], "rows": _rows(rows)}
            for name, rows in table.groupby("design", sort=False)
        ],
    }


def _rows(rows: pd.DataFrame) -> list[dict[str, Any]]:
    """One design's rows, by effect, and with the primary one first."""
    order = {name: place for place, name in enumerate(rows["coefficient"].unique())}
    ranked = sorted(
        rows.to_dict("records"), key=lambda r: (order[r["coefficient"]], r["role"] != PRIMARY)
    )
    return [
        {
            "primary": row["role"] == PRIMARY,
            "cells": [
                row["coefficient"],
                row["method"],
                row["role"] + f" in {row['role_share']:.0%}" * (row["role_share"] < 1),
                "hold" if row["assumptions_hold"] else "fail",
                *(number(row[key]) for key in ("true_value", "bias", "mc_sd", "se")),
                f"{_percent(row['coverage'])} ({_percent(row['coverage_mcse'])})",
                f"{row['n_failed']:,}",
                "" if pd.isna(row["meets_bar"]) else "met" if row["meets_bar"] else "missed",
            ],
        }
        for row in ranked
    ]
