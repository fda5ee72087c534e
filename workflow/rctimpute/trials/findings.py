"""All that an analysis found, as plain data that can be stored and rendered later."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from rctimpute.files import json_rows
from rctimpute.trials.background import Background

COLUMNS = [
    *("method", "restriction", "term", "estimate", "se", "ci_low", "ci_high", "df", "fmi", "n"),
    *("p_value", "interval", "odds_ratio", "odds_ratio_low", "odds_ratio_high"),
    *("risk_ratio", "risk_ratio_low", "risk_ratio_high", "r_hat", "ess", "missingness_odds_ratio"),
]
"""Every analysis has these. Other ratios, and `outcome_shift`, follow where they apply."""
TILTED, SHIFTED = "tilted", "shifted"
RECOMMENDED, COMPARISON = "recommended", "comparison"
_NOT_FLOAT = {"method", "restriction", "term", "interval", "n"}


def run_name(method: str, restriction: str) -> str:
    return f"{method} ({restriction})" if restriction else method


def ratio_column(ratio: str) -> str:
    return ratio.replace(" ", "_")


@dataclass(frozen=True)
class Findings:
    """A field with a default may be absent from stored findings, where the default was the rule."""

    model: str
    treatment: str
    effects: list[str]  # the terms that are about the treatment
    imputations: int
    firth: bool
    degrees_of_freedom: str
    estimates: pd.DataFrame
    patterns: pd.DataFrame
    notes: list[str]
    warnings: list[str]
    failures: dict[str, str]
    # Each of these two has `method`, `term`, `compares`, `grid_size` and `tipping_points`.
    sensitivity: dict[str, Any]
    outcome_shift: dict[str, Any] = field(default_factory=dict)
    family: str = "binary"
    imputation_model: str = "saturated"
    se: str = "model"  # or "robust" or "cluster"
    arm_terms: list[str] = field(default_factory=list)  # empty if `treatment` is the only one
    nothing_missing: bool = False
    advice: dict[str, str] = field(default_factory=dict)  # RECOMMENDED or COMPARISON, by method
    background: Background | None = None

    @property
    def main_terms(self) -> list[str]:
        return self.arm_terms or [self.treatment]

    def rows(self, term: str, scan: str | None = None) -> pd.DataFrame:
        """A term's estimates by every method, or along the grid of TILTED or SHIFTED."""
        frame = self.estimates
        chosen = frame["restriction"].isin([scan] if scan else [TILTED, SHIFTED])
        return frame[(frame["term"] == term) & (chosen == bool(scan))]

    @property
    def has_effect(self) -> bool:
        return any(self.rows(term)["estimate"].notna().any() for term in self.main_terms)

    def as_json(self) -> dict[str, Any]:
        """JSON has no infinity, so the degrees of freedom of a normal interval are null."""
        finite = self.estimates.replace([np.inf, -np.inf], np.nan)
        return vars(self) | {"estimates": json_rows(finite), "patterns": json_rows(self.patterns)}

    @classmethod
    def from_json(cls, value: dict[str, Any]) -> "Findings":
        estimates = pd.DataFrame(value["estimates"])
        estimates = estimates.astype({name: float for name in estimates if name not in _NOT_FLOAT})
        estimates.loc[estimates["df"].isna() & estimates["estimate"].notna(), "df"] = np.inf
        return cls(**value | {"estimates": estimates, "patterns": pd.DataFrame(value["patterns"])})
