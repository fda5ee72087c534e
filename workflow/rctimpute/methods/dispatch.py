"""Any method on one trial, real or simulated: on its counts where they serve, else on its units."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from rctimpute.completed import Completed
from rctimpute.errors import InputError, MethodError
from rctimpute.estimation.dropout import Dropout
from rctimpute.imputation_models.chained import Tilt
from rctimpute.imputation_models.restrictions import RESTRICTIONS, icin
from rctimpute.methods.completed_data import CompletedCounts, CompletedData, CompletedUnits, Record
from rctimpute.methods.on_units.task import UnitTask, takes_many
from rctimpute.methods.options import accepted_by
from rctimpute.methods.registry import METHODS
from rctimpute.methods.tally import Tally, covariate_cells, deal, tally, why_no_table
from rctimpute.methods.task import Task, method_function, run_method
from rctimpute.methods.visits import CompletedVisits, with_visits_as_auxiliaries
from rctimpute.option_names import option
from rctimpute.units import Filled, UnitModel, Units

DENSE = 20
"""Complete cases for each combination of levels. With fewer, the saturated model's intervals cover
too seldom, and with under five it shrinks coefficients: see docs/studies.md."""


@dataclass(frozen=True)
class Run:
    """A method, and how it is to be run."""

    method: str
    restriction: str = "icin"
    imputations: int = 100
    options: Mapping[str, Any] | None = None
    tilt: Tilt | None = None
    dropout: Dropout = Dropout()  # for a trial with visits


class Problem:
    """A trial and its analysis model. It chooses the imputation model, and runs methods."""

    def __init__(
        self, units: Units, model: UnitModel, imputation_model: str, needs_units: bool = False
    ) -> None:
        """`needs_units` says that estimates cannot come from counts, as robust errors cannot."""
        self.units = with_visits_as_auxiliaries(units)
        self.model, self.needs_units = model, needs_units
        self.asked, self.obstacle = imputation_model, why_no_table(units, model)
        if imputation_model == "saturated" and self.obstacle:
            raise InputError(
                f"The saturated imputation model cannot serve, since {self.obstacle}. "
                f"Give {option('imputation_model', 'chained')}, or leave the option out."
            )
        self.imputation_model, self.reason = self._choose()
        # With visits, a method draws only covariates: the outcomes have a block of their own.
        self.nothing_to_draw = bool(units.visits) and not units.incomplete

    def _choose(self) -> tuple[str, str]:
        """The imputation model, and the reason for it."""
        if self.asked != "auto":
            return self.asked, "as asked"
        if self.obstacle:
            return "chained", f"since {self.obstacle}"
        cells = covariate_cells(self.units)
        each = np.floor(10 * self.units.complete_cases.sum() / cells) / 10
        density = f"the {cells:,} combinations of levels have {each:,g} complete cases each"
        if each < DENSE and self.units.incomplete:
            return "chained", f"since {density}, and the saturated model needs {DENSE}"
        return "saturated", f"since {density}"

    @cached_property
    def table(self) -> Tally:
        return tally(self.units, self.model)

    def on_counts(self, run: Run) -> bool:
        """Whether the method runs on the table of counts, or else on the units."""
        method = METHODS[run.method]
        # Some methods, and the paper's one-step restriction, exist on counts alone.
        if method.on_units is None and self.obstacle:
            raise MethodError(
                f"it works on tables of counts only, and {self.obstacle}. Give it a function "
                "`on_units` in the registry, or use another method."
            )
        one_step = method.multiple and run.restriction == "mar-onestep" and self.asked == "auto"
        if method.on_units is None or (one_step and not self.obstacle):
            return True
        return self.imputation_model == "saturated" and (method.draws or not self.needs_units)

    def apply(
        self, run: Run, rng: np.random.Generator, tick: Callable[[float], None] = lambda _: None
    ) -> CompletedData:
        """Run a method on this trial. `tick` is told the share of a long run that is done."""
        return self._recorded(run, self._complete(run, rng, tick), rng)

    def _task(self, run: Run, rng: np.random.Generator, tick: Callable[[float], None]) -> UnitTask:
        method, units = METHODS[run.method], self.units
        if units.visits and not method.multiple and method.options.get("strata") == "arm-outcome":
            raise MethodError("it needs one outcome for each participant. With visits, use MI-NRY.")
        if units.outcome.missing.any() and not (method.multiple or units.visits):
            units = units.take(~units.outcome.missing)
        return UnitTask(units, self.model, run.restriction, run.imputations, rng, run.tilt, tick)

    def _recorded(
        self, run: Run, result: Completed | Filled, rng: np.random.Generator
    ) -> CompletedData:
        method, lacking = METHODS[run.method], int(self.units.outcome.missing.sum())
        if isinstance(result, Filled):
            n, imputations = len(result.units), result.imputations
            imputed, unidentified = int(result.units.outcome.missing.sum()), result.unidentified
        else:
            n, imputations = int(result.rows.counts[..., 0, 0].sum()), result.rows.counts.shape[-2]
            imputed, unidentified = 0, ()
        model = "saturated" if self.on_counts(run) else "chained"
        record = Record(
            n=n,
            imputations=imputations,
            imputation_model=model if method.draws else "",
            strata=method.options.get("strata", ""),
            sampling=result.sampling,
            outcomes_imputed=imputed,
            left_out_for_outcome=lacking - imputed,
            left_out_for_covariate=len(self.units) - n - (lacking - imputed),
            unidentified=unidentified,
        )
        if isinstance(result, Completed):
            return CompletedCounts(record, result, self.table)
        if self.units.visits:
            sets = run.imputations if method.multiple else 1
            return CompletedVisits(record, result, sets, run.dropout, rng)
        return CompletedUnits(record, result)

    def _complete(
        self, run: Run, rng: np.random.Generator, tick: Callable[[float], None]
    ) -> Completed | Filled:
        method = METHODS[run.method]
        if self.nothing_to_draw:
            return Filled(self.units, self.model)
        if not self.on_counts(run):
            return _on_units(run)(self._task(run, rng, tick))

        restriction = RESTRICTIONS[run.restriction]
        if run.tilt:
            axis = self.units.incomplete.index(run.tilt.covariate)
            restriction = partial(icin, tilts={axis: np.asarray(run.tilt.log_odds_ratio)})
        given = accepted_by(method.function, run.options)
        completed = run_method(
            method.function,
            {**method.options, **method.trial_options, **given},
            Task(self.table.counts, self.table.model, restriction, run.imputations, rng),
        )
        if completed.rows.failed.any():
            raise MethodError(f"{completed.why_failed}.")
        return deal(completed, self.table, rng) if self.needs_units else completed


def _on_units(run: Run) -> partial[Filled]:
    """The method's function on units, with its options."""
    method = METHODS[run.method]
    assert method.on_units
    options = {**method.options, **accepted_by(method.on_units, run.options)}
    return partial(method_function(method.on_units), **options)


def apply_together(
    problems: Sequence[Problem], run: Run, rng: np.random.Generator
) -> list[CompletedData | MethodError]:
    """Run a method on many simulated trials of one design. A trial that fails gives its error."""
    done: dict[Problem, Filled] = {}
    if METHODS[run.method].on_units and isinstance((method := _on_units(run)).func, takes_many):
        on_units = [each for each in problems if not (each.nothing_to_draw or each.on_counts(run))]
        tasks = [problem._task(run, rng, lambda _: None) for problem in on_units]
        # If one trial fails, each is run alone below, which tells which and why.
        with suppress(MethodError):
            if tasks:
                done = dict(zip(on_units, method.func.many(tasks, **method.keywords), strict=True))
    results: list[CompletedData | MethodError] = []
    for problem in problems:
        try:
            filled = done.get(problem)
            results.append(
                problem._recorded(run, filled, rng) if filled else problem.apply(run, rng)
            )
        except MethodError as error:
            results.append(error)
    return results
