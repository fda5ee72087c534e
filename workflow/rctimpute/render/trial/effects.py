"""A term in its family's language: what it measures, between whom, and on which scale."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from rctimpute.errors import capital
from rctimpute.estimation.dropout import ASSUMPTIONS
from rctimpute.estimation.families import FAMILIES
from rctimpute.render.table import number, percent, significant
from rctimpute.trials.findings import SHIFTED, TILTED, Findings

MOST_SHOWN = 12


@dataclass(frozen=True)
class Effect:
    term: str
    kind: str  # as in `Meaning`
    measure: str  # as in "hazard ratio"
    contrast: str  # as in "arm = Active against Placebo"
    is_ratio: bool  # and so is estimated as its logarithm
    digits: int
    ci: str  # as in "95% CI"

    @property
    def compares_arms(self) -> bool:
        """Such effects can share an axis with the others of their measure."""
        return self.kind in ("contrast", "marginal")

    @property
    def title(self) -> str:
        return f"{capital(self.measure)} for {self.contrast}"

    def shown(self, estimates: Any) -> Any:
        """Estimates on the scale on which they are reported."""
        return np.exp(np.clip(estimates, -700, 700)) if self.is_ratio else estimates

    def value(self, estimate: float) -> str:
        shown = float(self.shown(estimate))
        extreme = self.is_ratio and (shown < 10.0 ** (1 - self.digits) or shown > 1e4)
        return f"{shown:#.2g}" if extreme else number(shown, self.digits)

    def interval(self, row: Any) -> str:
        return f"{self.value(row.ci_low)} to {self.value(row.ci_high)}"


def effect_of(findings: Findings, term: str, logs: bool = False, at_main: bool = True) -> Effect:
    """How a term is described. With `logs`, a ratio is given as its logarithm."""
    meaning = findings.meaning(term)
    ratio, measure = meaning.ratio, meaning.ratio or meaning.measure
    arm = f"{findings.treatment} = {findings.arms[meaning.arm or 0]}"
    contrast = f"{arm} against {findings.arms[0]}"
    if meaning.kind == "contrast":
        measure += " of a higher level" * (FAMILIES[findings.family].holds == "ordered levels")
        contrast += ", with its modifiers at their reference levels or at 0" * meaning.at_reference
    elif meaning.kind == "marginal":
        contrast += f", where {meaning.group}" * bool(meaning.group)
    elif meaning.kind == "interaction":
        measure = f"ratio of {ratio}s" if ratio else "difference between effects"
        contrast = f"the interaction {term}"
    elif meaning.kind == "slope":
        measure, contrast = ratio or "slope", f"{meaning.covariates} within {arm}"
    else:
        contrast = term
    if findings.visits and at_main:
        main = findings.visits["main"]
        contrast += f" at {'visit ' * (not any(map(str.isalpha, main)))}{main}"
    measure = "marginal " * (meaning.kind == "marginal") + "log " * bool(ratio and logs) + measure
    se, is_ratio = findings.rows(term)["se"], bool(ratio) and not logs
    digits = max(decimals(se, 2), 2) if is_ratio else decimals(se, 3)
    ci = f"{percent(findings.confidence)} CI"
    return Effect(term, meaning.kind, measure, contrast, is_ratio, digits, ci)


def decimals(spreads: pd.Series, figures: int) -> int:
    """The decimals that show a typical spread to this many figures."""
    known = spreads[spreads > 0]
    return (
        min(max(figures - 1 - math.floor(math.log10(known.median())), 0), 10) if len(known) else 2
    )


def shown_effects(findings: Findings) -> tuple[list[Effect], list[Effect]]:
    """The effects that get a panel, and the rest. Every arm has one, and interactions come last."""
    effects = [effect_of(findings, term) for term in findings.effects]
    ranked = sorted(effects, key=lambda effect: not effect.compares_arms)
    # Marginal effects come in pairs, and half of one is not shown.
    odd = len(findings.arm_terms) % 2
    chosen = ranked[: max(MOST_SHOWN + odd, len(findings.arm_terms))]
    return [e for e in effects if e in chosen], [e for e in effects if e not in chosen]


@dataclass(frozen=True)
class ScanView:
    """A sensitivity analysis or a shift of outcomes, ready to be shown."""

    rows: pd.DataFrame
    column: str  # the grid
    log: bool
    heading: str
    axis: str
    method: str
    effect: Effect
    tipping_points: list[float]
    verdict: str
    plane: pd.DataFrame | None = None  # for two arms' shifts, the rows at every pair
    second_axis: str = ""

    @property
    def span(self) -> str:
        grid = self.rows[self.column]
        return f"from {significant(grid.min())} to {significant(grid.max())}"


def scans(findings: Findings, logs: bool = False) -> list[ScanView]:
    """The scans that were asked for, each with its verdict on a tipping point."""
    kinds = (
        (findings.sensitivity, TILTED, "missingness_odds_ratio", "Missingness OR",
         "odds ratio of {} (1 is ICIN)", "a missingness odds ratio"),
        (findings.outcome_shift, SHIFTED, "outcome_shift", "Shift",
         "shift in {}" + " (0 is MAR)" * (not findings.visits), "a shift"),
    )  # fmt: skip
    found = []
    # With visits, a shift has a curve under each assumption on dropout.
    each = ((c, kind) for kind in kinds if kind[0] for c in kind[0].get("curves", [kind[0]]))
    for curve, (plan, label, column, heading, axis, unit) in each:
        if curve.get("second_shift"):
            continue
        dropout, points = curve.get("dropout", ""), curve["tipping_points"]
        rows, plane = findings.rows(plan["term"], label, dropout), None
        rows = rows if column in rows else rows.assign(**{column: 0.0})
        if plan.get("second_compares") and len(rows):
            rows, plane = rows[rows["second_shift"] == 0], rows
        effect = effect_of(findings, plan["term"], logs)
        asked, none = plan["grid_size"], int(effect.is_ratio)
        lost = asked - len(rows.dropna(subset=["ci_low", "ci_high"]))
        if points:
            listed = " and ".join(map(significant, points))
            verdict = f"Tipping point: the interval gains or loses {none} at {unit} of {listed}."
        elif lost:
            verdict = f"Tipping point not determined: {lost} of {asked} fits gave no interval."
        else:
            verdict = (
                f"No tipping point: within this range, the interval neither gains nor loses {none}."
            )
        if plane is not None:
            covers = plane["ci_low"] * plane["ci_high"] <= 0
            tips = "does" if covers.nunique() > 1 else "does not"
            verdict += f" That is with the other arm unshifted. With both shifted, it {tips} tip."
        method = f"{plan['method']} under {ASSUMPTIONS[dropout]}" if dropout else plan["method"]
        if findings.shown_name(plan["method"]) != plan["method"]:
            method = method.replace(plan["method"], "MMRM imputation")
        described = (heading, axis.format(plan["compares"]), method, effect, points, verdict)
        second = f"shift in {plan.get('second_compares')}"
        found.append(ScanView(rows, column, label == TILTED, *described, plane, second))
    return found
