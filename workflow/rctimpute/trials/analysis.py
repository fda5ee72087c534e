"""Every method on one trial, through the code that the simulations use."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from rctimpute.completed import Completed
from rctimpute.covariates.restrictions import RESTRICTIONS, Restriction
from rctimpute.errors import InputError, MethodError, listing
from rctimpute.estimation.diagnostics import convergence
from rctimpute.estimation.on_counts import Inference, estimate, quantity_names
from rctimpute.estimation.standardization import LOG_RISK_RATIO
from rctimpute.methods.registry import METHODS
from rctimpute.methods.task import Task, run_method
from rctimpute.sampling import stream
from rctimpute.trials import description
from rctimpute.trials.findings import COLUMNS, Findings, run_name
from rctimpute.trials.long_form import long_form
from rctimpute.trials.options import Options, choose
from rctimpute.trials.sensitivity import TILTED, tilted_restrictions, tipping_points
from rctimpute.trials.trial import Trial, prepare

MOST_R_HAT, LEAST_ESS = 1.05, 100


@dataclass(frozen=True)
class Runner:
    trial: Trial
    options: Options

    def runs(self) -> Iterator[tuple[str, str]]:
        """Methods and restrictions in the order of the paper's Table 4."""
        methods = self.options.methods
        for restriction in self.options.restrictions:
            yield from ((name, restriction) for name in methods if METHODS[name].multiple)
        yield from ((name, "") for name in methods if not METHODS[name].multiple)

    def impute(self, name: str, restriction: Restriction) -> Completed:
        """Restrictions share a method's random numbers, which sharpens their comparison."""
        method, options = METHODS[name], self.options
        rng = stream(options.seed, "trial", name)
        task = Task(self.trial.counts, self.trial.model, restriction, options.imputations, rng)
        settings = {
            **method.options,
            **method.trial_options,
            **options.method_options.get(name, {}),
        }
        completed = run_method(method.function, settings, task)
        if completed.rows.failed.any():
            raise MethodError(f"{completed.why_failed}.")
        return completed

    def fit(self, name: str, restriction: Restriction) -> pd.DataFrame:
        method, model, options = METHODS[name], self.trial.model, self.options
        completed = self.impute(name, restriction)
        interval = options.interval or ("profile" if method.profile else "wald")
        interval = "wald" if method.multiple else interval
        inference = Inference(options.firth, interval, options.degrees_of_freedom)
        estimates = estimate(completed.rows, model, inference)
        frame = pd.DataFrame({key: value[:, 0] for key, value in vars(estimates).items()})
        frame["term"], frame["method"] = quantity_names(model), name
        frame["n"] = completed.rows.counts[..., 0, 0].sum()
        is_coefficient = frame.index < len(model.terms)
        pooled = completed.rows.counts.shape[-2] > 1
        frame["interval"] = "pooled" if pooled else np.where(is_coefficient, interval, "wald")
        for ratio, rows in (
            ("odds_ratio", is_coefficient & (frame.index > 0)),
            ("risk_ratio", ~is_coefficient & frame["term"].str.startswith(LOG_RISK_RATIO)),
        ):
            for suffix, source in (("", "estimate"), ("_low", "ci_low"), ("_high", "ci_high")):
                frame[ratio + suffix] = np.exp(frame.loc[rows, source].clip(upper=700))
        if completed.trace is not None:
            checks = [convergence(draws[..., 0]) for draws in completed.trace]
            frame = frame.join(pd.DataFrame(checks, columns=["r_hat", "ess"]))
        return frame.reindex(columns=COLUMNS)

    def findings(self) -> Findings:
        trial, options, plan = self.trial, self.options, self.options.sensitivity
        jobs = [(m, r, np.nan, RESTRICTIONS[r or "icin"]) for m, r in self.runs()]
        sensitivity: dict[str, Any] = {}
        if plan:
            tilted, compares = tilted_restrictions(trial, plan)
            term = choose(plan.term or trial.arm.name, quantity_names(trial.model), "term")
            sensitivity = {
                "method": plan.method,
                "term": term,
                "compares": compares,
                "grid_size": len(tilted),
            }
            jobs += [(plan.method, TILTED, ratio, law) for ratio, law in tilted.items()]
        frames, failures = [], {}
        for name, label, ratio, restriction in jobs:
            try:
                frame = self.fit(name, restriction)
            except MethodError as error:
                failures[run_name(name, label)] = str(error)
            else:
                frames.append(frame.assign(restriction=label, missingness_odds_ratio=ratio))
        if not frames:
            reasons = (f"{name}: {reason}" for name, reason in failures.items())
            raise MethodError("No method could be computed.\n" + "\n".join(reasons))
        estimates = pd.concat(frames, ignore_index=True)
        if plan:
            grid = estimates[(estimates["restriction"] == TILTED) & (estimates["term"] == term)]
            sensitivity["tipping_points"] = tipping_points(grid)
        return Findings(
            model=options.model,
            treatment=trial.arm.name,
            effects=self.effects(),
            imputations=int(options.imputations),
            firth=bool(options.firth),
            degrees_of_freedom=options.degrees_of_freedom,
            estimates=estimates,
            patterns=description.patterns(trial),
            notes=description.notes(trial),
            warnings=[
                *trial.warnings,
                *description.cautions(trial, options.methods),
                *_fit_warnings(estimates, options.firth),
            ],
            failures=failures,
            sensitivity=sensitivity,
        )

    def effects(self) -> list[str]:
        """The quantities that are about the treatment."""
        model = self.trial.model
        differs = (model.design[..., 1, :] != model.design[..., 0, :]).reshape(-1, len(model.terms))
        terms = [
            term for term, moves in zip(model.terms, differs.any(axis=0), strict=True) if moves
        ]
        return terms + quantity_names(model)[len(model.terms) :]

    def completed(self, method: str | None, restriction: str | None) -> pd.DataFrame:
        methods, restrictions = self.options.methods, self.options.restrictions
        if method is None and len(methods) > 1:
            raise InputError("Completed data come from one method. Name it, such as 'MI-RY'.")
        name = choose(method or methods[0], methods, "analyzed method")
        law = RESTRICTIONS[
            choose(restriction or restrictions[0], restrictions, "analyzed restriction")
        ]
        drawn = self.impute(name, law).drawn
        if drawn is None:
            raise InputError(
                f"{name} gives units no actual levels, so it has no completed data. "
                "Use an MI or a Reg method."
            )
        return long_form(self.trial, drawn, stream(self.options.seed, "units", name))


def _fit_warnings(estimates: pd.DataFrame, firth: bool) -> list[str]:
    def runs(rows: pd.DataFrame) -> str:
        return ", ".join(dict.fromkeys(map(run_name, rows["method"], rows["restriction"])))

    terms_by_runs: dict[str, list[str]] = {}
    for term, rows in estimates[estimates["estimate"].isna()].groupby("term", sort=False):
        terms_by_runs.setdefault(runs(rows), []).append(str(term))
    cause = (
        "some combination of levels has no unit, or two covariates coincide. Merge levels or "
        "drop the term."
        if firth
        else "some level has only events or none (separation), has no unit, or repeats another "
        "covariate. Firth's penalty (--firth) cures separation; else merge levels or drop the term."
    )
    found = [
        f"No finite estimate of {listing(terms)} by {names}: {cause}"
        for names, terms in terms_by_runs.items()
    ]
    unbounded = estimates["estimate"].notna() & estimates[["ci_low", "ci_high"]].isna().any(axis=1)
    if unbounded.any():
        rows = estimates[unbounded]
        found.append(
            f"No profile limit was found for {listing(rows['term'].unique())} by {runs(rows)}. "
            "Use --interval wald."
        )
    slow = estimates[(estimates["r_hat"] > MOST_R_HAT) | (estimates["ess"] < LEAST_ESS)]
    if len(slow):
        found.append(
            f"The sampler of {runs(slow)} mixes slowly for {listing(slow['term'].unique(), 4)} "
            f"(R-hat up to {slow['r_hat'].max():.2f}, effective sample size down to "
            f"{slow['ess'].min():.0f}). Run it longer: --method-option MI-RY.thin=100."
        )
    return found


def findings_of(data: Any, **keywords: Any) -> Findings:
    """The findings alone, for the keywords of `rctimpute.analyze`."""
    options = Options.from_keywords(keywords)
    return Runner(prepare(data, options), options).findings()
