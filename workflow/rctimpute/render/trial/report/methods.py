"""The methods of one run in words, for a paper. Each sentence rests on what the run recorded."""

from collections.abc import Callable, Iterator, Sequence

from rctimpute.errors import listed, plural
from rctimpute.estimation.families import FAMILIES
from rctimpute.estimation.families.base import Canonical
from rctimpute.imputation_models.chained import FEWEST_TO_IDENTIFY
from rctimpute.methods.roles import PRIMARY, SUPPORTING
from rctimpute.render.trial import visits
from rctimpute.render.trial.effects import Scan, effect_of, level, scans
from rctimpute.render.trial.rows import (
    RESTRICTION_NAMES,
    by_interval,
    records,
    run_label,
    shown_rows,
    shown_runs,
)
from rctimpute.trials.findings import TILTED, Findings, Run
from rctimpute.trials.summary.contents import ColumnSummary, Summary

REFERENCES = visits.REFERENCES | {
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


def _by_kind(runs: Sequence[Run], kind: Callable[[Run], str]) -> dict[str, str]:
    """Groups runs by their description, naming a method's restriction only where that matters."""
    found: dict[str, list[str]] = {}
    for run in runs:
        alike = all(kind(other) == kind(run) for other in runs if other["method"] == run["method"])
        under = RESTRICTION_NAMES.get(run["restriction"], "ICIN")
        found.setdefault(kind(run), []).append(run["method"] + ("" if alike else f" under {under}"))
    return {text: listed(names) for text, names in found.items()}


def methods(findings: Findings) -> list[str]:
    """The paragraphs: the analysis, the missing values, any dropout, and the intervals."""
    summary = findings.summary
    assert summary
    origin = summary["origin"]
    software = (
        f"We used rctimpute {origin['versions']['rctimpute']}, with the seed {origin['seed']}."
    )
    errors = visits.model_sentence(findings) if findings.visits else _errors(findings, summary)
    parts = (
        [
            _participants(summary),
            *_model(findings, summary),
            errors,
            *_roles(findings),
        ],
        list(_missing(findings, summary)),
        list(visits.dropout_sentences(findings)) if findings.visits else [],
        [*_intervals(findings), *_sensitivity(findings), software],
    )
    return [" ".join(sentences) for sentences in parts if sentences]


def references(paragraphs: Sequence[str]) -> list[str]:
    return [entry for key, entry in sorted(REFERENCES.items()) if key in " ".join(paragraphs)]


def _participants(summary: Summary) -> str:
    flow = summary["flow"]
    aside = [f"{plural(n, 'row')} {why}" for why, n in flow["unselected"].items()]
    reasons = [f"{sum(n):,} with no {why}" for why, n in flow["left_out"].items() if any(n)]
    analyzed, rows = sum(flow["analyzed"]), sum(flow["rows"])
    return (f"We set aside {listed(aside)}. " if aside else "") + (
        f"We analyzed {analyzed:,} of {rows:,} participants, leaving out {listed(reasons)}."
        if reasons
        else f"We analyzed all {rows:,} participants{' who remained' * bool(aside)}."
    )


def _model(findings: Findings, summary: Summary) -> Iterator[str]:
    family, (control, *others) = FAMILIES[findings.family], findings.arms
    fitted_by = "a mixed model for repeated measures" if findings.visits else family.regression
    yield (
        f"The outcome was {summary['outcome']}. "
        f"We estimated the {effect_of(findings, findings.arm_terms[0]).measure} for "
        f"{findings.treatment} = {listed(others)}, {'each ' * (len(others) > 1)}against {control}, "
        f"by {fitted_by}"
        + (f", stratified by {listed(summary['strata'])}" if summary["strata"] else "")
        + ", with Efron's method for ties" * (family.holds == "times")
        + ", with Firth's penalty (Firth 1993)" * findings.firth
        + f", in the model {findings.model}."
    )
    if summary["binned"]:
        yield f"We cut {listed(summary['binned'])} into groups."
    if marginal := [m for m in map(findings.meaning, findings.effects) if m.kind == "marginal"]:
        by_model = findings.firth and findings.se == "model"
        variance = "delta method" if by_model else "influence function"
        yield (
            "We standardized the fitted model to give the marginal "
            f"{listed(m.ratio or m.measure for m in marginal)}, averaging each participant's "
            "prediction under every arm"
            + " per unit of exposure" * (summary["has_offset"] and bool(family.ratio))
            + ", overall and within subgroups" * any(m.group for m in marginal)
            + f"; the variance came from the {variance}."
        )


def _errors(findings: Findings, summary: Summary) -> str:
    if findings.se == "cluster":
        return (
            f"Standard errors were cluster-robust (CR2) over {summary['clusters'][-1]:,} "
            f"clusters of {summary['cluster']}, with Satterthwaite's degrees of freedom "
            "(Bell and McCaffrey 2002)."
        ) + "".join(
            f" Each participant in the arm {arm} was a cluster." for arm in summary["unclustered"]
        )
    kind = "HC2" if issubclass(FAMILIES[findings.family], Canonical) else "sandwich"
    errors = f"robust ({kind})" if findings.se == "robust" else "model-based"
    return f"The coefficients' standard errors were {errors}."


def _missing(findings: Findings, summary: Summary) -> Iterator[str]:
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


def _cluster_effect(run: Run) -> str:
    return "a random" if run["sampling"] and run["sampling"]["cluster_effects"] else "no"


def _roles(findings: Findings) -> Iterator[str]:
    by_rows: dict[tuple[str, ...], list[str]] = {}
    for term in () if findings.nothing_missing else findings.primary:
        rows = [r for r in records(shown_rows(findings, term)) if r.role in (PRIMARY, SUPPORTING)]
        names = tuple(run_label(r.method, r.restriction) for r in rows)
        effect = effect_of(findings, term)
        where = " within subgroups" * bool(findings.meaning(term).group)
        by_rows.setdefault(names, []).append(f"the {effect.measure}{where}")
    for (primary, *supporting), measures in by_rows.items():
        yield (
            f"The primary analysis{f' of {listed(measures)}' * (len(by_rows) > 1)} was {primary}"
            + (f", supported by {listed(supporting)}." if supporting else ".")
        )
    if len(findings.runs) > 1 and by_rows:
        yield "That choice followed from the model and the missingness, and from no estimate."


def _covariates(findings: Findings, summary: Summary, runs: Sequence[Run]) -> Iterator[str]:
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


def _fitted(findings: Findings, summary: Summary, run: Run) -> str:
    """How a run's imputation model took the arm and the outcome into account."""
    if prior_sd := run["sampling"] and run["sampling"]["prior_sd"]:
        likelihood = (
            "a negative binomial"
            if FAMILIES[findings.family].log_linear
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


def _outcomes(findings: Findings, summary: Summary, runs: Sequence[Run]) -> Iterator[str]:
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


def _samplers(runs: Sequence[Run]) -> Iterator[str]:
    def sampler(run: Run) -> str:
        chains, burn_in, thin = (run["sampling"][key] for key in ("chains", "burn_in", "thin"))
        kept = f"one sweep in {thin:,}" if thin > 1 else "every sweep"
        return (
            f"ran {plural(chains, 'chain')}, discarded {plural(burn_in, 'sweep')} of each and "
            f"then kept {kept}"
        )

    if runs:
        yield "; ".join(f"{names} {text}" for text, names in _by_kind(runs, sampler).items()) + "."


def _others(runs: Sequence[Run]) -> Iterator[str]:
    """The methods that make a single fit, and any that a user added."""
    for function in dict.fromkeys(run["function"] for run in runs):
        own = [run for run in runs if run["function"] == function]
        if function in _SINGLE:
            variants = (f"{_WITHIN.get(r['strata'], '')} ({r['method']})".strip() for r in own)
            yield f"{_SINGLE[function]} {listed(variants)}"
        else:
            times = f", with {own[0]['imputations']:,} imputations" * (own[0]["imputations"] > 1)
            yield f"{listed(run['method'] for run in own)}, a method added to rctimpute{times}"


def _intervals(findings: Findings) -> Iterator[str]:
    single = by_interval(findings)
    pooled = single.pop("pooled", None) or (
        findings.sensitivity if findings.visits else scans(findings)
    )
    single = {} if findings.visits else single  # The paragraph on dropout has those.
    if pooled:
        limited = findings.degrees_of_freedom == "barnard-rubin" or findings.se == "cluster"
        hc2 = findings.se == "robust" and issubclass(FAMILIES[findings.family], Canonical)
        # Findings of earlier releases, which have no primary row, made no such allowance.
        allowed = bool(hc2 and findings.primary and not findings.visits)
        leverage = ", which allowed for participants of high leverage" * allowed
        yield "Multiple imputations were pooled by Rubin's rules (Rubin 1987), with " + (
            f"small-sample degrees of freedom (Barnard and Rubin 1999){leverage}."
            if limited
            else "his large-sample degrees of freedom."
        )
    kinds = {
        "wald": "Wald intervals",
        "student": "Student's t intervals",
        "profile": f"{'penalized ' * findings.firth}profile-likelihood intervals and "
        "likelihood-ratio tests for the coefficients",
    }
    if len(single) > 1:
        yield (
            "; ".join(f"{listed(names)} had {kinds[kind]}" for kind, names in single.items()) + "."
        )
    for kind, names in single.items() if len(single) == 1 else ():
        yield f"{'Single fits' if pooled or len(names) > 1 else 'The fit'} had {kinds[kind]}."
    marginal = [term for term in findings.effects if findings.meaning(term).kind == "marginal"]
    rows = findings.estimates
    rows = rows[rows["term"].isin(marginal) & (rows["interval"] != "pooled")]
    if "student" not in single and (rows["df"] < float("inf")).any():
        yield "In single fits with few participants, marginal effects had Student's t intervals."
    yield (
        f"Intervals are at {level(findings)} and tests are two-sided, with no adjustment for "
        "multiplicity."
    )


def _sensitivity(findings: Findings) -> Iterator[str]:
    def shifted(scan: Scan) -> str:
        plan, amounts = findings.outcome_shift, plural(len(scan.rows), "amount")
        second = f", and at each of those {plan.get('second_compares')}" * (scan.plane is not None)
        return f"{plan['compares']}, by {amounts} {scan.span}{second}"

    for scan in scans(findings):
        grid = scan.rows[scan.column]
        if grid.empty:
            continue
        if scan.log:
            yield (
                f"As a sensitivity analysis, we repeated {scan.method} with the odds ratio of "
                f"{findings.sensitivity['compares']}, set at {plural(len(grid), 'value')} "
                f"{scan.span}; ICIN sets it at 1."
            )
        elif findings.visits:
            yield f"We shifted {shifted(scan)}, after imputing by {scan.method}."
        else:
            under = next(r["restriction"] for r in findings.runs if r["method"] == scan.method)
            yield (
                f"As a sensitivity analysis, we shifted {shifted(scan)}, in the data sets of "
                f"{run_label(scan.method, '' if findings.restrictions_agree else under)}."
            )
    if scans(findings):
        yield (
            "A tipping point is the smallest departure at which the interval gains or loses the "
            "value of no effect, found by interpolation."
        )
