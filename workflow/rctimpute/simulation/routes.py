"""Whether a design is drawn and analyzed as a table of counts, or unit by unit."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from rctimpute.methods.registry import METHODS
from rctimpute.methods.tally import table_obstacle
from rctimpute.simulation.laws import Design, grid_of

_NEED_UNITS = ("missing_outcomes", "clusters", "unmeasured", "auxiliary", "random_effects")


@dataclass(frozen=True)
class Route:
    obstacle: str | None  # to the saturated model, which needs the analyzed units to be a table
    imputation_model: str
    drawn_as_units: bool
    one_by_one: bool  # each trial is analyzed as a real one is, and not a block of tables at once

    @classmethod
    def of(cls, design: Design) -> "Route":
        if "pilot" in design:
            return cls(None, "auto", drawn_as_units=True, one_by_one=True)
        grid = grid_of(design)
        sizes = {name: grid.size(name, "covariates") for name in design["covariates"]}
        obstacle = table_obstacle(
            design["family"],
            [name for name, size in sizes.items() if not size],
            grid.arms,
            design["impute_outcome"] and "missing_outcomes" in design,
            lambda: cells(design),
        )
        model = design.get("imputation_model", "chained" if obstacle else "saturated")
        by_coin = design.get("randomization", "simple") == "simple"
        as_units = bool(obstacle) or not by_coin or any(key in design for key in _NEED_UNITS)
        as_real = design.get("se") == "robust" or design["interval"] == "auto"
        return cls(obstacle, model, as_units, as_units or as_real or model != "saturated")


def cells(design: Design) -> int:
    """The combinations of the covariates' levels, times the patterns of missing values."""
    missingness = design["missingness"]
    patterns = 2 ** len(missingness) if isinstance(missingness, Mapping) else len(missingness) + 1
    grid = grid_of(design)
    return math.prod(grid.size(name, "covariates") for name in design["covariates"]) * patterns


def method_on_counts(design: Design, name: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """All that is needed to run a method on tables, so that a job need not read the registry."""
    method = METHODS[name]
    return {
        "method": name,
        "before_deletion": method.before_deletion,
        "function": method.function,
        "options": dict(sorted({**method.options, **options}.items())),
    } | {key: design[key] for key in ("restriction", "imputations") if method.multiple}


def inference_on_counts(design: Design, name: str) -> dict[str, Any]:
    """The fields of `Inference` that matter to this method."""
    own = "degrees_of_freedom" if METHODS[name].multiple else "interval"
    return {key: design[key] for key in ("firth", own, "confidence") if key in design}
