"""The paragraph of the methods that says what was missing, and how each method filled it in."""

from collections.abc import Callable, Iterator, Sequence

from rctimpute.errors import listed, plural
from rctimpute.estimation.families import FAMILIES
from rctimpute.imputation_models.chained import FEWEST_TO_IDENTIFY
from rctimpute.render.trial.rows import (
    RESTRICTION_NAMES,
    shown_runs,
)
from rctimpute.trials.findings import TILTED, Findings, RunRecord
from rctimpute.trials.summary.contents import ColumnSummary, Summary

_RESTRICTIONS = {
    "icin": "itemwise conditionally independent nonresponse (ICIN; Sadinle and Reiter 2017), in "
    "which a covariate is independent of its own missingness given the other covariates and theirs",
    "mar": "missingness at random (MAR)",
    "mar-onestep": "a one-step approximation to missingness at random",
}
_WITHIN = {
    "none": "in all arms together",
    "arm": "within each arm",
    "arm-outcome": "within each arm given the outcome",
}
_REGRESSIONS = {
    "counts": "multinomial logistic for a category",
    "statistics": "linear for a number, adding the residual of a similar participant and rounding "
    "to the nearest observed value",
}
_MULTIPLE = ("multiple.impute", "augmentation.impute")
_SINGLE = {
    "mean.impute": "mean imputation",
    "regression.impute": "a single draw from a regression on the other covariates",
    "complete_cases.keep": "an analysis of the complete cases",
    "indicator.expand": "a missing indicator in every term that an incomplete covariate enters",
}


def _by_kind(runs: Sequence[RunRecord], kind: Callable[[RunRecord], str]) -> dict[str, str]:
    """Groups runs by their description, naming a method's restriction only where that matters."""
    found: dict[str, list[str]] = {}
    for run in runs:
        alike = all(kind(other) == kind(run) for other in runs if other["method"] == run["method"])
        under = RESTRICTION_NAMES.get(run["restriction"], "ICIN")
        found.setdefault(kind(run), []).append(run["method"] + ("" if alike else f" under {under}"))
    return {text: listed(names) for text, names in found.items()}


def missing_sentences(findings: Findings, summary: Summary) -> Iterator[str]:
    """Say how many values were missing, and what each method did about them."""
    if findings.nothing_missing:
        yield "No value was missing among those analyzed, so nothing was imputed."
        return
    flow, runs = summary["flow"], shown_runs(findings)
    analyzed, covariates = sum(flow["analyzed"]), sum(flow["lacking_covariate"])
    multiple = [run for run in runs if run["function"] in _MULTIPLE]
    each = [f"{column['name']} for {column['missing'][-1]:,}" for column in _incomplete(summary)]
    yield (
        f"A baseline covariate was missing for {plural(covariates, 'participant')} "
        f"({covariates / analyzed:.1%}): {listed(each)}."
        if covariates
        else "No baseline covariate was missing."
    )
    if covariates and multiple:
        yield from _covariates(findings, summary, multiple)
    if (outcomes := sum(flow["lacking_outcome"])) and not findings.visits:
        yield f"The outcome was missing for {plural(outcomes, 'participant')}."
        yield from _outcomes(findings, summary, runs)
    yield from _samplers([run for run in runs if run["sampling"]])
    if summary["cluster"] and (drawing := [run for run in runs if run["imputation_model"]]):
        for has, names in _by_kind(drawing, _cluster_effect).items():
            yield f"The imputation models of {names} had {has} cluster effect."
    if covariates and (others := [run for run in runs if run not in multiple]):
        *first, last = _others(others)
        used = f"{'; '.join(first)}; and {last}" if first else last
        yield f"We {'also ' * bool(multiple)}used {used}."
        if any(run["function"] in ("mean.impute", "regression.impute") for run in others):
            yield "Values that were imputed once were analyzed as if they had been observed."


def _cluster_effect(run: RunRecord) -> str:
    return "a random" if run["sampling"] and run["sampling"]["cluster_effects"] else "no"


def _covariates(findings: Findings, summary: Summary, runs: Sequence[RunRecord]) -> Iterator[str]:
    restrictions = ["icin" if run["restriction"] == TILTED else run["restriction"] for run in runs]
    assumed = [_RESTRICTIONS.get(name, name) for name in dict.fromkeys(restrictions)]
    if findings.restrictions_agree:
        assumed = [f"{_RESTRICTIONS['mar']}, here the same as ICIN (Sadinle and Reiter 2017)"]
    yield (
        f"We imputed the covariates {findings.imputations:,} times (Kamat and Reiter 2020) under "
        f"{', and separately under '.join(assumed)}."
    )
    incomplete = _incomplete(summary)
    regressions = [
        text for key, text in _REGRESSIONS.items() if any(key in column for column in incomplete)
    ]
    models = {
        "saturated": "a saturated multinomial model of the covariates and their missingness, with "
        "a Dirichlet prior",
        "chained": "a chain of Bayesian regressions of each incomplete covariate on the others "
        f"({'; '.join(regressions)})",
    }
    for model, names in (
        used := _by_kind(runs, lambda run: models[run["imputation_model"]])
    ).items():
        yield f"The imputation model {f'of {names} ' * (len(used) > 1)}was {model}."
    fits = _by_kind(runs, lambda run: _fitted(findings, summary, run))
    yield f"It was fitted {'; '.join(f'{text} ({names})' for text, names in fits.items())}."
    chained_icin = [
        run for run, name in zip(runs, restrictions, strict=True)
        if run["imputation_model"] == "chained" and name == "icin"
    ]  # fmt: skip
    if chained_icin and len(incomplete) > 1:
        yield (
            "Under ICIN, each regression also had the other covariates' missingness indicators, "
            f"except any that set apart fewer than {FEWEST_TO_IDENTIFY} of the participants to "
            "whom it was fitted."
        )
    if pairs := [f"{a} on the missingness of {b}" for run in runs for a, b in run["unidentified"]]:
        yield (
            f"That left the dependence of {listed(pairs)} unidentified in at least one regression, "
            "and there it was taken to be absent, as under MAR."
        )


def _incomplete(summary: Summary) -> list[ColumnSummary]:
    return [column for column in summary["baseline"] if any(column["missing"])]


def _fitted(findings: Findings, summary: Summary, run: RunRecord) -> str:
    """How a run's imputation model took the arm and the outcome into account."""
    if prior_sd := run["sampling"] and run["sampling"]["prior_sd"]:
        likelihood = (
            "a negative binomial"
            if FAMILIES[findings.family].holds == "counts"
            else "the analysis model's"
        )
        where = _WITHIN["none" if run["strata"] == "none" else "arm"]
        if run["imputation_model"] == "saturated":
            return (
                f"{where}, with the outcome entering through the analysis model by data "
                f"augmentation, under normal priors with SD {prior_sd:g} on its coefficients"
            )
        weights = f"with draws weighted by {likelihood} likelihood"
        tails = run["sampling"]["long_tails"]
        scale = (
            f", drawing {listed(tails)} on the log scale, past the largest value seen"
            if tails
            else ""
        )
        return f"{where}, {weights}, after Bartlett et al. 2015{scale}"
    if run["strata"] != "arm-outcome":
        return f"{_WITHIN[run['strata']]}, without the outcome"
    if FAMILIES[findings.family].holds == "times":
        return "within each arm, given the event indicator and the Nelson–Aalen cumulative hazard"
    if findings.visits:
        return "within each arm, given the outcomes at every visit"
    helpers = summary["auxiliaries"] if run["outcomes_imputed"] else []
    return f"within each arm, given {listed(['the outcome', *helpers])}"


def _outcomes(findings: Findings, summary: Summary, runs: Sequence[RunRecord]) -> Iterator[str]:
    imputing = [run for run in runs if run["outcomes_imputed"]]
    if ours := [run["method"] for run in imputing if run["function"] in _MULTIPLE]:
        yield (
            f"In {listed(ours)}, it was imputed {findings.imputations:,} times within each arm, as "
            "missing at random, by a regression on "
            f"{listed(['the covariates', *summary['auxiliaries']])}."
        )
    if added := [run["method"] for run in imputing if run["method"] not in ours]:
        yield f"It was imputed by {listed(added)}."
    if others := [run["method"] for run in runs if run["left_out_for_outcome"]]:
        yield f"Those participants were left out of {listed(others)}."


def _samplers(runs: Sequence[RunRecord]) -> Iterator[str]:
    def sampler(run: RunRecord) -> str:
        chains, burn_in, thin = (run["sampling"][key] for key in ("chains", "burn_in", "thin"))
        kept = f"one sweep in {thin:,}" if thin > 1 else "every sweep"
        return (
            f"ran {plural(chains, 'chain')}, discarded {plural(burn_in, 'sweep')} of each and "
            f"then kept {kept}"
        )

    if runs:
        yield "; ".join(f"{names} {text}" for text, names in _by_kind(runs, sampler).items()) + "."


def _others(runs: Sequence[RunRecord]) -> Iterator[str]:
    """The methods that make a single fit, and any that a user added."""
    for function in dict.fromkeys(run["function"] for run in runs):
        own = [run for run in runs if run["function"] == function]
        if function in _SINGLE:
            variants = (f"{_WITHIN.get(r['strata'], '')} ({r['method']})".strip() for r in own)
            yield f"{_SINGLE[function]} {listed(variants)}"
        else:
            times = f", with {own[0]['imputations']:,} imputations" * (own[0]["imputations"] > 1)
            yield f"{listed(run['method'] for run in own)}, a method added to rctimpute{times}"
