"""A term in its family's language: what it measures, between whom, and on which scale."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from rctimpute.estimation.families import FAMILIES
from rctimpute.render.table import number
from rctimpute.render.trial.labels import RESTRICTION_NAMES, Scan, is_marginal, scans
from rctimpute.trials.findings import Findings, run_name

MOST_SHOWN = 12


@dataclass(frozen=True)
class Effect:
    term: str
    measure: str  # as in "hazard ratio"
    contrast: str  # as in "arm = Active against Placebo"
    is_ratio: bool  # and so is estimated as its logarithm
    digits: int
    comparable: bool  # with the others of its measure, so that they can share an axis

    def shown(self, estimates: Any) -> Any:
        return np.exp(np.clip(estimates, -700, 700)) if self.is_ratio else estimates

    def value(self, estimate: float) -> str:
        shown = float(self.shown(estimate))
        tiny = self.is_ratio and shown < 10.0 ** (1 - self.digits)
        return f"{shown:#.2g}" if tiny else number(shown, self.digits)

    def interval(self, row: Any) -> str:
        return f"{self.value(row.ci_low)} to {self.value(row.ci_high)}"


def effect_of(findings: Findings, term: str) -> Effect:
    family, arms = FAMILIES[findings.family], _contrasts(findings)
    ratio, comparable = family.ratio, True
    if term in findings.main_terms:
        measure, contrast = ratio or family.coefficient, arms[findings.main_terms.index(term)][1]
        measure += " of a higher level" * (family.holds == "ordered levels")
        if any(
            e not in findings.main_terms and not is_marginal(findings, e) for e in findings.effects
        ):
            contrast += ", with its modifiers at their reference levels or at 0"
    elif is_marginal(findings, term):
        kind = next(kind for kind in family.marginal if term.startswith(kind))
        ratio, rest = kind if kind.startswith("log ") else None, term.removeprefix(kind)
        mark, contrast = next(
            ((mark, text) for mark, text in arms if f"{rest} | ".startswith(f"{mark} | ")), arms[0]
        )
        group = rest.removeprefix(mark).removeprefix(" | ")
        measure = f"marginal {kind.removeprefix('log ')}"
        contrast += f", where {group}" if group else ""
    elif term in findings.effects:
        measure = f"ratio of {ratio}s" if ratio else "difference between effects"
        contrast, comparable = f"Interaction {term}", False
    else:
        measure, contrast, comparable = ratio or "coefficient", term, False
    se = findings.rows(term)["se"]
    digits = max(decimals(se, 2), 2) if ratio else decimals(se, 3)
    return Effect(term, measure, contrast, bool(ratio), digits, comparable)


def _contrasts(findings: Findings) -> list[tuple[str, str]]:
    """For each arm but the control, how a marginal effect's name marks it, and its description."""
    if findings.background is None:
        return [(term.removeprefix(findings.treatment), term) for term in findings.main_terms]
    control, *others = findings.background["arms"]
    return [
        (f"[{arm}]" * (len(others) > 1), f"{findings.treatment} = {arm} against {control}")
        for arm in others
    ]


def decimals(spreads: pd.Series, figures: int) -> int:
    """The decimals that show a typical spread to this many figures."""
    known = spreads[spreads > 0]
    return (
        min(max(figures - 1 - math.floor(math.log10(known.median())), 0), 10) if len(known) else 2
    )


def shown_effects(findings: Findings) -> tuple[list[Effect], list[Effect]]:
    """Those that get a panel, and the rest. Every arm has one, and interactions are the last to."""
    effects = [effect_of(findings, term) for term in findings.effects]
    ranked = sorted(effects, key=lambda effect: not effect.comparable)
    # Marginal effects come in pairs, and half of one is not shown.
    odd = len(findings.main_terms) % 2
    chosen = ranked[: max(MOST_SHOWN + odd, len(findings.main_terms))]
    return [e for e in effects if e in chosen], [e for e in effects if e not in chosen]


def shown_scans(findings: Findings) -> list[tuple[Scan, Effect]]:
    found = scans(findings, lambda term: int(effect_of(findings, term).is_ratio))
    return [(scan, effect_of(findings, scan.term)) for scan in found]


def run_label(method: str, restriction: str) -> str:
    name = RESTRICTION_NAMES.get(restriction, "")
    return run_name(method, name.replace(" (", ", ").removesuffix(")"))


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]
