"""Trials drawn unit by unit: covariates in order, the arm, what is missing, then the outcome."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rctimpute.counts import Bools, Floats
from rctimpute.errors import InputError
from rctimpute.estimation.factors import Factor, read_factor
from rctimpute.estimation.families import FAMILIES
from rctimpute.simulation import laws
from rctimpute.simulation.laws import Design
from rctimpute.simulation.on_units.replication import Replication
from rctimpute.simulation.population import baseline_law
from rctimpute.simulation.routes import why_no_baseline_table
from rctimpute.simulation.variables import TREATMENT, Grid, Missing
from rctimpute.units import Outcome


@dataclass(frozen=True)
class Sample(Grid):
    """Units in place of cells, with the variables that have been drawn so far."""

    units: int = 0
    positive: tuple[str, ...] = ()  # the numbers that are always above 0
    values: dict[str, np.ndarray] = field(default_factory=dict)

    @property
    def shape(self) -> tuple[int, ...]:
        return (self.units,)

    def codes(self, name: str, key: str) -> np.ndarray:
        return self.values[name]

    def factor(self, factor: str, missing: Missing, key: str) -> Any:
        if "(" not in factor or factor.startswith("missing("):
            return super().factor(factor, missing, key)
        try:
            form = read_factor(factor)
        except InputError:
            form = Factor(factor)
        if not form.function or form.role != "term" or self.size(form.name, key):
            raise InputError(f"{key}: a number may enter as I(x**2), log(x) or sqrt(x), no more.")
        return self.transformed(form, key)

    def transformed(self, form: Factor, key: str) -> Floats:
        is_polynomial = form.function in ("", "I") and form.power > 0 and form.power % 1 == 0
        if not is_polynomial and form.name not in self.positive:
            raise InputError(
                f"{key}: {form.label} needs values above 0, and {form.name} is normal. "
                "Give it `shape: lognormal`."
            )
        return form(self.values[form.name])


class Population:
    def __init__(self, design: Design) -> None:
        self.design, self.grid = design, laws.grid_of(design)
        self.family = FAMILIES[design["family"]]
        self.own = {key: design.get(key, usual) for key, usual in self.family.drawn_with.items()}
        described = zip(design["covariates"].items(), self.grid.levels, strict=True)
        self.numbers = {name: law for (name, law), size in described if not size}
        self.root = _correlation_root(self.numbers)
        obstacle = why_no_baseline_table(design)
        self.table = None if obstacle else baseline_law(design, self.grid)
        if obstacle and (design.get("loglinear") or isinstance(design["missingness"], list)):
            raise InputError(
                f"`loglinear` and lists of patterns describe a table, but {obstacle}. Give each "
                "covariate its chance, as in `missingness: {x1: {log_odds: {x2: 1}}}`, and "
                "`loglinear: {}` if that is inherited."
            )

    def baseline(self, n: int, rng: np.random.Generator) -> tuple[Sample, Bools]:
        """The covariates and arms; and what is missing, with axes (covariate, unit)."""
        grid, design = self.grid, self.design
        positive = tuple(name for name, law in self.numbers.items() if _is_lognormal(law))
        sample = Sample(grid.covariates, grid.levels, grid.arms, n, positive)
        if self.table:
            joint = np.stack(list(self.table.values()))
            cells = rng.choice(joint.size, n, p=joint.ravel() / joint.sum())
            pattern, *codes = np.unravel_index(cells, joint.shape)
            sample.values.update(zip((*grid.covariates, TREATMENT), codes, strict=True))
            return sample, np.array(list(self.table))[pattern].T

        normals = iter(self.root @ rng.standard_normal((len(self.numbers), n)))
        for name, law in design["covariates"].items():
            if name in self.numbers:
                sample.values[name] = _number(sample, name, law, next(normals))
            else:
                sample.values[name] = _level(laws.category_chances(sample, name, law), n, rng)
        sample.values[TREATMENT] = _level(laws.allocation(design), n, rng)
        missing = np.zeros((len(grid.covariates), n), dtype=bool)
        for axis, chance in laws.missing_chances(sample, design["missingness"], list(missing)):
            missing[axis] = rng.random(n) < chance
        return sample, missing

    def draw(self, n: int, rng: np.random.Generator) -> Replication:
        design = self.design
        sample, missing = self.baseline(n, rng)
        predictor = laws.outcome_predictor(design, sample, list(missing))
        outcome = Outcome(design["family"], *self.family.draw(predictor, self.own, rng))
        lost = laws.chance(
            sample, design.get("missing_outcomes", 0), list(missing), "missing_outcomes"
        )
        covariates = np.array([sample.values[name] for name in sample.covariates], dtype=float)
        arm = sample.values[TREATMENT]
        return Replication(covariates, missing, arm, outcome, rng.random(n) < lost)


def _level(chances: Floats, n: int, rng: np.random.Generator) -> np.ndarray:
    return (rng.random((n, 1)) > chances.cumsum(axis=-1)[..., :-1]).sum(axis=-1)


def _is_lognormal(law: Mapping[str, Any]) -> bool:
    return law.get("shape") == "lognormal"


def _number(sample: Sample, name: str, law: Mapping[str, Any], normal: Floats) -> Floats:
    mean, sd = law.get("mean", 0), law["sd"]
    if _is_lognormal(law):
        if isinstance(mean, Mapping) or mean <= 0:
            raise InputError(f"covariates.{name}.mean: a lognormal needs one number above 0.")
        variance = np.log1p((sd / mean) ** 2)
        return mean * np.exp(np.sqrt(variance) * normal - variance / 2)
    if isinstance(mean, Mapping):
        laws.check_earlier(sample, name, (), mean)
        mean = sample.predictor(mean, (), f"covariates.{name}.mean")
    return mean + sd * normal


def _correlation_root(numbers: Mapping[str, Mapping[str, Any]]) -> Floats:
    """Of the normal variables behind the numbers."""
    names, matrix = list(numbers), np.eye(len(numbers))
    for place, (name, law) in enumerate(numbers.items()):
        for other, value in law.get("correlation", {}).items():
            if other not in names[:place]:
                raise InputError(
                    f"covariates.{name}.correlation: {other} is not a number listed before it. "
                    "To depend on a category, write `mean: {Intercept: 0, x1: 0.5}`."
                )
            matrix[place, names.index(other)] = matrix[names.index(other), place] = value
    try:
        return np.linalg.cholesky(matrix).astype(float)
    except np.linalg.LinAlgError:
        raise InputError(
            "covariates: no variables can have all these correlations at once. Move some towards "
            "0, and mind that a pair that is not named has none."
        ) from None
