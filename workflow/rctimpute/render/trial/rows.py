"""Which of an effect's rows are shown, in what order and under what names."""

from typing import Any

import pandas as pd

from rctimpute.methods.roles import COMPARISON, PRIMARY, SUPPORTING
from rctimpute.trials.findings import TILTED, Findings, RunRecord, run_name

RESTRICTION_NAMES = {"icin": "ICIN", "mar": "MAR", "mar-onestep": "MAR, one step"}
TITLES = {PRIMARY: "Primary", SUPPORTING: "Supporting", COMPARISON: "For comparison"}
ANY = "Any method"


def run_label(method: str, restriction: str) -> str:
    return run_name(method, RESTRICTION_NAMES.get(restriction, ""))


def grouped_rows(findings: Findings, term: str) -> list[tuple[str, pd.DataFrame]]:
    """An effect's rows by role, under titles, without those that cannot differ from another.

    Findings that have no roles are grouped by restriction, as in the paper's Table 4.
    """
    rows = findings.rows(term)
    if not findings.primary:
        rows = rows.assign(role="")
        return [("", group) for _, group in rows.groupby("restriction", sort=False)] or [("", rows)]
    if findings.nothing_missing and len(rows) > 1:
        return [("", rows[rows["role"] == PRIMARY].assign(method=ANY, restriction=""))]
    rows = rows.assign(method=rows["method"].map(findings.shown_name))
    if findings.restrictions_agree:
        rows = rows.drop_duplicates(["method", "n"]).assign(restriction="")
    if len(findings.patterns) == 1 and not findings.visits:  # Only outcomes can be missing.
        rows = rows[rows["role"] != COMPARISON]
    groups = [(title, rows[rows["role"] == role]) for role, title in TITLES.items()]
    return [group for group in groups if len(group[1])]


def shown_rows(findings: Findings, term: str) -> pd.DataFrame:
    """The same rows as one frame, so that the primary one is first."""
    return pd.concat(rows for _, rows in grouped_rows(findings, term))


def shown_runs(findings: Findings) -> list[RunRecord]:
    """The records of the rows that are shown, and of any grid."""
    names = {name for term in findings.effects for name in shown_rows(findings, term)["method"]}
    runs = [
        run
        for run in findings.runs
        if findings.shown_name(run["method"]) in names or run["restriction"] == TILTED
    ]
    if findings.restrictions_agree:
        first = {(run["method"], run["restriction"] == TILTED): run for run in reversed(runs)}
        runs = [run for run in runs if run in first.values()]
    return runs


def records(rows: pd.DataFrame) -> list[Any]:
    return list(rows.itertuples())


def by_interval(findings: Findings) -> dict[str, list[str]]:
    """The methods that are shown, by kind of interval: "pooled", "profile", "student" or "wald"."""
    rows = shown_rows(findings, findings.arm_terms[0]).dropna(subset="estimate").sort_index()
    student = (rows["interval"] == "wald") & (rows["df"] < float("inf"))
    kinds = rows["interval"].mask(student, "student")
    return {
        str(kind): list(own.unique()) for kind, own in rows["method"].groupby(kinds, sort=False)
    }
