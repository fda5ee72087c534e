"""All that an analysis found, as plain data that can be stored and rendered later."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from rctimpute.files import json_rows
from rctimpute.trials.stored import upgraded
from rctimpute.trials.summary.contents import OverVisits, Summary
from rctimpute.units import Meaning

COLUMNS = [
    *("method", "restriction", "term", "estimate", "se", "ci_low", "ci_high", "df", "fmi", "n"),
    *("p_value", "interval", "odds_ratio", "odds_ratio_low", "odds_ratio_high"),
    *("risk_ratio", "risk_ratio_low", "risk_ratio_high", "r_hat", "ess", "missingness_odds_ratio"),
]
"""Every analysis starts with these. Other ratios and `outcome_shift` follow where they apply."""
VISIT_COLUMNS = ["visit", "dropout", "dropout_variance"]
LAST_COLUMNS = ["role", "mc_error"]
TILTED, SHIFTED = "tilted", "shifted"
RunRecord = dict[str, Any]
"""What a method did: the fields of its `Record`, with `method`, `restriction` and `function` as in
the registry, and the worst `r_hat` and `ess` of its chains."""


def run_name(method: str, restriction: str) -> str:
    return f"{method} ({restriction})" if restriction else method


@dataclass(frozen=True)
class Findings:
    """The results of one analysis. Stored findings may lack the fields that have a default."""

    model: str
    treatment: str
    arms: list[str]  # the control first
    effects: list[str]  # the terms that are about the treatment
    meanings: dict[str, dict[str, Any]]  # by term, the fields of a `Meaning`
    imputations: int
    firth: bool
    degrees_of_freedom: str
    estimates: pd.DataFrame
    patterns: pd.DataFrame
    notes: list[str]
    warnings: list[str]
    failures: dict[str, str]
    # Each of these two has `method`, `term`, `compares`, `grid_size` and `tipping_points`.
    # A shift has `curves` too: the tipping points at each `dropout` and `second_shift`, which is
    # that of the arm in `second_compares`.
    sensitivity: dict[str, Any]
    outcome_shift: dict[str, Any] = field(default_factory=dict)
    family: str = "binary"
    imputation_model: str = "saturated"
    se: str = "model"  # or "robust" or "cluster"
    confidence: float = 0.95
    arm_terms: list[str] = field(default_factory=list)  # each arm's contrast with the control
    nothing_missing: bool = False
    restrictions_agree: bool = False  # as they must unless a covariate and another column have gaps
    # By effect, what its primary row estimates and assumes. Without it, rows have no roles.
    primary: dict[str, str] = field(default_factory=dict)
    advice: dict[str, str] = field(default_factory=dict)  # "recommended" or "comparison", by method
    runs: list[RunRecord] = field(default_factory=list)
    visits: OverVisits | None = None
    summary: Summary | None = None

    def meaning(self, term: str) -> Meaning:
        return Meaning(**self.meanings[term])

    def rows(self, term: str, scan: str | None = None, dropout: str = "") -> pd.DataFrame:
        """A term's estimates by every method, or along the grid of TILTED or SHIFTED.

        With visits, they are those at the main visit, under the first assumption or `dropout`.
        """
        frame = self.estimates
        if self.visits:
            frame = frame[frame["visit"] == self.visits["main"]]
            frame = frame[frame["dropout"] == (dropout or self.visits["dropout"][0])]
        chosen = frame["restriction"].isin([scan] if scan else [TILTED, SHIFTED])
        return frame[(frame["term"] == term) & (chosen == bool(scan))]

    def shown_name(self, method: str) -> str:
        """With visits and every covariate, a single fit is named for how it treats dropout."""
        single = self.visits and any(
            r["method"] == method and r["imputations"] == 1 for r in self.runs
        )
        return (self.visits and single and self.visits["single_fit"]) or method

    @property
    def has_effect(self) -> bool:
        """Whether any method has a finite estimate for any arm."""
        return any(self.rows(term)["estimate"].notna().any() for term in self.arm_terms)

    def as_json(self) -> dict[str, Any]:
        """Plain data. JSON has no infinity, so a normal interval's degrees of freedom are null."""
        finite = self.estimates.replace([np.inf, -np.inf], np.nan)
        return vars(self) | {"estimates": json_rows(finite), "patterns": json_rows(self.patterns)}

    @classmethod
    def from_json(cls, value: dict[str, Any]) -> "Findings":
        """The findings that `as_json` gave, in this release or an earlier one."""
        estimates = pd.DataFrame(value["estimates"])
        estimates = estimates.astype(
            dict.fromkeys(estimates.columns[estimates.isna().all()], float)
        )
        estimates.loc[estimates["df"].isna() & estimates["estimate"].notna(), "df"] = np.inf
        tables = {"estimates": estimates, "patterns": pd.DataFrame(value["patterns"])}
        return cls(**(value if "meanings" in value else upgraded(value)) | tables)
