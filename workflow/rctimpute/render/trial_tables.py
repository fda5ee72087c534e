"""A trial's findings as tables."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from rctimpute.estimation.standardization import LOG_RISK_RATIO, RISK_DIFFERENCE
from rctimpute.render.formats import to_text, wrap
from rctimpute.render.table import Section, Table, interval, number
from rctimpute.trials.findings import Findings, run_name

RESTRICTION_NAMES = {"icin": "ICIN", "mar": "MAR", "mar-onestep": "MAR (one step)"}
_DEGREES = {"rubin": "Rubin's (1987)", "barnard-rubin": "Barnard and Rubin's"}


def describe_term(findings: Findings, term: str) -> str:
    if term.startswith((RISK_DIFFERENCE, LOG_RISK_RATIO)):
        effect, _, group = term.partition(" | ")
        return f"Marginal {effect}" + (f" where {group}" if group else "")
    if term != findings.treatment:
        return f"Coefficient of {term}"
    interacts = any(":" in effect and " | " not in effect for effect in findings.effects)
    return f"Log odds ratio for {term}" + (
        " at its modifiers' reference levels" if interacts else ""
    )


def _optional(value: float, digits: int) -> str:
    return number(value, digits) if np.isfinite(value) else ""


def _result_columns(rows: pd.DataFrame) -> dict[str, Callable[[Any], str]]:
    digits = 4 if rows["term"].str.startswith(RISK_DIFFERENCE).all() else 3
    columns: dict[str, Callable[[Any], str]] = {
        "Estimate": lambda r: number(r.estimate, digits),
        "SE": lambda r: number(r.se, digits),
        "95% CI": lambda r: interval(r.ci_low, r.ci_high, digits),
    }
    if rows["odds_ratio"].notna().any():
        columns["OR"] = lambda r: number(r.odds_ratio, 2)
    if rows["risk_ratio"].notna().any():
        columns["RR"] = lambda r: number(r.risk_ratio, 2)
    return columns | {
        "p": lambda r: "<0.001" if r.p_value < 0.001 else number(r.p_value),
        "df": lambda r: ">99999" if 99999 < r.df < np.inf else _optional(r.df, 0),
        "FMI": lambda r: _optional(r.fmi, 3),
        "n": lambda r: str(r.n),
    }


def effect_table(findings: Findings, term: str) -> Table:
    rows = findings.rows(term)
    columns = _result_columns(rows)
    sections = [
        Section(
            "",
            [
                [
                    r.method,
                    RESTRICTION_NAMES.get(r.restriction, ""),
                    *(f(r) for f in columns.values()),
                ]
                for r in _records(group)
            ],
        )
        for _, group in rows.groupby("restriction", sort=False)
    ]
    caption = f"{describe_term(findings, term)}, in the model {findings.model}."
    return Table(caption, ["Method", "Restriction", *columns], sections, text_columns=2)


def _records(frame: pd.DataFrame) -> list[Any]:
    return list(frame.itertuples())


def sensitivity_table(findings: Findings) -> Table:
    plan = findings.sensitivity
    rows = findings.rows(plan["term"], tilted=True)
    columns = _result_columns(rows)
    body = [
        [f"{r.missingness_odds_ratio:.3g}", *(f(r) for f in columns.values())]
        for r in _records(rows)
    ]
    caption = (
        f"{describe_term(findings, plan['term'])} by {plan['method']}, against the odds ratio "
        f"of {plan['compares']} (1 is ICIN)."
    )
    return Table(
        caption, ["Missingness OR", *columns], [Section("", body)], notes=[tipping_note(findings)]
    )


def tipping_note(findings: Findings) -> str:
    points = " and ".join(f"{point:.3g}" for point in findings.sensitivity["tipping_points"])
    rows = findings.rows(findings.sensitivity["term"], tilted=True)
    known, asked = len(rows.dropna(subset=["ci_low", "ci_high"])), findings.sensitivity["grid_size"]
    if not points and known < asked:
        return f"Tipping point not determined: {asked - known} of {asked} fits gave no interval."
    if not points:
        return "No tipping point: within this range, the interval neither gains nor loses 0."
    return f"Tipping point: the interval gains or loses 0 at a missingness odds ratio of {points}."


def method_notes(findings: Findings) -> list[str]:
    rows = findings.rows(findings.treatment)
    kinds = {
        "pooled": f"Rubin's rules on {findings.imputations} imputations, with "
        f"{_DEGREES[findings.degrees_of_freedom]} degrees of freedom",
        "profile": "profile likelihood",
        "wald": "Wald",
    }
    used = [
        f"{kinds[str(kind)]} ({', '.join(group['method'].str.split('-').str[0].unique())})"
        for kind, group in rows.groupby("interval", sort=False)
    ]
    notes = [f"Intervals: {'; '.join(used)}."] if used else []
    if findings.firth:
        notes.append("Every fit has Firth's penalty.")
    sampled = findings.estimates.dropna(subset="r_hat")
    for (method, restriction), group in sampled.groupby(["method", "restriction"], sort=False):
        notes.append(
            f"{run_name(str(method), str(restriction))}: R-hat at most {group['r_hat'].max():.3f}, "
            f"effective sample size at least {group['ess'].min():.0f}."
        )
    return notes


def result_tables(findings: Findings) -> list[Table]:
    """A table for each term that is about the treatment, then any sensitivity analysis."""
    *first, last = (effect_table(findings, term) for term in findings.effects)
    tables = [*first, replace(last, notes=method_notes(findings))]
    return tables + ([sensitivity_table(findings)] if findings.sensitivity else [])


def printed_tables(findings: Findings) -> list[Table]:
    """For a page, which has no terminal beside it: the notes and warnings go under the first."""
    first, *rest = (effect_table(findings, term) for term in findings.effects)
    notes = [*findings.notes, *method_notes(findings), *cautions(findings)]
    extra = [sensitivity_table(findings)] if findings.sensitivity else []
    return [replace(first, notes=notes), *rest, *extra]


def patterns_table(findings: Findings) -> Table:
    body = [[str(cell) for cell in row] for row in findings.patterns.itertuples(index=False)]
    header = ["Missing", "Control", "Treated", "All", "Events"]
    return Table("Patterns of missing covariates.", header, [Section("", body)])


def cautions(findings: Findings) -> list[str]:
    failed = [f"{name} could not be computed: {why}" for name, why in findings.failures.items()]
    return failed + [f"Warning: {text}" for text in findings.warnings]


def preamble(findings: Findings) -> str:
    return "\n".join(
        [*(wrap(note, "  ") for note in findings.notes), "", to_text(patterns_table(findings))]
    )


def results_text(findings: Findings) -> str:
    return "\n".join(map(to_text, result_tables(findings)))


def cautions_text(findings: Findings) -> str:
    return "".join(wrap(text, "  ") + "\n" for text in cautions(findings))
