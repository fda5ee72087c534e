"""Whether a design is drawn and analyzed as a table of counts, or unit by unit."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from rctimpute.estimation.families import FAMILIES
from rctimpute.methods.tally import MOST_CELLS
from rctimpute.simulation.laws import Design, grid_of


def why_no_baseline_table(design: Design) -> str | None:
    """What keeps the covariates, their missingness and the arm from being a table."""
    grid, missingness = grid_of(design), design["missingness"]
    if 0 in grid.levels:
        return f"{grid.covariates[grid.levels.index(0)]} is a number"
    patterns = 2 ** len(missingness) if isinstance(missingness, Mapping) else len(missingness) + 1
    if (cells := math.prod(grid.levels) * patterns) > MOST_CELLS:
        return f"its table would have {cells:,} cells, and the limit is {MOST_CELLS:,}"
    return None


def _why_no_table(design: Design) -> str | None:
    if FAMILIES[design["family"]].holds != "two levels":
        return "the outcome is not binary"
    if grid_of(design).arms > 2:
        return "there are more than two arms"
    if design["impute_outcome"] and "missing_outcomes" in design:
        return "outcomes are imputed"
    return why_no_baseline_table(design)


@dataclass(frozen=True)
class Route:
    obstacle: str | None  # to the saturated model, which needs the analyzed units to be a table
    imputation_model: str
    drawn_as_units: bool

    @classmethod
    def of(cls, design: Design) -> "Route":
        obstacle = _why_no_table(design)
        model = design.get("imputation_model", "chained" if obstacle else "saturated")
        return cls(obstacle, model, bool(obstacle) or "missing_outcomes" in design)

    @property
    def one_by_one(self) -> bool:
        """Whether each trial is analyzed as a real one is, or else a block of tables at once."""
        return self.drawn_as_units or self.imputation_model != "saturated"
