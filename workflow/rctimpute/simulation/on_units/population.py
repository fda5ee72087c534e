"""Trials drawn unit by unit, in the order in which things happen in a trial."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from rctimpute.counts import Bools, Floats
from rctimpute.estimation.families import FAMILIES
from rctimpute.simulation import laws
from rctimpute.simulation.laws import Design
from rctimpute.simulation.on_units.numbers import correlation_root, draw_number, least
from rctimpute.simulation.on_units.randomization import randomize, scheme_of
from rctimpute.simulation.on_units.replication import Replication
from rctimpute.simulation.on_units.sample import Sample, draw_level
from rctimpute.simulation.on_units.visits import draw_visits
from rctimpute.simulation.population import baseline_law
from rctimpute.simulation.variables import CLUSTER, EVENT, OUTCOME, TREATMENT

Rng = np.random.Generator


class Population:
    def __init__(self, design: Design) -> None:
        self.design, self.grid = design, laws.grid_of(design)
        self.family = FAMILIES[design["family"]]
        listed = [(key, name) for key in laws.VARIABLE_KEYS for name in design.get(key, {})]
        self.keys = {name: f"{key}.{name}" for key, name in listed}
        self.laws = {name: laws.spelt_out(design[key][name])[0] for key, name in listed}
        self.numbers = {x: law for x, law in self.laws.items() if not self.grid.size(x, x)}
        self.of_cluster = {name for name, law in self.laws.items() if "per" in law}
        self.least = {name: least(law) for name, law in self.numbers.items()}
        if self.family.holds != "any numbers":
            self.least[OUTCOME] = 0
        self.root = correlation_root(self.numbers, self.keys)
        # Loglinear terms give the law of a whole table, and not of one covariate after another.
        self.table = baseline_law(design, self.grid) if design.get("loglinear") else None

    def draw(self, n: int, rng: Rng, arm: int | None = None) -> Replication:
        """One trial before deletion. With `arm`, everybody is given that arm."""
        design, (sample, missing) = self.design, self.baseline(n, rng, arm)
        predictor, given = self.outcome_law(sample, missing, rng)
        flags = {x: missing[axis] for axis, x in enumerate(self.laws) if missing[axis].any()}
        if "visits" in design:
            flags |= draw_visits(design, sample, missing, predictor, given["residual_sd"], rng)
            return Replication(sample.values, flags)
        sample.values[OUTCOME], event = self.family.draw(predictor, given, rng)
        if event is not None:
            sample.values[EVENT] = event
        if "missing_outcomes" in design:
            law = design["missing_outcomes"]
            flags[OUTCOME] = self._lost(sample, law, missing, "missing_outcomes", rng)
        return Replication(sample.values, flags)

    def baseline(self, n: int, rng: Rng, arm: int | None = None) -> tuple[Sample, list[Bools]]:
        """All that comes before the outcome: the variables, and which units lack each of them."""
        grid, design = self.grid, self.design
        sample = Sample(grid.covariates, grid.levels, grid.arms, n, self.least)
        if "clusters" in design:
            # A larger trial than the design's, as for a true value, has more clusters of its size.
            count = max(round(design["clusters"]["count"] * n / design.get("n", n)), 1)
            sample.values[CLUSTER] = np.arange(n) * count // n
        if self.table:
            return sample, self._from_table(sample, rng, arm)

        independent = rng.standard_normal((len(self.numbers), n))
        for row, name in enumerate(self.numbers):
            if name in self.of_cluster:
                independent[row] = sample.by_cluster(independent[row])
        normals = dict(zip(self.numbers, self.root @ independent, strict=True))
        for name in (*design.get("unmeasured", {}), *design["covariates"]):
            sample.values[name] = self._variable(sample, name, normals, rng)
        sample.values[TREATMENT] = self._arms(sample, rng, arm)
        for name in design.get("auxiliary", {}):
            sample.values[name] = self._variable(sample, name, normals, rng)
        return sample, self._missing(sample, rng)

    def outcome_law(
        self, sample: Sample, missing: list[Bools], rng: Rng
    ) -> tuple[Floats, dict[str, Any]]:
        """Each unit's linear predictor, with its random effects; and the family's own keys."""
        design = self.design
        predictor = laws.outcome_predictor(design, sample, missing)
        given = {
            key: sample.amount(design.get(key, usual), key, rng)
            for key, usual in self.family.drawn_with.items()
        }
        for name, sd in design.get("random_effects", {}).items():
            # From a stream of their own, so that trials with one seed share them whatever the arm.
            effects = rng.spawn(1)[0].normal(0, sd, sample.size(name, "random_effects"))
            predictor += effects[sample.values[name]]
        if icc := design.get("clusters", {}).get("icc"):
            effect = sample.by_cluster(rng.standard_normal(sample.units))
            if "residual_sd" in given:
                predictor += np.sqrt(icc) * given["residual_sd"] * effect
                given["residual_sd"] = np.sqrt(1 - icc) * given["residual_sd"]
            else:
                within = self._latent_variance(predictor, given)
                predictor += np.sqrt(within * icc / (1 - icc)) * effect
        return predictor, given

    def _latent_variance(self, predictor: Floats, given: Mapping[str, Any]) -> float:
        """The variance within a cluster, on the scale of the linear predictor."""
        if self.family.holds == "counts":  # that of a lognormal with their mean and variance
            return np.log1p(1 / np.exp(predictor).mean() + given["dispersion"])
        return np.pi**2 / (6 if self.family.holds == "times" else 3)  # Gumbel's, or the logistic's

    def _variable(
        self, sample: Sample, name: str, normals: Mapping[str, Floats], rng: Rng
    ) -> np.ndarray:
        law, key = self.laws[name], self.keys[name]
        values: np.ndarray
        if name in self.numbers:
            values = draw_number(sample, law, normals[name], key, rng)
        else:
            values = draw_level(laws.category_chances(sample, name, law, key), sample.units, rng)
        return sample.by_cluster(values) if name in self.of_cluster else values

    def _arms(self, sample: Sample, rng: Rng, arm: int | None) -> np.ndarray:
        return randomize(self.design, sample, rng) if arm is None else np.full(sample.units, arm)

    def _missing(self, sample: Sample, rng: Rng) -> list[Bools]:
        missingness = self.design["missingness"]
        if not isinstance(missingness, Mapping):
            chances = laws.pattern_chances(sample, missingness)
            drawn = draw_level(np.stack(list(chances.values()), axis=-1), sample.units, rng)
            return list(np.array(list(chances))[drawn].T)
        missing = list(np.zeros((len(self.laws), sample.units), dtype=bool))
        for axis, law, key in laws.missing_laws(sample, missingness):
            lost = self._lost(sample, law, missing, key, rng)
            whole = sample.covariates[axis] in self.of_cluster
            missing[axis] = sample.by_cluster(lost) if whole else lost
        return missing

    def _lost(self, sample: Sample, law: Any, missing: list[Bools], key: str, rng: Rng) -> Bools:
        """Who lacks a value: each unit by its own chance, or all in some number of clusters."""
        if isinstance(law, Mapping) and "clusters" in law:
            clusters = sample.values[CLUSTER]
            share, count = law["clusters"] / self.design["clusters"]["count"], clusters[-1] + 1
            return (rng.permutation(count) < round(share * count))[clusters]
        return rng.random(sample.units) < laws.chance(sample, law, missing, key)

    def _from_table(self, sample: Sample, rng: Rng, arm: int | None) -> list[Bools]:
        """Draw the covariates, then the arm given them, then the pattern given both."""
        assert self.table
        n, joint = sample.units, np.stack(list(self.table.values()), axis=-1)
        by_cell = joint.reshape(-1, *joint.shape[-2:])  # (cell of the covariates, arm, pattern)
        cells = rng.choice(len(by_cell), n, p=by_cell.sum(axis=(1, 2)) / by_cell.sum())
        codes = np.unravel_index(cells, sample.levels)
        sample.values.update(zip(sample.covariates, codes, strict=True))
        if arm is None and scheme_of(self.design) == "simple":
            arms = draw_level(_shares(by_cell.sum(axis=2)[cells]), n, rng)
        else:
            arms = self._arms(sample, rng, arm)
        sample.values[TREATMENT] = arms
        return list(np.array(list(self.table))[draw_level(_shares(by_cell[cells, arms]), n, rng)].T)


def _shares(weights: Floats) -> Floats:
    return weights / weights.sum(axis=-1, keepdims=True)
