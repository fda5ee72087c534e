"""Verdicts on statements about a study, each of which puts a measure within a range."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

CLEAR = 3
"""A result this many Monte Carlo standard errors outside the range contradicts a claim."""
FEWEST = 50
"""With fewer replications, a Monte Carlo standard error is too rough to judge by."""
BLANK = re.compile(r"\{(\w+)\}")
"""In a study's answer, the place of one of its values."""


def select(table: pd.DataFrame, where: Mapping[str, Any]) -> pd.DataFrame:
    """The rows that have one of the listed values in each named column."""
    keep = np.ones(len(table), dtype=bool)
    for column, values in where.items():
        listed = values if isinstance(values, list) else [values]
        keep &= table[column].isin([str(value) for value in listed]).to_numpy()
    return table[keep]


def judge(measures: pd.DataFrame, claims: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    columns = "claim measure above below cells inside contradicting least least_mcse most most_mcse"
    rows = [_judge_one(measures, claim) for claim in claims]
    return pd.DataFrame(rows, columns=[*columns.split(), "verdict"])


def _judge_one(measures: pd.DataFrame, claim: Mapping[str, Any]) -> dict[str, Any]:
    cells = select(measures, {**claim.get("where", {}), "measure": claim["measure"]})
    row = {
        "claim": claim["says"],
        "measure": claim["measure"],
        "above": claim.get("above", np.nan),
        "below": claim.get("below", np.nan),
        "cells": len(cells),
    }
    replications = cells["n_used"] + cells["n_failed"] * (claim["measure"] == "failure_rate")
    known = cells[replications >= FEWEST].dropna(subset="value").sort_values("value")
    if known.empty:
        verdict = "undecided" if len(cells) else "not tested"
        return row | {"inside": 0, "contradicting": 0, "verdict": verdict}
    excess = np.maximum(
        claim.get("above", -np.inf) - known["value"], known["value"] - claim.get("below", np.inf)
    )
    inside, contradicting = int((excess <= 0).sum()), int((excess > CLEAR * known["mcse"]).sum())
    if inside == len(cells):
        verdict = "holds"
    elif contradicting:
        verdict = "holds in part" if inside else "does not hold"
    elif 2 * inside > len(cells) and len(known) == len(cells):
        verdict = "holds within Monte Carlo error"
    else:
        verdict = "undecided"
    return row | {
        "inside": inside,
        "contradicting": contradicting,
        "least": known["value"].iloc[0],
        "least_mcse": known["mcse"].iloc[0],
        "most": known["value"].iloc[-1],
        "most_mcse": known["mcse"].iloc[-1],
        "verdict": verdict,
    }
