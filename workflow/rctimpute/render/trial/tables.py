"""A trial's findings as tables, for the terminal, a notebook, LaTeX and the report alike."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from rctimpute.errors import capital
from rctimpute.methods.roles import COMPARISON
from rctimpute.render.formats import to_text, wrap
from rctimpute.render.table import Section, Table, number, significant
from rctimpute.render.trial.effects import Effect, ScanView, decimals, effect_of, scans
from rctimpute.render.trial.rows import (
    TITLES,
    by_interval,
    grouped_rows,
    records,
    run_label,
    shown_rows,
)
from rctimpute.render.trial.visits import further_groups, interval_note
from rctimpute.trials.findings import Findings
from rctimpute.trials.sensitivity import tipping_points

MOST_PATTERNS = 12
MOST_COMPARED = 24  # rows for comparison that a screen takes, over all the effects
_DEGREES = {"rubin": "Rubin's (1987)", "barnard-rubin": "Barnard and Rubin's"}
_ERRORS = {
    "robust": "Standard errors are robust.",
    "cluster": "Standard errors are cluster-robust (CR2), with Bell and McCaffrey's degrees of "
    "freedom.",
}

Cells = dict[str, Callable[[Any], str]]
"""Each column's heading, and what writes a row's cell in it."""


def p_value(value: float) -> str:
    return "<0.001" if value < 0.001 else number(value)


def _columns(effect: Effect, rows: pd.DataFrame) -> Cells:
    digits = decimals(rows["se"], 3)
    ratio = capital(effect.measure) if len(effect.measure) < 14 else "Ratio"
    tests: Cells = {
        effect.ci: lambda r: "–" if np.isnan(r.estimate) else effect.interval(r),
        "p": lambda r: p_value(r.p_value),
    }
    columns: Cells
    if effect.is_ratio:
        columns = {ratio: lambda r: effect.value(r.estimate), **tests}
        columns["Log ratio (SE)"] = lambda r: (
            f"{number(r.estimate, digits)} ({number(r.se, digits)})"
        )
    else:
        columns = {"Estimate": lambda r: effect.value(r.estimate)}
        columns |= {"SE": lambda r: number(r.se, digits), **tests}
    if np.isfinite(rows["df"]).any():
        columns["df"] = lambda r: (
            "" if np.isinf(r.df) else ">99999" if r.df > 99999 else number(r.df, 0)
        )
    if rows["fmi"].notna().any():
        columns["FMI"] = lambda r: "" if np.isnan(r.fmi) else number(r.fmi)
    return columns | {"n": lambda r: f"{r.n:,}"}


def _section(title: str, names: Iterable[str], rows: pd.DataFrame, columns: Cells) -> Section:
    named = zip(names, records(rows), strict=True)
    return Section(title, [[name, *(write(r) for write in columns.values())] for name, r in named])


def effect_tables(
    findings: Findings, effects: Iterable[Effect], compare: bool = True
) -> list[Table]:
    """A table for each effect. A primary row's sentence stands under the first it fits."""
    tables, said = [], {""}
    for effect in effects:
        groups = grouped_rows(findings, effect.term)
        groups = [group for group in groups if compare or group[0] != TITLES[COMPARISON]]
        columns = _columns(effect, pd.concat(rows for _, rows in groups))
        sections = [
            _section(title, map(run_label, rows["method"], rows["restriction"]), rows, columns)
            for title, rows in groups
        ]
        sentence = findings.primary.get(effect.term, "")
        notes = [sentence] * (sentence not in said)
        tables.append(Table(f"{effect.title}.", ["Method", *columns], sections, notes=notes))
        said.add(sentence)
    return tables


def visit_tables(findings: Findings, terms: Iterable[str]) -> list[Table]:
    """For each term, the primary method at every visit and under every assumption on dropout."""
    tables = []
    for term in terms if findings.visits else ():
        effect, groups = effect_of(findings, term, at_main=False), further_groups(findings, term)
        columns = _columns(effect, pd.concat(rows for _, rows in groups))
        del columns["n"]
        sections = [_section(title, rows["name"], rows, columns) for title, rows in groups]
        tables.append(Table(f"{effect.title}, by the primary method.", ["", *columns], sections))
    return tables


def scan_table(scan: ScanView) -> Table:
    if scan.plane is not None:
        return _map_table(scan, scan.plane)
    columns = _columns(scan.effect, scan.rows)
    body = _section("", map(significant, scan.rows[scan.column]), scan.rows, columns)
    caption = f"{scan.effect.title}, by {scan.method}, at each {scan.axis}."
    return Table(caption, [scan.heading, *columns], [body], notes=[scan.verdict])


def _map_table(scan: ScanView, plane: pd.DataFrame) -> Table:
    """For each shift of the second arm, the effect with no other, and where the first's tips it."""
    columns = _columns(scan.effect, plane)
    columns = {name: columns[name] for name in list(columns)[:4]}
    body, covers = [], plane["ci_low"] * plane["ci_high"] <= 0
    unshifted = covers[(plane[scan.column] == 0) & (plane["second_shift"] == 0)].any()
    for _, rows in plane.groupby("second_shift"):
        points = list(map(significant, tipping_points(rows, scan.column, log=False)))
        for r in records(rows[rows[scan.column] == 0]):
            cells = [significant(r.second_shift), *(f(r) for f in columns.values())]
            already = (r.ci_low * r.ci_high <= 0) != unshifted
            tips = "already" if already else " and ".join(points) or "none"
            body.append([*cells, tips])
    caption = f"{scan.effect.title} by {scan.method}, at each {scan.second_axis}."
    note = (
        "The estimates have no other shift. A tipping point is a further "
        f"{scan.axis}, {scan.span}, that changes the verdict."
    )
    return Table(caption, ["Shift", *columns, "Tipping point"], [Section("", body)], notes=[note])


def _method_notes(findings: Findings) -> list[str]:
    if findings.visits:
        return [f"Model: {findings.model}.", interval_note(findings)]
    rule = "barnard-rubin" if findings.se == "cluster" else findings.degrees_of_freedom
    kinds = {"profile": "profile likelihood", "student": "Student's t", "wald": "Wald"}
    single, texts = by_interval(findings), []
    if single.pop("pooled", None):
        texts.append(
            f"Rubin's rules on {findings.imputations} imputations, with {_DEGREES[rule]} degrees "
            "of freedom, for multiple imputation"
        )
    used = sorted(single, key=lambda kind: len(single[kind]))
    texts += [f"{kinds[kind]} for {', '.join(single[kind])}" for kind in used[:-1]]
    texts += [kinds[kind] + " for the rest" * bool(texts) for kind in used[-1:]]
    return [
        f"Model: {findings.model}.",
        *[f"Intervals: {'; '.join(texts)}."] * bool(texts),
        *filter(
            None, [_ERRORS.get(findings.se), "Every fit has Firth's penalty." * findings.firth]
        ),
    ]


def _tables(findings: Findings, compare: bool, under: int, notes: list[str]) -> list[Table]:
    """The effects, with `notes` under one of them, and then the scans."""
    logs = not findings.primary  # as in the paper's Table 4
    effects = [effect_of(findings, term, logs) for term in findings.effects]
    tables = effect_tables(findings, effects, compare)
    tables += visit_tables(findings, findings.effects)
    tables[under] = replace(tables[under], notes=tables[under].notes + notes)
    return tables + [scan_table(scan) for scan in scans(findings, logs)]


def result_tables(findings: Findings) -> list[Table]:
    """For a screen, from which many rows for comparison would push the primary ones."""
    roles = (shown_rows(findings, term)["role"] for term in findings.primary)
    compare = sum((each == COMPARISON).sum() for each in roles) <= MOST_COMPARED
    unshown = ["The other methods, which are for comparison, are in the CSV and the report."]
    return _tables(findings, compare, -1, _method_notes(findings) + unshown * (not compare))


def printed_tables(findings: Findings) -> list[Table]:
    """For a page, which has no terminal beside it: the notes and warnings go under the first."""
    notes = [*findings.notes, *_method_notes(findings), *cautions(findings)]
    return _tables(findings, True, 0, notes)


def patterns_table(findings: Findings) -> Table:
    patterns = findings.patterns.dropna(axis="columns")
    shown = patterns.loc[sorted({0, *patterns["n"].nlargest(MOST_PATTERNS).index})]
    body = [[str(cell) for cell in row] for row in shown.itertuples(index=False)]
    if len(rest := patterns.drop(shown.index)):
        body.append([f"({len(rest)} rarer)", *map(str, rest.drop(columns="missing").sum())])
    header = ["Missing", "Control", "Treated", "All", "Events"][: patterns.shape[1]]
    return Table("Patterns of missing covariates.", header, [Section("", body)])


def cautions(findings: Findings) -> list[str]:
    """The failures, with each reason once, and then the warnings."""
    by_reason: dict[str, list[str]] = {}
    for name, why in findings.failures.items():
        by_reason.setdefault(why, []).append(name)
    failed = [
        f"{', '.join(names)} could not be computed: {why}" for why, names in by_reason.items()
    ]
    return failed + [f"Warning: {text}" for text in findings.warnings]


def preamble(findings: Findings) -> str:
    """What is printed before the results: the notes, and the patterns of missing covariates."""
    notes = "".join(wrap(note, "  ") + "\n" for note in findings.notes)
    return f"{notes}\n{to_text(patterns_table(findings))}" if len(findings.patterns) > 1 else notes


def results_text(findings: Findings) -> str:
    return "\n".join(map(to_text, result_tables(findings)))


def cautions_text(findings: Findings) -> str:
    return "".join(wrap(text, "  ") + "\n" for text in cautions(findings))
