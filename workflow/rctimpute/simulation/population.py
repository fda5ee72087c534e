"""The joint law of covariates, missingness, arm and outcome that a study's design describes."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from rctimpute.counts import Floats, Ints, Pattern, fewest_missing_first
from rctimpute.errors import InputError
from rctimpute.simulation.laws import (
    NO_COMPLETE_CASES,
    Design,
    allocation,
    category_chances,
    chance,
    grid_of,
    missing_laws,
    outcome_predictor,
    pattern_chances,
)
from rctimpute.simulation.variables import Grid


@dataclass(frozen=True)
class TableLaw:
    """Arrays have axes (*covariates, arm), for each pattern that can occur."""

    grid: Grid
    baseline: dict[Pattern, Floats]  # P(x, d, t)
    risk: dict[Pattern, Floats]  # P(y = 1 | x, d, t)

    def joint(self) -> dict[Pattern, Floats]:
        """Axes: (*covariates, arm, outcome)."""
        return {
            d: np.stack([p * (1 - self.risk[d]), p * self.risk[d]], axis=-1)
            for d, p in self.baseline.items()
        }

    def draw(self, n: int, replications: int, rng: np.random.Generator) -> dict[Pattern, Ints]:
        """Trials before deletion, with axes (*covariates, arm, outcome, replication)."""
        joint = np.stack(list(self.joint().values()))
        drawn = rng.multinomial(n, joint.ravel() / joint.sum(), size=replications)
        return dict(zip(self.baseline, drawn.T.reshape(*joint.shape, replications), strict=True))


def describe(design: Design) -> TableLaw:
    grid = grid_of(design)
    baseline = baseline_law(design, grid)
    risk = {d: 1 / (1 + np.exp(-outcome_predictor(design, grid, d))) for d in baseline}
    return TableLaw(grid, baseline, risk)


def baseline_law(design: Design, grid: Grid) -> dict[Pattern, Floats]:
    """P(x, d, t), for covariates that are all categories."""
    laws = design["covariates"].items()
    covariates = np.prod([_covariate_law(grid, name, law) for name, law in laws], axis=0)
    within_arm = tuple(range(len(laws)))
    baseline = {}
    for pattern, share in _pattern_law(grid, design["missingness"]).items():
        law = covariates * share
        tilted = law * np.exp(grid.predictor(design.get("loglinear", {}), pattern, "loglinear"))
        # The loglinear terms shape X given D and T, and leave the law of D given T alone.
        scale = law.sum(axis=within_arm) / np.maximum(tilted.sum(axis=within_arm), 1e-300)
        baseline[pattern] = tilted * scale * allocation(design)
    return baseline


def _covariate_law(grid: Grid, name: str, law: Any) -> Floats:
    chances = category_chances(grid, name, law, f"covariates.{name}")
    return np.take_along_axis(chances, grid.codes(name, name)[..., None], axis=-1)[..., 0]


def _pattern_law(grid: Grid, missingness: Any) -> dict[Pattern, Floats]:
    """P(d | x, t), from a chance for each covariate or from a list of whole patterns."""
    if isinstance(missingness, Mapping):
        law, laws = {}, sorted(missing_laws(grid, missingness), key=lambda each: each[0])
        ways = ((False, True) if name in missingness else (False,) for name in grid.covariates)
        for pattern in itertools.product(*ways):
            chances = ((axis, chance(grid, own, pattern, key)) for axis, own, key in laws)
            factors = [p if pattern[axis] else 1 - p for axis, p in chances]
            law[pattern] = np.prod([np.ones(grid.shape), *factors], axis=0)
    else:
        law = pattern_chances(grid, missingness)
    if law[(False,) * len(grid.levels)].max() <= 1e-12:
        raise InputError(NO_COMPLETE_CASES)
    return {d: law[d] for d in fewest_missing_first(law) if law[d].any()}
