"""How a trial's terms, rows and grids are named and ordered, in tables and figures alike."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from rctimpute.estimation.families import FAMILIES
from rctimpute.trials.findings import COMPARISON, RECOMMENDED, SHIFTED, TILTED, Findings

RESTRICTION_NAMES = {"icin": "ICIN", "mar": "MAR", "mar-onestep": "MAR (one step)"}
_GROUPS = {RECOMMENDED: "Recommended:", "": "Others:", COMPARISON: "For comparison only:"}


def is_marginal(findings: Findings, term: str) -> bool:
    return term.startswith(FAMILIES[findings.family].marginal) and term not in findings.main_terms


def describe_term(findings: Findings, term: str) -> str:
    if is_marginal(findings, term):
        effect, _, group = term.partition(" | ")
        return f"Marginal {effect}" + (f" where {group}" if group else "")
    if term not in findings.main_terms:
        return f"Coefficient of {term}"
    coefficients = [effect for effect in findings.effects if not is_marginal(findings, effect)]
    return f"{FAMILIES[findings.family].coefficient.capitalize()} for {term}" + (
        " with its modifiers at their reference levels, or at 0"
        if coefficients != findings.main_terms
        else ""
    )


def advised_rows(findings: Findings, term: str) -> list[tuple[str, pd.DataFrame]]:
    """A term's rows in titled groups: the recommended first, or without advice as in Table 4."""
    rows = findings.rows(term)
    if findings.nothing_missing and len(rows) > 1:
        # The single fits come last, and all have the same estimate.
        plain = rows[rows["interval"] == "wald"] if "wald" in set(rows["interval"]) else rows
        return [("", plain.tail(1).assign(method="Any", restriction=""))]
    if not findings.advice:
        return [("", group) for _, group in rows.groupby("restriction", sort=False)] or [("", rows)]
    advice = rows["method"].map(findings.advice).fillna("")
    groups = [(title, rows[advice == key]) for key, title in _GROUPS.items()]
    return [group for group in groups if len(group[1])] or [("", rows)]


@dataclass(frozen=True)
class Scan:
    """A sensitivity analysis or a shift of outcomes, ready to be shown."""

    rows: pd.DataFrame
    column: str  # the grid
    log: bool
    heading: str
    axis: str
    method: str
    term: str
    tipping_points: list[float]
    verdict: str


def scans(findings: Findings, null: Callable[[str], int] = lambda _: 0) -> list[Scan]:
    """`null` gives the value of no effect, on the scale on which a term will be shown."""
    kinds = (
        (findings.sensitivity, TILTED, "missingness_odds_ratio", "Missingness OR",
         "odds ratio of {} (1 is ICIN)", "a missingness odds ratio"),
        (findings.outcome_shift, SHIFTED, "outcome_shift", "Shift",
         "shift in {} (0 is MAR)", "a shift"),
    )  # fmt: skip
    found = []
    for plan, label, column, heading, axis, unit in (kind for kind in kinds if kind[0]):
        rows, points = findings.rows(plan["term"], label), plan["tipping_points"]
        rows = rows if column in rows else rows.assign(**{column: 0.0})
        asked, none = plan["grid_size"], null(plan["term"])
        lost = asked - len(rows.dropna(subset=["ci_low", "ci_high"]))
        if points:
            listed = " and ".join(f"{point:.3g}" for point in points)
            verdict = f"Tipping point: the interval gains or loses {none} at {unit} of {listed}."
        elif lost:
            verdict = f"Tipping point not determined: {lost} of {asked} fits gave no interval."
        else:
            verdict = (
                f"No tipping point: within this range, the interval neither gains nor loses {none}."
            )
        described = (heading, axis.format(plan["compares"]), plan["method"], plan["term"])
        found.append(Scan(rows, column, label == TILTED, *described, points, verdict))
    return found
