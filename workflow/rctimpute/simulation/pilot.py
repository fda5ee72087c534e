"""Trials drawn from the participants of a pilot study, or of a trial that is still blinded."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from scipy.optimize import brentq

from rctimpute.counts import Floats, Ints
from rctimpute.errors import InputError
from rctimpute.estimation import on_units
from rctimpute.estimation.families import FAMILIES
from rctimpute.estimation.intervals import Inference
from rctimpute.methods.dispatch import Problem, Run
from rctimpute.methods.visits import with_visits_as_auxiliaries
from rctimpute.option_names import option
from rctimpute.sampling import stream
from rctimpute.simulation.costs import batch_size
from rctimpute.simulation.laws import Design, allocation
from rctimpute.simulation.on_units.randomization import arm_sizes
from rctimpute.simulation.on_units.trials import AnalyzedTrials
from rctimpute.simulation.pilot_outcomes import LAWS, Copies, RankLaw, require
from rctimpute.simulation.variables import EFFECT
from rctimpute.units import ARM, Column, Filled, UnitModel, Units, evaluate

FEWEST = 10  # events, or observed values of a covariate
_MOST_COPIES, _MOST_ROWS = 10, 20_000


class Pilot:
    """The population that a file stands for. The arms of its `units` are made up.

    `left_out` counts the participants whom no method analyzes, as for want of an outcome.
    `clusters` counts those of the file, including any in which nobody is analyzed.
    """

    def __init__(
        self, units: Units, model: UnitModel, left_out: int, clusters: int, seed: int
    ) -> None:
        self.units, self.model, self.enrolled = units, model, len(units) + left_out
        self.clusters = clusters
        self._coefficients: dict[tuple[float, ...], float] = {}
        _check_size(units)
        self.effect = _primary_effect(model, units)
        self.copies = min(_MOST_COPIES, 1 + _MOST_ROWS // len(units)) if units.incomplete else 1
        people = np.tile(np.arange(len(units)), self.copies)
        self._model, self._completed = self._complete(people, stream(seed, "pilot"))
        rows, numbered = self._completed, None
        if units.clusters is not None:
            copy = np.arange(len(people)) // len(units)
            numbered = units.clusters[people] + copy * len(units)
        armless = [term for term in self._model.columns if ARM not in (p.variable for p in term)]
        modelled = evaluate(armless, [column.codes for column in rows.variables])
        predictors = np.vstack([modelled, *(each[people] for each in _unmodelled(units))])
        values = rows.visits.values if rows.visits else rows.outcome.values[None]
        copies = Copies(self.copies, predictors, rows.outcome, values, numbered)
        self.law = LAWS[FAMILIES[units.outcome.family].holds](copies)

    def _complete(self, people: Ints, rng: np.random.Generator) -> tuple[UnitModel, Units]:
        """The copies, one after another, each with its own draws of the missing covariates."""
        rows = self.units.take(people)
        if not self.units.incomplete:
            return self.model, rows
        flat = replace(with_visits_as_auxiliaries(self.units), visits=None)
        run = Run("MI-RY", "mar", max(self.copies, 2))
        filled = Problem(flat, self.model, "chained").apply(run, rng).by_unit(rng)
        covariates = [column.take(people) for column in filled.units.covariates]
        for index, drawn in filled.draws.items():
            covariates[index].codes[covariates[index].missing] = drawn[: self.copies].ravel()
        return filled.model, replace(rows, covariates=tuple(covariates))

    @property
    def relative_error(self) -> float:
        """Of the information in a participant: in their outcome, and in whether they have one."""
        seen = (~self.units.outcome.missing).sum()
        draws = self.clusters or self.enrolled
        return float(np.sqrt(self.law.relative_error**2 + (self.enrolled / seen - 1) / draws))

    def randomized(self, n: int) -> int:
        """How many are randomized in a trial of about n participants: clusters, or else all n."""
        return round(n * self.clusters / self.enrolled) if self.clusters else n

    @property
    def growth(self) -> Floats:
        """The share of the effect that each visit has. It grows evenly up to the main one."""
        visits, model = self.units.visits, self.model
        if not visits:
            return np.ones(1)
        steps = np.arange(1, len(visits.labels) + 1) / (visits.main + 1)
        return np.ones(len(steps)) if self.effect in model.shared else np.minimum(steps, 1)

    def draw(self, sizes: Ints, shifts: Floats, rng: np.random.Generator) -> Units:
        """A trial whose arms have these `sizes`, and add these `shifts` to the predictor."""
        pilot, arms = self.units, rng.permutation(np.repeat([0, 1], sizes))
        clusters, by_cluster = None, np.zeros(1)
        if pilot.clusters is None:
            people = rng.integers(self.enrolled, size=len(arms))
            people, arms = people[people < len(pilot)], arms[people < len(pilot)]
        else:
            drawn = rng.integers(self.clusters, size=len(arms))
            members = [np.flatnonzero(pilot.clusters == cluster) for cluster in drawn]
            clusters = np.repeat(np.arange(len(arms)), [len(each) for each in members])
            by_cluster = rng.normal(0, self.law.cluster_sd, len(arms))[clusters]
            people, arms = np.concatenate(members), arms[clusters]
            clusters = np.unique(clusters, return_inverse=True)[1]
        units = pilot.take(people)
        rows = people + len(pilot) * rng.integers(self.copies, size=len(people))
        values, event = self.law.draw(rows, np.outer(self.growth, shifts[arms]) + by_cluster, rng)
        y = np.where(
            units.outcome.missing, np.nan, values[units.visits.main if units.visits else 0]
        )
        return Units(
            tuple(map(_as_seen, units.covariates)),
            replace(units.arm, codes=arms),
            replace(units.outcome, values=y, event=event),
            tuple(map(_as_seen, units.auxiliaries)),
            clusters,
            units.visits and replace(units.visits, values=values),
        )

    def shifts(self, effect: float, chances: Floats) -> Floats:
        """What each arm adds to the predictor, so that the model's effect is `effect`.

        They average 0, since the pilot's outcomes are those of both arms together. An odds ratio, a
        hazard ratio or a risk difference depends on what else is modelled, so it is solved for.
        """
        centred, key = np.array([0, 1]) - chances[1], (effect, chances[1])
        if not (effect and isinstance(self.law, RankLaw)):
            return effect * centred
        if key not in self._coefficients:
            self._coefficients[key] = self._solve(self.law, effect, centred)
        return self._coefficients[key] * centred

    def _solve(self, law: RankLaw, effect: float, centred: Floats) -> float:
        @cache
        def excess(coefficient: float) -> float:
            return self._limit(law, coefficient * centred) / effect - 1 if coefficient else -1

        near, far = 0.0, effect
        while excess(far) < 0 and abs(far) < 20:
            near, far = far, 2 * far
        if not excess(far) >= 0:
            raise InputError(
                f"These participants cannot have a {self.model.meanings[self.effect].measure} of "
                f"{effect:g}. Check the scale of {option('effect')}."
            )
        return brentq(excess, near, far, rtol=0.002)

    def _limit(self, law: RankLaw, shifts: Floats) -> float:
        """The model's effect in a huge trial with nothing missing, where all are in both arms."""
        rows, by_cluster, uniform = law.evenly(np.arange(len(self._completed)))
        arms, both = np.repeat([0, 1], len(rows)), np.tile(rows, 2)
        y, event = law.at(both, np.tile(by_cluster, 2) + shifts[arms], np.tile(uniform, 2))
        units = self._completed.take(both)
        outcome = replace(units.outcome, values=y, event=event)
        units = Units(units.covariates, replace(units.arm, codes=arms), outcome)
        return on_units.estimate(Filled(units, self._model), Inference()).estimate[self.effect, 0]


class PilotTrials(AnalyzedTrials):
    """A setting's trials, drawn from a pilot. Their estimates are of its primary effect alone."""

    def __init__(self, pilot: Pilot, design: Design, seeds: Sequence[Any]) -> None:
        units, chances = pilot.units, allocation(design)
        columns = len(units.variables) + len(units.auxiliaries) + 4 * (len(pilot.growth) - 1)
        batch = batch_size(design, columns)
        super().__init__(design, seeds, pilot.model, design["imputation_model"], batch)
        self.pilot, self.sizes = pilot, arm_sizes(chances, pilot.randomized(design["n"]))
        if self.sizes.min() < 2:
            raise InputError(
                f"A trial of {design['n']:,} leaves an arm with fewer than two "
                f"{'clusters' if pilot.clusters else 'participants'}. Raise {option('n')}."
            )
        self.quantities, self.shifts = [EFFECT], pilot.shifts(design["effect"], chances)

    def units(self, index: int, before_deletion: bool = False) -> Units:
        rng = stream(self.seed, *self.names, "trial", index)
        return self.pilot.draw(self.sizes, self.shifts, rng)

    def estimates(
        self, method: str, options: Mapping[str, Any], replications: range
    ) -> dict[str, Floats]:
        found = super().estimates(method, options, replications)
        return {key: values[[self.pilot.effect]] for key, values in found.items()}


def _primary_effect(model: UnitModel, units: Units) -> int:
    """Its place among the model's quantities. A marginal effect goes before the coefficient."""
    if model.effects:  # A rate's effect is a ratio, which is the second of them.
        return len(model.terms) + (FAMILIES[units.outcome.family].holds == "counts")
    return [meaning.kind for meaning in model.meanings].index("contrast")


def _check_size(units: Units) -> None:
    outcome = units.outcome
    if outcome.event is not None:
        require(outcome.event.sum(), FEWEST, "events")
    else:
        counts = np.unique(outcome.values[~outcome.missing], return_counts=True)[1]
        require(counts.sum() - counts.max(), FEWEST, "outcomes other than the commonest")
    for column in units.covariates:
        require((~column.missing).sum(), FEWEST, f"values of {column.name!r}", "leave it out, ")


def _unmodelled(units: Units) -> Iterator[np.ndarray]:
    """What may predict the outcome besides the model's terms: auxiliaries, and what is missing."""
    yield from (column.missing for column in (*units.covariates, *units.auxiliaries))
    for column in units.auxiliaries:
        if column.values is None:
            yield from (column.codes == level for level in range(1, column.size))
        else:
            yield np.nan_to_num(column.numbers)


def _as_seen(column: Column) -> Column:
    """A number without the pilot's other values, which the trial's analyst could not know."""
    return column if column.values is None else Column.of_numbers(column.name, column.numbers)
