"""The parts of a design, read in the same way for a table's cells and for a sample of units."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from rctimpute.counts import Floats, Pattern
from rctimpute.errors import InputError
from rctimpute.simulation.variables import OUTCOME, TREATMENT, Grid, Missing

Design = Mapping[str, Any]

NO_COMPLETE_CASES = "missingness: the probabilities leave no complete cases. Lower them."
VARIABLE_KEYS = ("unmeasured", "covariates", "auxiliary")
"""The keys of a design that hold variables, in the order in which they are drawn."""


def grid_of(design: Design) -> Grid:
    """All of a design's variables, with how many levels each has."""
    levels: dict[str, int] = {}
    for key in VARIABLE_KEYS:
        for name, law in design.get(key, {}).items():
            if name in (TREATMENT, OUTCOME):
                raise InputError(f"{key}.{name}: t is the treatment and y the outcome. Rename it.")
            if name in levels:
                raise InputError(f"{key}.{name}: another variable has this name. Rename one.")
            levels[name] = _level_count(law)
    return Grid(tuple(levels), tuple(levels.values()), len(allocation(design)))


def allocation(design: Design) -> Floats:
    """Each arm's chance, the control's first."""
    given = design["allocation"]
    chances = np.array(given if isinstance(given, list) else [1 - given, given])
    if not np.isclose(chances.sum(), 1):
        raise InputError("allocation: the arms' chances must add up to 1, as in [1/3, 1/3, 1/3].")
    return chances


def spelt_out(law: Any) -> tuple[dict[str, Any], list[str]]:
    """A law as a mapping, and the variables that its table is conditional on."""
    law = law if isinstance(law, Mapping) else {"probability": law}
    given = law.get("given", [])
    return dict(law), [given] if isinstance(given, str) else list(given)


def _level_count(law: Any) -> int:
    law = spelt_out(law)[0]
    if "distribution" in law:
        return np.array(law["distribution"], dtype=object).shape[-1]
    return law.get("levels", 0 if law.keys() & {"sd", "shape", "uniform"} else 2)


def depends_on(grid: Grid, law: Any) -> set[str]:
    """The variables that a law names, with "missing" if it has a term such as missing(x1)."""
    law, given = spelt_out(law)
    parts = [law[key] for key in ("log_odds", "mean") if isinstance(law.get(key), Mapping)]
    terms = " ".join(term for part in parts for term in part)
    named = set(re.findall(r"\w+", terms)) & {*grid.covariates, TREATMENT, OUTCOME, "missing"}
    return named | {*given, *law.get("correlation", {})}


def check_order(design: Design, grid: Grid) -> None:
    """Refuse a variable whose law needs something that is drawn after it."""
    drawn: set[str] = set()
    for key in VARIABLE_KEYS:
        drawn |= {TREATMENT} if key == "auxiliary" else set()
        for name, law in design.get(key, {}).items():
            for other in sorted(depends_on(grid, law) - drawn):
                if other not in ("missing", OUTCOME):
                    grid.axis(other, f"{key}.{name}")  # which refuses a misspelt name
                raise InputError(
                    f"{key}.{name}: a covariate can be given only covariates listed before it."
                    + " What depends on the arm goes under `auxiliary`." * (other == TREATMENT)
                )
            drawn.add(name)


def chance(grid: Grid, law: Any, missing: Missing, key: str) -> Floats:
    law, given = spelt_out(law)
    if "log_odds" in law:
        return (1 + np.tanh(grid.predictor(law["log_odds"], missing, f"{key}.log_odds") / 2)) / 2
    return grid.lookup(law["probability"], given, f"{key}.probability")


def category_chances(grid: Grid, name: str, law: Any, key: str) -> Floats:
    """The chance of each level, given the variables before it. The levels are the last axis."""
    law, given = spelt_out(law)
    if "levels" in law:
        return np.broadcast_to(1 / law["levels"], (*grid.shape, law["levels"]))
    if "distribution" not in law:
        probability = chance(grid, law, (), key)
        return np.stack([1 - probability, probability], axis=-1)
    distribution = grid.lookup(law["distribution"], given, f"{key}.distribution", last=name)
    if not np.allclose(distribution.sum(axis=-1), 1):
        raise InputError(f"{key}.distribution: each list of probabilities must add up to 1.")
    return distribution


def missing_laws(grid: Grid, missingness: Mapping[str, Any]) -> Iterator[tuple[int, Any, str]]:
    """Each variable that can be missing, in order: its axis, its law and its key in the design."""
    names = list(missingness)
    for place, (name, law) in enumerate(missingness.items()):
        key, terms = f"missingness.{name}", " ".join(spelt_out(law)[0].get("log_odds", {}))
        if not set(re.findall(r"missing\((\w+)\)", terms)) <= set(names[:place]):
            raise InputError(f"{key}: missing() can name only what is listed before it here.")
        yield grid.covariate_axis(name, key), law, key


def pattern_chances(grid: Grid, entries: Sequence[Mapping[str, Any]]) -> dict[Pattern, Floats]:
    """The chance of each pattern in a list, and last of the complete one.

    Patterns with a `probability` take theirs first. Those with `log_odds`, which are against the
    complete pattern, share the rest with it.
    """
    chances: dict[Pattern, Floats] = {}
    odds: dict[Pattern, Floats] = {}
    for index, entry in enumerate(entries):
        key = f"missingness.{index}"
        axes = {grid.covariate_axis(name, key) for name in entry["missing"]}
        pattern = tuple(axis in axes for axis in range(len(grid.levels)))
        if pattern in chances | odds:
            raise InputError(f"{key}: this pattern is listed twice. Keep one.")
        if "log_odds" in entry:
            log_odds = grid.predictor(entry["log_odds"], pattern, f"{key}.log_odds")
            odds[pattern] = np.exp(np.minimum(log_odds, 100))
        else:
            chances[pattern] = chance(grid, entry, pattern, key)
    rest = 1 - sum(chances.values(), np.zeros(grid.shape))
    if rest.min() < -1e-12:
        raise InputError(NO_COMPLETE_CASES)
    complete = np.maximum(rest, 0) / (1 + sum(odds.values()))
    chances |= {pattern: complete * each for pattern, each in odds.items()}
    return chances | {(False,) * len(grid.levels): complete}


def outcome_predictor(design: Design, grid: Grid, missing: Missing) -> Floats:
    effects = {f"missing({x})": b for x, b in design.get("missingness_effects", {}).items()}
    predictor = grid.predictor(design["outcome"], missing, "outcome")
    return predictor + grid.predictor(effects, missing, "missingness_effects")
