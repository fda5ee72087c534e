"""Which methods suit a trial, and what to beware of. Each kind of trouble gets one warning."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from rctimpute.counts import Strata, missing_axes
from rctimpute.errors import listing, plural
from rctimpute.methods.dispatch import Run
from rctimpute.methods.registry import METHODS, Aim
from rctimpute.option_names import option
from rctimpute.trials.findings import COMPARISON, RECOMMENDED
from rctimpute.trials.fit import Runner
from rctimpute.trials.prepare import Trial
from rctimpute.trials.summary.notes import nothing_missing

THIN = 10
MOST_R_HAT, LEAST_ESS = 1.05, 100
_WITHIN = {"none": "", "arm": " in their arm", "arm-outcome": " with their arm and outcome"}


def _aim(trial: Trial) -> Aim:
    return "interaction" if trial.treatment_terms != trial.arm_terms else "average"


def advice(runner: Runner) -> dict[str, str]:
    trial, found = runner.trial, {}
    aim, unequal, imputed = _aim(trial), _unequal_arms(trial), trial.units.outcome.missing.any()
    for name in () if nothing_missing(trial) else runner.options.methods:
        method = METHODS[name]
        unsuited = (unequal and method.assumes_equal_missingness) or (
            imputed and not method.multiple
        )
        if aim in method.unsound_for and trial.units.incomplete:
            found[name] = COMPARISON
        elif aim in method.recommended_for and not unsuited:
            found[name] = RECOMMENDED
    return found


def on_the_data(runner: Runner) -> Iterator[str]:
    trial, methods = runner.trial, runner.options.methods
    if runner.options.firth and runner.se == "robust":
        yield (
            "Robust standard errors are too small for a level with no events, even with Firth's "
            f"penalty. If there is one, give {option('se', 'model')}."
        )
    if trial.units.clusters is not None and trial.units.outcome.missing.any():
        yield (
            "Outcomes are imputed without a cluster effect, which makes the MI methods' standard "
            "errors too small. Compare with the methods that leave those rows out."
        )
    if nothing_missing(trial):
        yield "No covariate has a missing value, so every method gives the same fit."
    if not trial.units.incomplete:
        return
    on_counts = [
        METHODS[name].options.get("strata", "none")
        for name in methods
        if METHODS[name].draws
        and not runner.problem.obstacle
        and any(runner.problem.on_counts(Run(name, r)) for r in runner.options.restrictions)
    ]
    if on_counts:
        yield from _thin(runner, on_counts)
    pooling = [name for name in methods if METHODS[name].assumes_equal_missingness]
    if pooling and (unequal := _unequal_arms(trial)):
        yield (
            f"{' '.join(unequal)} The methods {', '.join(pooling)} assume that it does not; "
            "compare with the NR methods."
        )
    flawed: dict[str, list[str]] = {}
    for name in (name for name in methods if _aim(trial) in METHODS[name].unsound_for):
        flawed.setdefault(METHODS[name].flaw, []).append(name)
    if flawed:
        text = "; ".join(f"{flaw} ({', '.join(names)})" for flaw, names in flawed.items())
        yield f"{text[0].upper()}{text[1:]}. Use these for comparison only."


def _thin(runner: Runner, used: Sequence[Strata]) -> Iterator[str]:
    counts, found = runner.problem.table.counts, []
    if thin := sum(0 < n.sum() < THIN for n in counts.by_pattern.values()):
        found.append(f"under {THIN} units are in {plural(thin, 'pattern')} of missingness")
    finest = max(used, key=list(_WITHIN).index)
    observed = counts.within(finest)
    complete = observed[counts.complete_pattern]
    unmatched = sum(
        int((n * (complete.sum(axis=missing_axes(d), keepdims=True) == 0)).sum())
        for d, n in observed.items()
    )
    if unmatched:
        found.append(
            f"for {plural(unmatched, 'unit')}, no complete case{_WITHIN[finest]} has the same "
            "observed covariates"
        )
    if found:
        yield (
            f"The table is too thin in places for the saturated model: {', and '.join(found)}. "
            "The prior weighs on those imputations, which shrinks coefficients if they are many. "
            f"Compare with {option('imputation_model', 'chained')}."
        )


def _unequal_arms(trial: Trial) -> list[str]:
    """Pearson's test of equal proportions, at 5% for all the incomplete covariates together."""
    units, found = trial.units, []
    sizes = np.bincount(units.arm.codes)
    for column in (units.covariates[index] for index in units.incomplete):
        overall, shares = (
            column.missing.mean(),
            np.bincount(units.arm.codes, column.missing) / sizes,
        )
        statistic = (sizes * (shares - overall) ** 2).sum() / (overall * (1 - overall))
        p_value = chdtrc(len(sizes) - 1, statistic)
        if p_value < 0.05 / len(units.incomplete):
            by_arm = (f"{s:.1%} for {arm}" for s, arm in zip(shares, units.arm.labels, strict=True))
            found.append(
                f"Missingness in {column.name!r} differs by arm: {', '.join(by_arm)} "
                f"(p = {p_value:.2g})."
            )
    return found


def on_identification(pairs: Sequence[tuple[str, str]]) -> Iterator[str]:
    distinct = [f"{first!r} on {second!r}" for first, second in dict.fromkeys(pairs)]
    if distinct:
        more = f" and {len(distinct) - 4} more" if len(distinct) > 4 else ""
        yield (
            "ICIN is not identified where covariates go missing together: too few units show how "
            f"one depends on the other being missing ({', '.join(distinct[:4])}{more}). "
            "It is taken not to, as under MAR. A sensitivity analysis shows whether that matters."
        )


def _methods(rows: pd.DataFrame, estimates: pd.DataFrame) -> str:
    these = list(rows["method"].unique())
    others = [name for name in estimates["method"].unique() if name not in these]
    if len(these) > len(others) + 2:
        return "any method" + (f" but {', '.join(others)}" if others else "")
    return ", ".join(these)


def on_the_fits(estimates: pd.DataFrame, runner: Runner) -> Iterator[str]:
    lost, trial = estimates[estimates["estimate"].isna()], runner.trial
    if len(lost):
        about_treatment = lost["term"].isin([*trial.treatment_terms, *trial.model.effects])
        parts = [
            f"of {listing(rows['term'].unique(), 6)} by {_methods(rows, estimates)}"
            for rows in (lost[about_treatment], lost[~about_treatment])
            if len(rows)
        ]
        separates = not (runner.options.firth or runner.family.estimates_dispersion)
        yield (
            f"No finite estimate {', nor '.join(parts)}: some level has no unit, or repeats "
            "another covariate"
            + (", or all its outcomes are at one extreme (separation)" if separates else "")
            + ". Merge levels or drop the term"
            + (
                f"; {option('firth')} cures separation."
                if separates and runner.family.takes_firth
                else "."
            )
            + ("" if about_treatment.any() else " The treatment's estimate stands.")
        )
    unbounded = estimates["estimate"].notna() & estimates[["ci_low", "ci_high"]].isna().any(axis=1)
    if unbounded.any():
        rows = estimates[unbounded]
        yield (
            f"No profile limit was found for {listing(rows['term'].unique())} by "
            f"{_methods(rows, estimates)}. Give {option('interval', 'wald')}."
        )
    # Fewer imputations mean shorter chains, which need fewer draws and give noisier checks.
    length = min(runner.options.imputations / 100, 1)
    slow = estimates[
        (estimates["r_hat"] > 1 + (MOST_R_HAT - 1) / length)
        | (estimates["ess"] < LEAST_ESS * length)
    ]
    if len(slow):
        longer = option("method_options", {slow["method"].iloc[0]: {"thin": 100}})
        yield (
            f"The sampler of {_methods(slow, estimates)} mixes slowly for "
            f"{listing(slow['term'].unique(), 4)} (R-hat up to {slow['r_hat'].max():.2f}, "
            f"effective sample size down to {slow['ess'].min():.0f}). Run it longer: {longer}."
        )
