"""A setting's trials on units: each is drawn from its own seed, and analyzed as a real one is."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from rctimpute.counts import Floats, Ints, Pattern
from rctimpute.errors import MethodError
from rctimpute.estimation.design import Layout
from rctimpute.estimation.dropout import Dropout
from rctimpute.estimation.intervals import CONFIDENCE, Estimates, Inference
from rctimpute.methods import defaults
from rctimpute.methods.dispatch import Problem, Run, apply_together
from rctimpute.methods.registry import METHODS
from rctimpute.sampling import stream
from rctimpute.simulation.blocks import BLOCK
from rctimpute.simulation.costs import batch_size
from rctimpute.simulation.estimands import Analyst
from rctimpute.simulation.laws import Design
from rctimpute.simulation.on_units.population import Population
from rctimpute.simulation.on_units.replication import Replication
from rctimpute.simulation.population import describe
from rctimpute.simulation.routes import Route
from rctimpute.units import UnitModel, Units


class AnalyzedTrials(ABC):
    """Replications are numbered from 0. Drawing one is as quick as reading it, so none is stored.

    `seeds` are the study's seed, and then the names that set this setting's draws apart.
    """

    def __init__(
        self, design: Design, seeds: Sequence[Any], model: UnitModel, imputer: str, batch: int
    ) -> None:
        self.design, self.model, self._imputer, self._batch_size = design, model, imputer, batch
        self.seed, *self.names = seeds
        self.quantities = model.quantities  # that `estimates` are of
        self.failures = Counter[str]()  # the causes, with how many replications each befell

    @abstractmethod
    def units(self, index: int, before_deletion: bool = False) -> Units:
        """One replication, as its analyst has it."""

    def estimates(
        self, method: str, options: Mapping[str, Any], replications: range
    ) -> dict[str, Floats]:
        """The fields of `Estimates`, with axes (quantity, replication), and NaN for a failure.

        A batch shares one random stream and is run whole, so the range changes no number.
        """
        design, size = self.design, self._batch_size
        given = {key: design[key] for key in ("restriction", "imputations") if key in design}
        dropout = Dropout(design.get("dropout", "mar"), design.get("dropout_variance", "anchored"))
        run = Run(method, options=options, dropout=dropout, **given)
        batches = range(replications.start // size, -(-replications.stop // size))
        wanted = [each for batch in batches for each in self._batch(run, batch, size, replications)]
        return {key: np.hstack([vars(each)[key] for each in wanted]) for key in vars(wanted[0])}

    def _batch(self, run: Run, batch: int, size: int, wanted: range) -> Iterator[Estimates]:
        indices = range(batch * size, (batch + 1) * size)
        results: dict[int, Any] = {index: self._problem(index, run.method) for index in indices}
        posed = {index: each for index, each in results.items() if isinstance(each, Problem)}
        rng = stream(self.seed, *self.names, run.method, batch)
        results.update(zip(posed, apply_together(list(posed.values()), run, rng), strict=True))
        for index in (index for index in indices if index in wanted):
            try:
                if isinstance(results[index], MethodError):
                    raise results[index]
                yield results[index].estimate(self._inference(run.method, posed[index].units))
            except MethodError as error:
                self.failures[str(error)] += 1
                yield Estimates.unknown(len(self.model.quantities))

    def _problem(self, index: int, method: str) -> Problem | MethodError:
        units = self.units(index, METHODS[method].before_deletion)
        if fault := _why_refused(units):
            return MethodError(fault)
        robust = defaults.standard_errors(units, self.design.get("se")) == "robust"
        return Problem(units, self.model.on(units), self._imputer, robust)

    def _inference(self, method: str, units: Units) -> Inference:
        design, asked = self.design, self.design["interval"]
        se = defaults.standard_errors(units, design.get("se"))
        interval = defaults.interval(method, units, se, None if asked == "auto" else asked)
        confidence = design.get("confidence", CONFIDENCE)
        return Inference(design["firth"], interval, design["degrees_of_freedom"], se, confidence)


class Trials(AnalyzedTrials):
    """Trials that are drawn from the laws of a design."""

    def __init__(self, design: Design, seeds: Sequence[Any], layout: Layout | None = None) -> None:
        self.route, self.analyst = Route.of(design), Analyst(design, layout)
        model, imputer = self.analyst.model, self.route.imputation_model
        super().__init__(design, seeds, model, imputer, batch_size(design))
        self.population = Population(design)
        self._tables: dict[int, dict[Pattern, Ints]] = {}

    def replication(self, index: int) -> Replication:
        n = self.design["n"]
        if self.route.drawn_as_units:
            return self.population.draw(n, stream(self.seed, *self.names, "trial", index))
        # These are the very tables that the setting would have if it were analyzed on counts.
        block, place = divmod(index, BLOCK)
        if block not in self._tables:
            rng = stream(self.seed, *self.names, "data", block)
            self._tables = {block: describe(self.design).draw(n, BLOCK, rng)}
        full = {pattern: counts[..., place] for pattern, counts in self._tables[block].items()}
        return Replication.from_counts(full, self.analyst.grid.covariates)

    def units(self, index: int, before_deletion: bool = False) -> Units:
        trial = self.replication(index)
        return self.analyst.units(trial.before_deletion() if before_deletion else trial)


def _why_refused(units: Units) -> str | None:
    """What `analyze` would refuse this trial for."""
    outcome, known = units.outcome, ~units.outcome.missing
    arms = units.arm.codes[known]
    if np.bincount(arms, minlength=units.arm.size).min() < 2:
        return "an arm has fewer than two units with an outcome."
    if not np.ptp(outcome.values[known]):
        return "the outcome does not vary."
    if outcome.event is not None and not outcome.event.any():
        return "nobody has the event."
    if units.clusters is not None:
        first = np.unique(units.clusters[known], return_index=True)[1]
        if np.bincount(arms[first], minlength=units.arm.size).min() < 2:
            return "an arm has fewer than two clusters."
    unseen = [each.name for each in (*units.covariates, *units.auxiliaries) if each.missing.all()]
    return f"{unseen[0]!r} is never observed." if unseen else None
