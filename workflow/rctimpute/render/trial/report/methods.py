"""The methods of one run in words, for a paper. Each sentence rests on what the run recorded."""

from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np
import pandas as pd

from rctimpute.errors import plural
from rctimpute.estimation.families import FAMILIES
from rctimpute.estimation.families.base import Canonical
from rctimpute.imputation_models.chained import FEWEST_TO_IDENTIFY
from rctimpute.render.trial.effects import effect_of, run_label
from rctimpute.render.trial.labels import RESTRICTION_NAMES, Scan, advised_rows, is_marginal, scans
from rctimpute.trials.background import Background, Performed, Summary
from rctimpute.trials.findings import SHIFTED, TILTED, Findings

REFERENCES = {
    "Barnard and Rubin 1999": "Barnard, J. and Rubin, D. B. (1999). Small-sample degrees of "
    "freedom with multiple imputation. Biometrika 86, 948–955.",
    "Bartlett et al. 2015": "Bartlett, J. W., Seaman, S. R., White, I. R. and Carpenter, J. R. "
    "(2015). Multiple imputation of covariates by fully conditional specification: accommodating "
    "the substantive model. Statistical Methods in Medical Research 24, 462–487.",
    "Bell and McCaffrey 2002": "Bell, R. M. and McCaffrey, D. F. (2002). Bias reduction in "
    "standard errors for linear regression with multi-stage samples. "
    "Survey Methodology 28, 169–181.",
    "Firth 1993": "Firth, D. (1993). Bias reduction of maximum likelihood estimates. "
    "Biometrika 80, 27–38.",
    "Kamat and Reiter 2020": "Kamat, G. and Reiter, J. P. (2020). Leveraging random assignment to "
    "impute missing covariates in causal studies. doi:10.1080/00949655.2020.1849217.",
    "Rubin 1987": "Rubin, D. B. (1987). Multiple Imputation for Nonresponse in Surveys. Wiley.",
    "Sadinle and Reiter 2017": "Sadinle, M. and Reiter, J. P. (2017). Itemwise conditionally "
    "independent nonresponse modelling for incomplete multivariate data. Biometrika 104, 207–220.",
}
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


def listed(items: Iterable[str]) -> str:
    *first, last = dict.fromkeys(items)
    return f"{', '.join(first)} and {last}" if first else last


def span(scan: Scan) -> str:
    grid = scan.rows[scan.column]
    return f"from {grid.min():.3g} to {grid.max():.3g}".replace(" -", " −")


def _by_kind(runs: Sequence[Performed], kind: Callable[[Performed], str]) -> dict[str, str]:
    """Each description with the methods that it fits. One that differs by restriction says so."""
    found: dict[str, list[str]] = {}
    for run in runs:
        alike = all(kind(other) == kind(run) for other in runs if other["method"] == run["method"])
        under = RESTRICTION_NAMES.get(run["restriction"], "ICIN")
        found.setdefault(kind(run), []).append(run["method"] + ("" if alike else f" under {under}"))
    return {text: listed(names) for text, names in found.items()}


def methods(findings: Findings) -> list[str]:
    """In paragraphs: the analysis, the missing values, and any sensitivity analysis."""
    background = findings.background
    assert background
    parts = (
        [*_participants(background), *_model(findings, background), *_errors(findings, background)],
        list(_missing(findings, background)),
        [*_intervals(findings), *_sensitivity(findings, background), _software(background)],
    )
    return [" ".join(sentences) for sentences in parts]


def references(paragraphs: Sequence[str]) -> list[str]:
    return [entry for key, entry in REFERENCES.items() if key in " ".join(paragraphs)]


def _participants(background: Background) -> Iterator[str]:
    flow = background["flow"]
    reasons = [f"{sum(n):,} with no {why}" for why, n in flow["left_out"].items() if any(n)]
    analyzed, rows = sum(flow["analyzed"]), sum(flow["rows"])
    if reasons:
        yield f"We analyzed {analyzed:,} of {rows:,} participants, leaving out {listed(reasons)}."
    else:
        yield f"We analyzed all {rows:,} participants."


def _model(findings: Findings, background: Background) -> Iterator[str]:
    family, (control, *others) = FAMILIES[findings.family], background["arms"]
    yield (
        f"The outcome was {background['outcome']}. "
        f"We estimated the {effect_of(findings, findings.main_terms[0]).measure} for "
        f"{findings.treatment} = {listed(others)}, {'each ' * (len(others) > 1)}against {control}, "
        f"by {family.regression}"
        + ", with Efron's method for ties" * (family.holds == "times")
        + ", with Firth's penalty (Firth 1993)" * findings.firth
        + f", in the model {findings.model}."
    )
    if background["binned"]:
        yield f"We cut {listed(background['binned'])} into groups."
    if marginal := [term for term in findings.effects if is_marginal(findings, term)]:
        kinds = listed(kind.removeprefix("log ") for kind in family.marginal)
        yield (
            f"We standardized the fitted model to give the marginal {kinds}, averaging each "
            "participant's prediction under every arm"
            + " per unit of exposure" * background["has_offset"]
            + ", overall and within subgroups"
            * (len(marginal) > len(family.marginal) * len(others))
            + "; the variance came from the "
            + (
                "delta method."
                if findings.firth and findings.se == "model"
                else "influence function."
            )
        )


def _errors(findings: Findings, background: Background) -> Iterator[str]:
    if findings.se == "cluster":
        yield (
            f"Standard errors were cluster-robust (CR2) over {background['clusters'][-1]:,} "
            f"clusters of {background['cluster']}, with Satterthwaite's degrees of freedom "
            "(Bell and McCaffrey 2002)."
        )
    elif findings.se == "robust":
        kind = "HC2" if issubclass(FAMILIES[findings.family], Canonical) else "sandwich"
        yield f"The coefficients' standard errors were robust ({kind})."
    else:
        yield "The coefficients' standard errors were model-based."


def _missing(findings: Findings, background: Background) -> Iterator[str]:
    flow, runs = background["flow"], background["runs"]
    analyzed, covariates = sum(flow["analyzed"]), sum(flow["lacking_covariate"])
    multiple = [run for run in runs if run["function"] in _MULTIPLE]
    if findings.nothing_missing:
        yield "No value was missing among those analyzed, so nothing was imputed."
        return
    if covariates:
        each = (f"{c['name']} for {n:,}" for c in background["baseline"] if (n := c["missing"][-1]))
        yield (
            f"A baseline covariate was missing for {plural(covariates, 'participant')} "
            f"({covariates / analyzed:.1%}): {listed(each)}."
        )
        yield from _covariates(findings, multiple) if multiple else ()
    else:
        yield "No baseline covariate was missing."
    if outcomes := sum(flow["lacking_outcome"]):
        yield from _outcomes(findings, background, outcomes, multiple)
    yield from _samplers([run for run in multiple if run["chains"]])
    if background["cluster"] and any(run["model"] for run in runs):
        yield "The imputation models had no cluster effect."
    if covariates and (single := [run for run in runs if run not in multiple]):
        *first, last = _single(single)
        used = f"{'; '.join(first)}; and {last}" if first else last
        yield f"We {'also ' * bool(multiple)}used {used}."
        if any(run["function"].startswith(("mean.", "regression.")) for run in single):
            yield "Values that were imputed once were analyzed as if they had been observed."


def _covariates(findings: Findings, runs: Sequence[Performed]) -> Iterator[str]:
    restrictions = ["icin" if run["restriction"] == TILTED else run["restriction"] for run in runs]
    assumed = [_RESTRICTIONS.get(name, name) for name in dict.fromkeys(restrictions)]
    yield (
        f"We imputed the covariates {findings.imputations:,} times (Kamat and Reiter 2020) under "
        f"{', and separately under '.join(assumed)}."
    )
    incomplete = _incomplete(findings)
    regressions = [
        text for key, text in _REGRESSIONS.items() if any(key in column for column in incomplete)
    ]
    models = {
        "saturated": "a saturated multinomial model of the covariates and their missingness, with "
        "a Dirichlet prior",
        "chained": "a chain of Bayesian regressions of each incomplete covariate on the others "
        f"({'; '.join(regressions)})",
    }
    for model, names in (used := _by_kind(runs, lambda run: models[run["model"]])).items():
        yield f"The imputation model {f'of {names} ' * (len(used) > 1)}was {model}."
    fits = _by_kind(runs, lambda run: _fitted(findings, run))
    yield f"It was fitted {'; '.join(f'{text} ({names})' for text, names in fits.items())}."
    chained_icin = [
        run for run, name in zip(runs, restrictions, strict=True)
        if run["model"] == "chained" and name == "icin"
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


def _incomplete(findings: Findings) -> list[Summary]:
    assert findings.background
    return [column for column in findings.background["baseline"] if any(column["missing"])]


def _fitted(findings: Findings, run: Performed) -> str:
    if run["weighted"]:
        likelihood = "a negative binomial" if findings.family == "count" else "the analysis model's"
        where = _WITHIN["none" if run["strata"] == "none" else "arm"]
        if run["model"] == "saturated":
            return (
                f"{where}, with the outcome entering through the analysis model by data "
                f"augmentation, under normal priors with SD {run['prior_sd']:g} on its coefficients"
            )
        weights = f"with draws weighted by {likelihood} likelihood"
        return f"{where}, {weights}, after Bartlett et al. 2015"
    if run["strata"] != "arm-outcome":
        return f"{_WITHIN[run['strata']]}, without the outcome"
    if FAMILIES[findings.family].holds == "times":
        return "within each arm, given the event indicator and the Nelson–Aalen cumulative hazard"
    assert findings.background
    imputed = any(findings.background["flow"]["lacking_outcome"])
    helpers = findings.background["auxiliaries"] if imputed else []
    return f"within each arm, given {listed(['the outcome', *helpers])}"


def _outcomes(
    findings: Findings, background: Background, lacking: int, multiple: Sequence[Performed]
) -> Iterator[str]:
    helpers = background["auxiliaries"]
    yield f"The outcome was missing for {plural(lacking, 'participant')}."
    if multiple:
        yield (
            f"In {listed(run['method'] for run in multiple)}, it was imputed "
            f"{findings.imputations:,} times within each arm, as missing at random, by a "
            f"regression on {listed(['the covariates', *helpers])}."
        )
    if others := [run["method"] for run in background["runs"] if run not in multiple]:
        yield f"Those participants were left out of {listed(others)}."


def _samplers(runs: Sequence[Performed]) -> Iterator[str]:
    def sampler(run: Performed) -> str:
        chains = run["chains"]
        assert chains
        kept = f"one sweep in {chains['thin']:,}" if chains["thin"] > 1 else "every sweep"
        return (
            f"ran {plural(chains['number'], 'chain')}, discarded "
            f"{plural(chains['burn_in'], 'sweep')} of each and then kept {kept}"
        )

    if runs:
        yield "; ".join(f"{names} {text}" for text, names in _by_kind(runs, sampler).items()) + "."


def _single(runs: Sequence[Performed]) -> Iterator[str]:
    for function in dict.fromkeys(run["function"] for run in runs):
        own = [run for run in runs if run["function"] == function]
        if function not in _SINGLE:
            yield f"{listed(run['method'] for run in own)}, a method added to rctimpute"
            continue
        variants = (f"{_WITHIN.get(run['strata'], '')} ({run['method']})".strip() for run in own)
        yield f"{_SINGLE[function]} {listed(variants)}"


def _intervals(findings: Findings) -> Iterator[str]:
    term = findings.main_terms[0]
    rows = pd.concat([rows for _, rows in advised_rows(findings, term)]).sort_index()
    on_grids = (findings.rows(term, scan) for scan in (TILTED, SHIFTED))
    if any((each["interval"] == "pooled").any() for each in (rows, *on_grids)):
        limited = findings.degrees_of_freedom == "barnard-rubin" or findings.se == "cluster"
        yield "Multiple imputations were pooled by Rubin's rules (Rubin 1987), with " + (
            "small-sample degrees of freedom (Barnard and Rubin 1999)."
            if limited
            else "his large-sample degrees of freedom."
        )
    single = rows[rows["interval"] != "pooled"]
    student = np.isfinite(single["df"]).any()
    kinds = {
        "wald": "Student's t intervals" if student else "Wald intervals",
        "profile": f"{'penalized ' * findings.firth}profile-likelihood intervals and "
        "likelihood-ratio tests for the coefficients",
    }
    used = {
        kinds[str(kind)]: listed(own["method"])
        for kind, own in single.groupby("interval", sort=False)
    }
    if len(used) == 1:
        yield f"{'Single fits' if len(rows) > 1 else 'The fit'} had {next(iter(used))}."
    elif used:
        yield "; ".join(f"{names} had {kind}" for kind, names in used.items()) + "."
    yield "Intervals are at 95% and tests are two-sided, with no adjustment for multiplicity."


def _sensitivity(findings: Findings, background: Background) -> Iterator[str]:
    for scan in scans(findings):
        grid = scan.rows[scan.column]
        if grid.empty:
            continue
        if scan.log:
            yield (
                f"As a sensitivity analysis, we repeated {scan.method} with the odds ratio of "
                f"{findings.sensitivity['compares']}, set at {plural(len(grid), 'value')} "
                f"{span(scan)}; ICIN sets it at 1."
            )
        else:
            under = next(r["restriction"] for r in background["runs"] if r["method"] == scan.method)
            yield (
                f"As a sensitivity analysis, we shifted {findings.outcome_shift['compares']}, by "
                f"{plural(len(grid), 'amount')} {span(scan)}, in the data sets of "
                f"{run_label(scan.method, under if _incomplete(findings) else '')}."
            )
    if scans(findings):
        yield (
            "A tipping point is the smallest departure at which the interval gains or loses the "
            "value of no effect, found by interpolation."
        )


def _software(background: Background) -> str:
    origin = background["origin"]
    return f"We used rctimpute {origin['versions']['rctimpute']}, with the seed {origin['seed']}."
