"""One method on one trial: its completed data, and its estimates as rows of a table."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from rctimpute.errors import InputError
from rctimpute.estimation.diagnostics import convergence
from rctimpute.estimation.dropout import Dropout
from rctimpute.estimation.families import FAMILIES
from rctimpute.estimation.intervals import Estimates, Inference
from rctimpute.imputation_models.chained import Tilt
from rctimpute.methods import defaults
from rctimpute.methods.completed_data import CompletedData
from rctimpute.methods.dispatch import Problem, Run
from rctimpute.methods.registry import METHODS
from rctimpute.methods.roles import choose_rows
from rctimpute.methods.visits import CompletedVisits
from rctimpute.option_names import option
from rctimpute.sampling import stream
from rctimpute.trials.export import long_form
from rctimpute.trials.findings import COLUMNS, VISIT_COLUMNS
from rctimpute.trials.options import Options, choose
from rctimpute.trials.prepare import Trial

Tick = Callable[[float], None]
# On matrices this small, more threads only wait for each other, and can change the last digits.
one_thread = partial(threadpool_limits, limits=1, user_api="blas")


class Runner:
    """Applies methods to a trial. The rows and their roles are settled before any method runs."""

    def __init__(self, trial: Trial, options: Options) -> None:
        self.trial, self.options, units = trial, options, trial.units
        self.family = FAMILIES[units.outcome.family]
        self.se = defaults.standard_errors(units, options.se)
        if options.interval == "profile" and self.se == "robust":
            raise InputError(
                "A profile interval rests on the model's likelihood, and the standard errors are "
                f"robust. Leave out {option('interval')}."
            )
        self.problem = Problem(units, trial.model, options.imputation_model, self.se == "robust")
        self.dropout = Dropout(options.dropout[0], options.dropout_variance)
        # With visits and every covariate, one fit is all that is needed.
        one_fit = units.visits and not (units.incomplete or options.methods_named)
        methods = ["Indicator"] if one_fit else options.methods
        # In the order of the paper's Table 4.
        self.rows = [(m, r) for r in options.restrictions for m in methods if METHODS[m].multiple]
        self.rows += [(m, "") for m in methods if not METHODS[m].multiple]
        lacking = trial.left_out["outcome"] & (trial.assigned >= 0)
        self.choices = choose_rows(trial.model, units, self.rows, int(lacking.sum()))
        unseen = ~units.visits.seen if units.visits else units.outcome.missing
        self.lacks_outcomes = bool(lacking.any() or unseen.any())
        self.nothing_missing = not (units.incomplete or unseen.any())
        # ICIN differs from MAR by what one column's missingness says of another column.
        gaps = [each.missing.any() for each in (*units.covariates, *units.auxiliaries)]
        gaps.append(unseen.any())
        self.restrictions_agree = not units.incomplete or bool(sum(gaps) == 1)

    @property
    def watched(self) -> list[str]:
        """The methods whose troubles are worth a warning: those named, primary or supporting."""
        return [
            name
            for name in self.options.methods
            if self.options.methods_named
            or any(name == m for c in self.choices.values() for m, _ in (c.primary, *c.supporting))
        ]

    def shown_name(self, method: str) -> str:
        """With visits and every covariate, a single fit is named for how it treats dropout."""
        units = self.trial.units
        if not units.visits or units.incomplete or METHODS[method].multiple:
            return method
        return "MMRM" if self.dropout == Dropout() else "MMRM imputation"

    def same_as(self, restriction: str) -> str:
        """The restriction whose draws serve for this one, so that no sampler need run twice."""
        agree = self.restrictions_agree and self.problem.imputation_model == "chained"
        return "icin" if agree and restriction == "mar" else restriction

    def impute(
        self, name: str, restriction: str, tilt: Tilt | None = None, tick: Tick = lambda _: None
    ) -> CompletedData:
        """Run a method. Restrictions share its random numbers, which sharpens their comparison."""
        options, under = self.options, "icin" if tilt else self.same_as(restriction) or "icin"
        given = options.method_options.get(name)
        run = Run(name, under, options.imputations, given, tilt, self.dropout)
        with one_thread():
            return self.problem.apply(run, stream(options.seed, "trial", name), tick)

    def long_form(self, method: str | None, restriction: str | None) -> pd.DataFrame:
        """The very data sets behind a method's estimates, drawn again from the seed."""
        methods, restrictions = self.options.methods, self.options.restrictions
        if method is None and len(methods) > 1:
            raise InputError("Completed data come from one method. Name it, such as 'MI-RY'.")
        name = choose(method or methods[0], methods, "analyzed method")
        restriction = choose(restriction or restrictions[0], restrictions, "analyzed restriction")
        completed = self.impute(name, restriction if METHODS[name].multiple else "")
        if not completed.actual:
            raise InputError(
                f"{name} gives units no actual values, so it has no completed data. "
                f"Use an MI{' or a Reg' * (not self.options.has_visits)} method."
            )
        rng, parts = stream(self.options.seed, "units", name), [completed]
        if isinstance(completed, CompletedVisits):
            parts = [
                completed.under(self.dropout, v) for v in range(len(completed.block.visits.labels))
            ]
        with one_thread():
            by_visit = [part.by_unit(rng) for part in parts]
        return long_form(self.trial, by_visit, self.options.formula.response)

    def fit(self, name: str, completed: CompletedData | None, firth: bool = False) -> pd.DataFrame:
        """A row for each of the model's quantities. They are empty if there are no data to fit."""
        model, options = self.trial.model, self.options
        interval = defaults.interval(name, self.trial.units, self.se, options.interval)
        inference = Inference(
            options.firth or firth,
            interval,
            options.degrees_of_freedom,
            self.se,
            options.confidence,
        )
        with one_thread():
            found = (
                completed.estimate(inference)
                if completed
                else Estimates.unknown(len(model.quantities))
            )
        frame = pd.DataFrame({key: value[:, 0] for key, value in vars(found).items()})
        frame = frame.assign(
            term=model.quantities, method=name, n=completed.record.n if completed else 0
        )
        frame["interval"] = np.where(frame.index < len(model.terms), interval, "wald")
        if completed.record.imputations > 1 if completed else METHODS[name].multiple:
            frame["interval"] = "pooled"
        if completed and completed.trace is not None:
            checks = [convergence(draws) for draws in completed.trace]
            frame = frame.join(pd.DataFrame(checks, columns=["r_hat", "ess"]))
        frame = frame.reindex(columns=[*COLUMNS, "mc_error"])
        ratios = pd.Series([meaning.ratio for meaning in model.meanings])
        for ratio in ratios.dropna().unique():
            for suffix, source in (("", "estimate"), ("_low", "ci_low"), ("_high", "ci_high")):
                logs = frame[source].where(ratios == ratio).clip(upper=700)
                frame[ratio.replace(" ", "_") + suffix] = np.exp(logs)
        if visits := self.trial.units.visits:
            visit, dropout = visits.main, self.dropout
            if isinstance(completed, CompletedVisits):
                visit, dropout = completed.visit, completed.dropout
                frame["interval"] = completed.interval(inference)
            frame[VISIT_COLUMNS] = [visits.labels[visit], dropout.assumption, dropout.variance]
        return frame
