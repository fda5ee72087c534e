"""One method on one trial: its completed data, and its estimates as rows of a table."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from rctimpute.completed import Completed
from rctimpute.errors import InputError
from rctimpute.estimation.diagnostics import convergence
from rctimpute.estimation.families import FAMILIES
from rctimpute.estimation.intervals import Inference
from rctimpute.imputation_models.chained import Tilt
from rctimpute.methods.dispatch import Problem, Run
from rctimpute.methods.registry import METHODS
from rctimpute.option_names import option
from rctimpute.sampling import stream
from rctimpute.trials.export import long_form
from rctimpute.trials.findings import COLUMNS, ratio_column
from rctimpute.trials.options import Options, choose
from rctimpute.trials.prepare import Trial
from rctimpute.units import Filled

Tick = Callable[[float], None]
# On matrices this small, more threads only wait for each other, and can change the last digits.
_one_thread = partial(threadpool_limits, limits=1, user_api="blas")


class Runner:
    def __init__(self, trial: Trial, options: Options) -> None:
        self.trial, self.options = trial, options
        self.family = FAMILIES[trial.units.outcome.family]
        self.se = options.se or ("robust" if options.cluster or self.family.robust else "model")
        if options.interval == "profile" and self.se == "robust":
            raise InputError(
                "A profile interval rests on the model's likelihood, and the standard errors are "
                f"robust. Leave out {option('interval')}, or give {option('se', 'model')}."
            )
        robust = self.se == "robust"
        self.problem = Problem(trial.units, trial.model, options.imputation_model, robust)

    def impute(
        self, name: str, restriction: str, tilt: Tilt | None = None, tick: Tick = lambda _: None
    ) -> Completed | Filled:
        """Restrictions share a method's random numbers, which sharpens their comparison."""
        options = self.options
        given = options.method_options.get(name)
        run = Run(name, restriction or "icin", options.imputations, given, tilt)
        with _one_thread():
            return self.problem.complete(run, stream(options.seed, "trial", name), tick)

    def filled(self, name: str, restriction: str) -> Filled:
        """The very data sets behind a method's estimates, unit by unit."""
        completed = self.impute(name, restriction)
        if not completed.actual if isinstance(completed, Filled) else completed.drawn is None:
            raise InputError(
                f"{name} gives units no actual values, so it has no completed data. "
                "Use an MI or a Reg method."
            )
        return self.problem.by_unit(completed, stream(self.options.seed, "units", name))

    def long_form(self, method: str | None, restriction: str | None) -> pd.DataFrame:
        methods, restrictions = self.options.methods, self.options.restrictions
        if method is None and len(methods) > 1:
            raise InputError("Completed data come from one method. Name it, such as 'MI-RY'.")
        name = choose(method or methods[0], methods, "analyzed method")
        restriction = choose(restriction or restrictions[0], restrictions, "analyzed restriction")
        return long_form(self.trial, self.filled(name, restriction), self.options.formula.response)

    def _interval(self, name: str) -> str:
        method = METHODS[name]
        # Student's interval is least squares' exact one, which a profile would only approximate.
        if method.multiple or self.family.estimates_dispersion:
            return "wald"
        by_default = method.profile and self.family.profiled and self.se == "model"
        return self.options.interval or ("profile" if by_default else "wald")

    def fit(self, name: str, completed: Completed | Filled) -> pd.DataFrame:
        model, options = self.trial.model, self.options
        inference = Inference(options.firth, self._interval(name), options.degrees_of_freedom)
        with _one_thread():
            estimates = self.problem.estimate(completed, replace(inference, se=self.se))
        frame = pd.DataFrame({key: value[:, 0] for key, value in vars(estimates).items()})
        frame["term"], frame["method"] = model.quantities, name
        if isinstance(completed, Filled):
            frame["n"], imputations = len(completed.units), completed.imputations
        else:
            counts = completed.rows.counts
            frame["n"], imputations = counts[..., 0, 0].sum(), counts.shape[-2]
        single = np.where(frame.index < len(model.terms), inference.interval, "wald")
        frame["interval"] = "pooled" if imputations > 1 else single
        if completed.trace is not None:
            checks = [convergence(draws.reshape(len(draws), -1)) for draws in completed.trace]
            frame = frame.join(pd.DataFrame(checks, columns=["r_hat", "ess"]))
        return self._with_ratios(frame.reindex(columns=COLUMNS))

    def _with_ratios(self, frame: pd.DataFrame) -> pd.DataFrame:
        model, family = self.trial.model, self.family
        logs = [effect for effect in family.marginal if effect.startswith("log ")]
        ratios = [family.ratio if column else None for column in model.columns]
        ratios += [
            next((e[4:] for e in logs if name.startswith(e)), None) for name in model.effects
        ]
        for ratio in filter(None, dict.fromkeys(ratios)):
            rows = [each == ratio for each in ratios]
            for suffix, source in (("", "estimate"), ("_low", "ci_low"), ("_high", "ci_high")):
                frame[ratio_column(ratio) + suffix] = np.exp(
                    frame.loc[rows, source].clip(upper=700)
                )
        return frame
