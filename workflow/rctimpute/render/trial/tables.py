"""A trial's findings as tables."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from rctimpute.estimation.families import FAMILIES
from rctimpute.render.formats import to_text, wrap
from rctimpute.render.table import Section, Table, interval, number
from rctimpute.render.trial.labels import (
    RESTRICTION_NAMES,
    Scan,
    advised_rows,
    describe_term,
    scans,
)
from rctimpute.trials.findings import Findings, ratio_column, run_name

MOST_PATTERNS = 12
_DEGREES = {"rubin": "Rubin's (1987)", "barnard-rubin": "Barnard and Rubin's"}
_ERRORS = {
    "robust": "Standard errors are robust.",
    "cluster": "Standard errors are cluster-robust (CR2), with Bell and McCaffrey's degrees of "
    "freedom.",
}


def _optional(value: float, digits: int) -> str:
    return number(value, digits) if np.isfinite(value) else ""


def _digits(rows: pd.DataFrame) -> int:
    """Three decimals, but at least three figures of a standard error and at most four."""
    se = rows["se"].median() if rows["se"].notna().any() else 0
    if not se > 0:
        return 3
    leading = math.floor(math.log10(se))
    return min(max(3, 2 - leading), max(3 - leading, 0), 10)


def _result_columns(findings: Findings, rows: pd.DataFrame) -> dict[str, Callable[[Any], str]]:
    digits = _digits(rows)
    columns: dict[str, Callable[[Any], str]] = {
        "Estimate": lambda r: number(r.estimate, digits),
        "SE": lambda r: number(r.se, digits),
        "95% CI": lambda r: interval(r.ci_low, r.ci_high, digits),
    }
    for ratio in filter(None, (FAMILIES[findings.family].ratio, "risk ratio")):
        column = ratio_column(ratio)
        if column in rows and rows[column].notna().any():
            initials = "".join(word[0] for word in ratio.upper().split())
            columns[initials] = lambda r, column=column: number(getattr(r, column), 2)  # type: ignore[misc]
    columns["p"] = lambda r: "<0.001" if r.p_value < 0.001 else number(r.p_value)
    if np.isfinite(rows["df"]).any():
        columns["df"] = lambda r: ">99999" if 99999 < r.df < np.inf else _optional(r.df, 0)
    if rows["fmi"].notna().any():
        columns["FMI"] = lambda r: _optional(r.fmi, 3)
    return columns | {"n": lambda r: str(r.n)}


def effect_table(findings: Findings, term: str) -> Table:
    groups = advised_rows(findings, term)
    columns = _result_columns(findings, pd.concat(rows for _, rows in groups))
    sections = [
        Section(
            title,
            [
                [
                    r.method,
                    RESTRICTION_NAMES.get(r.restriction, ""),
                    *(f(r) for f in columns.values()),
                ]
                for r in _records(rows)
            ],
        )
        for title, rows in groups
    ]
    caption = f"{describe_term(findings, term)}, in the model {findings.model}."
    return Table(caption, ["Method", "Restriction", *columns], sections, text_columns=2)


def _records(frame: pd.DataFrame) -> list[Any]:
    return list(frame.itertuples())


def scan_table(findings: Findings, scan: Scan) -> Table:
    columns = _result_columns(findings, scan.rows)
    body = [
        [f"{getattr(r, scan.column):.3g}", *(f(r) for f in columns.values())]
        for r in _records(scan.rows)
    ]
    caption = f"{describe_term(findings, scan.term)} by {scan.method}, against the {scan.axis}."
    return Table(caption, [scan.heading, *columns], [Section("", body)], notes=[scan.verdict])


def method_notes(findings: Findings) -> list[str]:
    rows = pd.concat(
        rows for _, rows in advised_rows(findings, findings.main_terms[0])
    ).sort_index()
    kinds = {
        "pooled": f"Rubin's rules on {findings.imputations} imputations, with "
        f"{_DEGREES['barnard-rubin' if findings.se == 'cluster' else findings.degrees_of_freedom]} "
        "degrees of freedom",
        "profile": "profile likelihood",
        "wald": "Student's t"
        if np.isfinite(rows["df"][rows["interval"] == "wald"]).any()
        else "Wald",
    }
    used = [
        kinds[str(kind)]
        + f" ({', '.join(group['method'].str.split('-').str[0].unique())})"
        * (len(group) < len(rows))
        for kind, group in rows.groupby("interval", sort=False)
    ]
    notes = [f"Intervals: {'; '.join(used)}."] if used else []
    notes += [_ERRORS[findings.se]] if findings.se in _ERRORS else []
    if findings.firth:
        notes.append("Every fit has Firth's penalty.")
    sampled = findings.estimates.dropna(subset="r_hat").iloc[
        : 0 if findings.nothing_missing else None
    ]
    for (method, restriction), group in sampled.groupby(["method", "restriction"], sort=False):
        notes.append(
            f"{run_name(str(method), str(restriction))}: R-hat at most {group['r_hat'].max():.3f}, "
            f"effective sample size at least {group['ess'].min():.0f}."
        )
    return notes


def _scan_tables(findings: Findings) -> list[Table]:
    return [scan_table(findings, scan) for scan in scans(findings)]


def result_tables(findings: Findings) -> list[Table]:
    """A table for each term that is about the treatment, then any sensitivity analysis."""
    *first, last = (effect_table(findings, term) for term in findings.effects)
    return [*first, replace(last, notes=method_notes(findings)), *_scan_tables(findings)]


def printed_tables(findings: Findings) -> list[Table]:
    """For a page, which has no terminal beside it: the notes and warnings go under the first."""
    first, *rest = (effect_table(findings, term) for term in findings.effects)
    notes = [*findings.notes, *method_notes(findings), *cautions(findings)]
    return [replace(first, notes=notes), *rest, *_scan_tables(findings)]


def patterns_table(findings: Findings) -> Table:
    patterns = findings.patterns.dropna(axis="columns")
    shown = patterns.loc[sorted({0, *patterns["n"].nlargest(MOST_PATTERNS).index})]
    body = [[str(cell) for cell in row] for row in shown.itertuples(index=False)]
    if len(rest := patterns.drop(shown.index)):
        body.append([f"({len(rest)} rarer)", *map(str, rest.drop(columns="missing").sum())])
    header = ["Missing", "Control", "Treated", "All", "Events"][: patterns.shape[1]]
    return Table("Patterns of missing covariates.", header, [Section("", body)])


def cautions(findings: Findings) -> list[str]:
    by_reason: dict[str, list[str]] = {}
    for name, why in findings.failures.items():
        by_reason.setdefault(why, []).append(name)
    failed = [
        f"{', '.join(names)} could not be computed: {why}" for why, names in by_reason.items()
    ]
    return failed + [f"Warning: {text}" for text in findings.warnings]


def preamble(findings: Findings) -> str:
    notes = "".join(wrap(note, "  ") + "\n" for note in findings.notes)
    return f"{notes}\n{to_text(patterns_table(findings))}" if len(findings.patterns) > 1 else notes


def results_text(findings: Findings) -> str:
    return "\n".join(map(to_text, result_tables(findings)))


def cautions_text(findings: Findings) -> str:
    return "".join(wrap(text, "  ") + "\n" for text in cautions(findings))
