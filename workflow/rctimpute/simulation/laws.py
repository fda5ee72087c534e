"""The parts of a design, read in the same way for a table's cells and for a sample of units."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from rctimpute.counts import Floats
from rctimpute.errors import InputError
from rctimpute.simulation.variables import OUTCOME, TREATMENT, Grid, Missing

Design = Mapping[str, Any]


def grid_of(design: Design) -> Grid:
    laws = design["covariates"]
    for name in {TREATMENT, OUTCOME} & set(laws):
        raise InputError(f"covariates.{name}: t is the treatment and y the outcome. Rename it.")
    return Grid(tuple(laws), tuple(map(_level_count, laws.values())), len(allocation(design)))


def allocation(design: Design) -> Floats:
    """Each arm's chance, the control's first."""
    given = design["allocation"]
    chances = np.array(given if isinstance(given, list) else [1 - given, given])
    if not np.isclose(chances.sum(), 1):
        raise InputError("allocation: the arms' chances must add up to 1, as in [1/3, 1/3, 1/3].")
    return chances


def _spelt_out(law: Any) -> tuple[dict[str, Any], list[str]]:
    """A law as a mapping, and the variables that its table is conditional on."""
    law = law if isinstance(law, Mapping) else {"probability": law}
    given = law.get("given", [])
    return dict(law), [given] if isinstance(given, str) else list(given)


def _level_count(law: Any) -> int:
    law = _spelt_out(law)[0]
    if "distribution" in law:
        return np.array(law["distribution"], dtype=object).shape[-1]
    return 0 if "sd" in law else 2


def check_earlier(grid: Grid, name: str, given: Iterable[str], terms: Iterable[str]) -> None:
    """Covariates are drawn in order, before the arm and before any of them goes missing."""
    key, terms = f"covariates.{name}", " ".join(terms)
    named = set(re.findall(r"\w+", terms)) & {*grid.covariates, TREATMENT}
    later = any(grid.axis(other, key) >= grid.axis(name, key) for other in (*given, *named))
    if later or "missing(" in terms:
        raise InputError(f"{key}: a covariate can be given only covariates listed before it.")


def chance(grid: Grid, law: Any, missing: Missing, key: str) -> Floats:
    law, given = _spelt_out(law)
    if "log_odds" in law:
        return (1 + np.tanh(grid.predictor(law["log_odds"], missing, f"{key}.log_odds") / 2)) / 2
    return grid.lookup(law["probability"], given, f"{key}.probability")


def category_chances(grid: Grid, name: str, law: Any) -> Floats:
    """Given the covariates before it, with its levels as the last axis."""
    key = f"covariates.{name}"
    law, given = _spelt_out(law)
    check_earlier(grid, name, given, law.get("log_odds", {}))
    if "distribution" not in law:
        probability = chance(grid, law, (), key)
        return np.stack([1 - probability, probability], axis=-1)
    distribution = grid.lookup(law["distribution"], given, f"{key}.distribution", last=name)
    if not np.allclose(distribution.sum(axis=-1), 1):
        raise InputError(f"{key}.distribution: each list of probabilities must add up to 1.")
    return distribution


def missing_chances(
    grid: Grid, missingness: Mapping[str, Any], missing: Missing
) -> Iterator[tuple[int, Floats]]:
    """Each covariate's axis, and its chance of being missing given which earlier ones are."""
    names = list(missingness)
    for place, (name, law) in enumerate(missingness.items()):
        key, terms = f"missingness.{name}", " ".join(_spelt_out(law)[0].get("log_odds", {}))
        if not set(re.findall(r"missing\((\w+)\)", terms)) <= set(names[:place]):
            raise InputError(f"{key}: missing() can name only what is listed before it here.")
        yield grid.covariate_axis(name, key), chance(grid, law, missing, key)


def outcome_predictor(design: Design, grid: Grid, missing: Missing) -> Floats:
    effects = {f"missing({x})": b for x, b in design.get("missingness_effects", {}).items()}
    predictor = grid.predictor(design["outcome"], missing, "outcome")
    return predictor + grid.predictor(effects, missing, "missingness_effects")
