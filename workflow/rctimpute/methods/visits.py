"""A trial with visits: a method completes the covariates, and then the outcomes' block follows."""

from copy import copy
from dataclasses import replace

import numpy as np

from rctimpute.estimation.dropout import Dropout
from rctimpute.estimation.intervals import Estimates, Inference
from rctimpute.estimation.visits import OutcomeBlock
from rctimpute.methods.completed_data import CompletedUnits, Record
from rctimpute.units import Column, Filled, Units


def with_visits_as_auxiliaries(units: Units) -> Units:
    """A covariate is then imputed from every visit, and not from the main one alone."""
    if not (visits := units.visits):
        return units
    others = [visit for visit in range(len(visits.labels)) if visit != visits.main]
    columns = (Column.of_numbers(f"visit {visits.labels[v]}", visits.values[v]) for v in others)
    return replace(units, auxiliaries=tuple(columns))


class CompletedVisits(CompletedUnits):
    """Completed data at one visit, under one assumption on dropout. `under` gives the others."""

    def __init__(
        self, record: Record, filled: Filled, sets: int, dropout: Dropout, rng: np.random.Generator
    ) -> None:
        """`record` is that of the covariates. Outcomes are drawn if there are several `sets`."""
        assert filled.units.visits
        record = replace(
            record,
            imputations=sets,
            outcomes_imputed=record.outcomes_imputed * (sets > 1),
            left_out_for_outcome=0,
            left_out_for_covariate=record.left_out_for_covariate + record.left_out_for_outcome,
        )
        # The outcomes that a sampler drew on its way to the covariates are not kept.
        units = replace(filled.units, auxiliaries=())
        means = {x.name: filled.means[x.name] for x in units.covariates if x.name in filled.means}
        filled = replace(filled, units=units, outcomes=None, auxiliaries={}, means=means)
        super().__init__(record, filled)
        self.block = OutcomeBlock(self._filled, sets, rng)
        self.actual = sets > 1
        self.dropout, self.visit = dropout, self.block.visits.main
        if self.block.route(dropout) == "draws":
            self.outcomes = self.by_unit(rng).outcomes

    def under(self, dropout: Dropout, visit: int | None = None) -> "CompletedVisits":
        """The same covariates and fits, so that only the assumption or the visit differs."""
        other = copy(self)
        other.dropout, other.visit = dropout, self.visit if visit is None else visit
        return other

    def interval(self, inference: Inference) -> str:
        """The kind of interval that `estimate` gives."""
        if self.record.imputations > 1:
            return "pooled"
        if self.block.route(self.dropout) == "jackknife":
            return "jackknife"
        return "satterthwaite" if inference.se == "model" else "kenward-roger"

    def estimate(self, inference: Inference) -> Estimates:
        return self.block.estimate(inference, self.dropout, self.visit)

    def by_unit(self, rng: np.random.Generator) -> Filled:
        return self.block.at_visit(self.dropout, self.visit)
