"""The methods of one run in words, for a paper. Each sentence rests on what the run recorded."""

from collections.abc import Iterator, Sequence

from rctimpute.errors import listed, plural
from rctimpute.estimation.families import FAMILIES
from rctimpute.estimation.families.base import Canonical
from rctimpute.methods.roles import PRIMARY, SUPPORTING
from rctimpute.render.table import percent
from rctimpute.render.trial import visits
from rctimpute.render.trial.effects import ScanView, effect_of, scans
from rctimpute.render.trial.report.missing_values import missing_sentences
from rctimpute.render.trial.rows import (
    by_interval,
    records,
    run_label,
    shown_rows,
)
from rctimpute.trials.findings import Findings
from rctimpute.trials.summary.contents import Summary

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
        list(missing_sentences(findings, summary)),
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


def _has_hc2(findings: Findings) -> bool:
    return findings.se == "robust" and issubclass(FAMILIES[findings.family], Canonical)


def _errors(findings: Findings, summary: Summary) -> str:
    if findings.se == "cluster":
        return (
            f"Standard errors were cluster-robust (CR2) over {summary['clusters'][-1]:,} "
            f"clusters of {summary['cluster']}, with Satterthwaite's degrees of freedom "
            "(Bell and McCaffrey 2002)."
        ) + "".join(
            f" Each participant in the arm {arm} was a cluster." for arm in summary["unclustered"]
        )
    kind = "HC2" if _has_hc2(findings) else "sandwich"
    errors = f"robust ({kind})" if findings.se == "robust" else "model-based"
    return f"The coefficients' standard errors were {errors}."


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


def _intervals(findings: Findings) -> Iterator[str]:
    single = by_interval(findings)
    pooled = single.pop("pooled", None) or (
        findings.sensitivity if findings.visits else scans(findings)
    )
    single = {} if findings.visits else single  # The paragraph on dropout has those.
    if pooled:
        limited = findings.degrees_of_freedom == "barnard-rubin" or findings.se == "cluster"
        # Findings of earlier releases, which have no primary row, made no such allowance.
        allowed = bool(_has_hc2(findings) and findings.primary and not findings.visits)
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
    elif single:
        [(kind, names)] = single.items()
        yield f"{'Single fits' if pooled or len(names) > 1 else 'The fit'} had {kinds[kind]}."
    marginal = [term for term in findings.effects if findings.meaning(term).kind == "marginal"]
    rows = findings.estimates
    rows = rows[rows["term"].isin(marginal) & (rows["interval"] != "pooled")]
    if "student" not in single and (rows["df"] < float("inf")).any():
        yield "In single fits with few participants, marginal effects had Student's t intervals."
    yield (
        f"Intervals are at {percent(findings.confidence)} and tests are two-sided, with no "
        "adjustment for multiplicity."
    )


def _sensitivity(findings: Findings) -> Iterator[str]:
    def shifted(scan: ScanView) -> str:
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
