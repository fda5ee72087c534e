"""Studies whose design names a file: where the reading of real trials meets the simulation.

`rctimpute simulate` and the workflow's jobs both come through here, and so give the same numbers.
"""

from collections.abc import Mapping, Sequence
from copy import copy
from typing import Any

import pandas as pd
from threadpoolctl import threadpool_limits

from rctimpute import __version__
from rctimpute.pipeline.job import Spec
from rctimpute.pipeline.validation import pilot_options
from rctimpute.render.pilot import Outlook
from rctimpute.simulation.laws import Design
from rctimpute.simulation.pilot import Pilot, PilotTrials
from rctimpute.simulation.pilot_outcomes import FEWEST_OUTCOMES
from rctimpute.trials.advice import sentence
from rctimpute.trials.blind import prepare_blind
from rctimpute.trials.fit import Runner

_USUAL_METHODS = ("MI-RY", "MI-NRY", "CCA", "Indicator")
_AS_IN_DESIGNS = (
    *("imputations", "imputation_model", "dropout_variance", "firth", "se", "confidence"),
    "degrees_of_freedom",
)


class PilotFile:
    """A design's `pilot`, read. `data` is its file, or a data frame in its place."""

    def __init__(self, data: Any, entry: Mapping[str, Any], seed: int = 1) -> None:
        self.entry, self.options = entry, pilot_options({"seed": seed, **entry})
        with threadpool_limits(1, "blas"):
            trial, clusters = prepare_blind(data, self.options, FEWEST_OUTCOMES)
            self.trial = trial
            self._runner = Runner(trial, self.options)  # which refuses what `analyze` would
            left_out = int((~trial.kept).sum())
            self.pilot = Pilot(trial.units, trial.model, left_out, clusters, self.options.seed)
        self.term = trial.model.quantities[self.pilot.effect]

    @property
    def usual_methods(self) -> list[str]:
        """Those that can be primary, and complete cases. Without a gap, they would all be one."""
        if self.trial.units.incomplete:
            return [name for name in _USUAL_METHODS if name in self.options.methods]
        if self.trial.units.visits or not self.trial.units.outcome.missing.any():
            return ["CCA"]
        return ["MI-NRY", "CCA"]

    def trials(self, design: Design, seeds: Sequence[Any]) -> PilotTrials:
        """One setting's trials, analyzed as the primary row of `analyze` would be."""
        options = self.options
        analysis = {key: getattr(options, key) for key in _AS_IN_DESIGNS} | {
            "restriction": options.restrictions[0],
            "dropout": options.dropout[0],
            "interval": options.interval or "auto",
        }
        with threadpool_limits(1, "blas"):
            return PilotTrials(self.pilot, {**design, **analysis}, [options.seed, *seeds[1:]])

    def outlook(self, replications: pd.DataFrame, asked: Spec) -> Outlook:
        """What the results tell. They have the `effect` and `n` of each setting, as numbers."""
        options, trial, pilot = copy(self.options), self.trial, self.pilot
        options.methods, options.methods_named = list(replications["method"].unique()), True
        runner, units, response = Runner(trial, options), trial.units, trial.response
        meaning = trial.model.meanings[pilot.effect]
        two_levels = runner.family.holds == "two levels"
        return Outlook(
            replications=replications,
            power=asked["power"],
            allocation=asked["allocation"],
            confidence=options.confidence,
            meaning=meaning,
            primary=runner.choices[self.term].primary[0],
            names={name: runner.shown_name(name) for name in options.methods},
            rationale=sentence(runner, self.term),
            model=options.model,
            regression="a mixed model for repeated measures"
            if units.visits
            else runner.family.regression,
            event=f"{response.column.name} = {response.column.labels[1]}"
            if two_levels
            else response.event,
            pilot=pilot,
            imputations=options.imputations,
            restriction=options.restrictions[0],
            dropout=options.dropout[0],
            title=self.entry.get("title", ""),
            file=trial.file.name if trial.file else "",
            made_by=f"rctimpute {__version__}, seed {options.seed}",
            doubts=len(trial.warnings),
        )
