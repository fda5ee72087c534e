"""What to beware of in a trial's data and fits. Each kind of trouble gets one warning."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from rctimpute.counts import Bools, missing_axes
from rctimpute.errors import capital, listing, plural
from rctimpute.methods.registry import METHODS
from rctimpute.option_names import option
from rctimpute.trials.findings import TILTED, RunRecord
from rctimpute.trials.fit import Runner
from rctimpute.units import Units

THIN, FEW_COUNTS = 10, 50
MOST_R_HAT, LEAST_ESS = 1.05, 100
_WITHIN = {"none": "", "arm": " in their arm", "arm-outcome": " with their arm and outcome"}


def on_the_data(runner: Runner, runs: Sequence[RunRecord]) -> Iterator[str]:
    """Warnings that follow from the options and from which values are missing."""
    units, watched = runner.trial.units, runner.watched
    runs = [run for run in runs if run["method"] in watched or run["restriction"] == TILTED]
    if runner.options.firth and runner.se == "robust":
        yield (
            "Robust standard errors are too small for a level with no events, even with Firth's "
            "penalty. If there is one, do not rely on its interval."
        )
    if runner.family.holds == "counts" and _few_wild_counts(units):
        yield (
            f"The counts vary far more than Poisson's, and an arm has under {FEW_COUNTS} of them. "
            "In such trials, a 95% interval covers only 92 to 94% of the time."
        )
    if runner.nothing_missing:
        yield "No covariate has a missing value, so every method gives the same fit."
    if not units.incomplete:
        return
    if saturated := [r["strata"] or "none" for r in runs if r["imputation_model"] == "saturated"]:
        yield from _thin(runner, saturated)
    pooling = [name for name in watched if METHODS[name].assumes_equal_missingness]
    if pooling and (unequal := list(_unequal_arms(units))):
        at_stake = any(choice.primary[0] in pooling for choice in runner.choices.values())
        yield (
            f"{' '.join(unequal)} If the treatment can cause that, {', '.join(pooling)} may be "
            "biased."
            + f" MI-NRY allows for it, and is primary with {option('methods', 'MI-NRY')}."
            * at_stake
        )
    flawed: dict[str, list[str]] = {}
    for name in watched if runner.options.methods_named else ():
        if any(choice.aim in METHODS[name].unsound_for for choice in runner.choices.values()):
            flawed.setdefault(METHODS[name].flaw, []).append(name)
    if flawed:
        text = "; ".join(f"{flaw} ({', '.join(names)})" for flaw, names in flawed.items())
        yield f"{capital(text)}. Where that applies, use them for comparison only."
    if pairs := [*{f"{a!r} on {b!r}": None for run in runs for a, b in run["unidentified"]}]:
        more = f" and {len(pairs) - 4} more" if len(pairs) > 4 else ""
        yield (
            "ICIN is not identified where covariates go missing together: too few units show how "
            f"one depends on the other being missing ({', '.join(pairs[:4])}{more}). "
            "It is taken not to, as under MAR."
        )


def _few_wild_counts(units: Units) -> bool:
    """Whether an arm is small, and the variance within arms exceeds the mean by its square."""
    seen = ~units.outcome.missing
    by_arm = pd.Series(units.outcome.values[seen]).groupby(units.arm.codes[seen])
    excess = (by_arm.var() - by_arm.mean()).sum()
    return bool(by_arm.size().min() < FEW_COUNTS and excess > (by_arm.mean() ** 2).sum())


def _thin(runner: Runner, used: Sequence[Any]) -> Iterator[str]:
    """Warns where the prior outweighs the data, in the finest of the strata that were `used`."""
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


def _unequal_arms(units: Units) -> Iterator[str]:
    """Tests at 5%, for all the incomplete covariates together, that the arms lack them equally."""
    sizes = np.bincount(units.arm.codes)
    for column in (units.covariates[index] for index in units.incomplete):
        p_value = chdtrc(len(sizes) - 1, _chi_squared(column.missing, units))
        if p_value < 0.05 / len(units.incomplete):
            shares = np.bincount(units.arm.codes, column.missing) / sizes
            by_arm = (f"{s:.1%} for {arm}" for s, arm in zip(shares, units.arm.labels, strict=True))
            yield (
                f"Missingness in {column.name!r} differs by arm: {', '.join(by_arm)} "
                f"(p = {p_value:.2g})."
            )


def _chi_squared(missing: Bools, units: Units) -> float:
    """Pearson's statistic, or with clusters the cluster-robust score statistic if that is less."""
    arms, residuals = units.arm.codes, missing - missing.mean()
    sizes = np.bincount(arms)
    pearson = (np.bincount(arms, residuals) ** 2 / sizes).sum() / missing.var()
    if units.clusters is None:
        return pearson
    shares = np.zeros((units.clusters.max() + 1, len(sizes)))
    np.add.at(shares, (units.clusters, arms), residuals / sizes[arms])
    scores = shares[:, 1:] - shares[:, :1]  # (cluster, arm against the control)
    total = scores.sum(axis=0)
    return min(pearson, total @ np.linalg.pinv(scores.T @ scores) @ total)


def _methods(rows: pd.DataFrame, estimates: pd.DataFrame) -> str:
    """Names the methods of these rows, or the few that are not among them."""
    these = list(rows["method"].unique())
    others = [name for name in estimates["method"].unique() if name not in these]
    if len(these) > len(others) + 2:
        return "any method" + (f" but {', '.join(others)}" if others else "")
    return ", ".join(these)


def _firth_cures(runner: Runner, lost: pd.DataFrame) -> bool:
    """Whether the penalty gives the first of these methods an estimate of all that it lost."""
    name, restriction = lost[["method", "restriction"]].iloc[0]
    if (name, restriction) not in runner.rows:
        return False
    again = runner.fit(name, runner.impute(name, restriction), firth=True).set_index("term")
    return bool(again.loc[lost["term"][lost["method"] == name], "estimate"].notna().all())


def on_the_fits(
    runner: Runner, estimates: pd.DataFrame, runs: Sequence[RunRecord]
) -> Iterator[str]:
    """Warnings of estimates and limits that were not found, and of chains that mix slowly."""
    watched = estimates["method"].isin(runner.watched) | (estimates["restriction"] == TILTED)
    estimates = estimates[watched & (estimates["n"] > 0)]  # A failure has given its own reason.
    if len(lost := estimates[estimates["estimate"].isna()]):
        about_treatment = lost["term"].isin(list(runner.choices))
        parts = [
            f"of {listing(rows['term'].unique(), 6)} by {_methods(rows, estimates)}"
            for rows in (lost[about_treatment], lost[~about_treatment])
            if len(rows)
        ]
        separates = not (runner.options.firth or runner.family.holds == "any numbers")
        if separates and runner.family.takes_firth and _firth_cures(runner, lost):
            cause = f"all outcomes of some level are at one extreme. {option('firth')} cures that."
        else:
            extreme = ", or all its outcomes are at one extreme" * separates
            cause = f"some level has no unit, or repeats another covariate{extreme}."
        stands = " The treatment's estimate stands." * (not about_treatment.any())
        yield f"No finite estimate {', nor '.join(parts)}: {cause}{stands}"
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
        name = slow["method"].iloc[0]
        thin = max(
            run["sampling"]["thin"] for run in runs if run["method"] == name and run["sampling"]
        )
        longer = option("method_options", {name: {"thin": 5 * thin}})
        yield (
            f"The sampler of {_methods(slow, estimates)} mixes slowly for "
            f"{listing(slow['term'].unique(), 4)} (R-hat up to {slow['r_hat'].max():.2f}, "
            f"effective sample size down to {slow['ess'].min():.0f}). Run it longer: {longer}."
        )
