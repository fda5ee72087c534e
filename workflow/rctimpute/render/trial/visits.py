"""The tables and the words on a trial with visits."""

from collections.abc import Iterator

import pandas as pd

from rctimpute.errors import listed, plural
from rctimpute.estimation.dropout import ASSUMPTIONS
from rctimpute.methods.roles import PRIMARY
from rctimpute.trials.findings import Findings

REFERENCES = {
    "Carpenter et al. 2013": "Carpenter, J. R., Roger, J. H. and Kenward, M. G. (2013). Analysis "
    "of longitudinal trials with protocol deviation: a framework for relevant, accessible "
    "assumptions, and inference via multiple imputation. "
    "doi:10.1080/10543406.2013.834911.",
    "Kenward and Roger 1997": "Kenward, M. G. and Roger, J. H. (1997). Small sample inference for "
    "fixed effects from restricted maximum likelihood. Biometrics 53, 983–997.",
    "Lu 2021": "Lu, K. (2021). An alternative implementation of reference-based controlled "
    "imputation procedures. Statistics in Biopharmaceutical Research.",
    "Wolbers et al. 2022": "Wolbers, M., Noci, A., Delmar, P., Gower-Page, C., Yiu, S. and "
    "Bartlett, J. W. (2022). Standard and reference-based conditional mean imputation. "
    "doi:10.1002/pst.2234.",
}
INTERVALS = {"kenward-roger": "Kenward–Roger", "satterthwaite": "Satterthwaite"}


def primary_rows(findings: Findings, term: str) -> pd.DataFrame:
    """The primary method's rows for a term, at every visit and under every assumption."""
    frame = findings.estimates[findings.estimates["term"] == term]
    primary = frame.loc[frame["role"] == PRIMARY, ["method", "restriction"]]
    return frame.merge(primary)


def further_groups(findings: Findings, term: str) -> list[tuple[str, pd.DataFrame]]:
    """Those rows under titles, each with its `name`: by visit, and then by assumption."""
    assert findings.visits
    rows, main, (first, *others) = (
        primary_rows(findings, term),
        findings.visits["main"],
        findings.visits["dropout"],
    )
    by_visit, by_assumption = rows[rows["dropout"] == first], rows[rows["visit"] == main]
    names = by_assumption["dropout"].map(lambda name: ASSUMPTIONS[name].capitalize())
    labels = by_visit["visit"].replace({main: f"{main} (main)"})
    return [
        (f"At each visit, under {first.upper()}", by_visit.assign(name=labels)),
        *[("At the main visit, by assumption", by_assumption.assign(name=names))] * bool(others),
    ]


def interval_note(findings: Findings) -> str:
    """Which kind of interval and variance each row has."""
    assert findings.visits
    kinds, variance = set(findings.estimates["interval"]), findings.visits["variance"]
    texts = [f"{name} for the MMRM" for kind, name in INTERVALS.items() if kind in kinds]
    if "jackknife" in kinds:
        texts.append(f"the {variance} jackknife for conditional means")
    if "pooled" in kinds:
        within = "the anchored variance" if variance == "anchored" else "the frequentist jackknife"
        texts.append(f"Rubin's rules on {findings.imputations} imputations, with {within}, for MI")
    return f"Intervals: {'; '.join(texts)}."


def model_sentence(findings: Findings) -> str:
    visits = findings.visits
    assert visits
    but = f", except {listed(visits['shared'])}" if visits["shared"] else ""
    return (
        f"The visits were {listed(visits['labels'])}, of which {visits['main']} was the main one. "
        f"Every term had a coefficient at each visit{but}. This MMRM was fitted by restricted "
        "maximum likelihood, with one unstructured covariance for all arms."
    )


def dropout_sentences(findings: Findings) -> Iterator[str]:
    """Who left, what was assumed of them, and how each kind of row was computed."""
    visits, kinds = findings.visits, set(findings.estimates["interval"])
    assert visits and findings.summary
    analyzed = sum(findings.summary["flow"]["analyzed"])
    left, never = (sum(by_visit[at] for by_visit in visits["gone"]) for at in (-1, 0))
    gaps = analyzed * len(visits["labels"]) - sum(map(sum, visits["seen"] + visits["gone"]))
    yield (
        f"{plural(left, 'participant')} ({left / analyzed:.1%}) had dropped out by the last visit"
        + f", {never:,} of them before the first" * bool(never)
        + "."
        + f" Before any dropout, {plural(gaps, 'visit')} had been missed, and we took such gaps "
        "as missing at random." * bool(gaps)
    )
    first, *others = (ASSUMPTIONS[name] for name in visits["dropout"])
    yield (
        f"For the outcomes after dropout, the primary assumption was {first}"
        + (f", and the others were {listed(others)}" if others else "")
        + " (Carpenter et al. 2013)" * (visits["dropout"] != ["mar"])
        + f", with {findings.arms[0]} as the reference arm"
        * bool({"j2r", "cir", "cr"} & set(visits["dropout"]))
        + "."
    )
    if "kenward-roger" in kinds:
        yield (
            "The MMRM's own estimates, which assume missingness at random, had adjusted standard "
            "errors and degrees of freedom (Kenward and Roger 1997), with the covariance linear in "
            "its parameters."
        )
    if "satterthwaite" in kinds:
        yield (
            "The MMRM's own estimates, which assume missingness at random, had model-based "
            "standard errors and Satterthwaite's degrees of freedom."
        )
    frequentist = visits["variance"] == "frequentist"
    jackknife = (
        "a jackknife that refitted everything, which gives the frequentist variance"
        if frequentist
        else "a jackknife that held each participant's departure from missingness at random fixed, "
        "which gives the information-anchored variance (Lu 2021)"
    )
    if "jackknife" in kinds or (frequentist and "pooled" in kinds):
        yield (
            f"{'Otherwise, m' if kinds & set(INTERVALS) else 'M'}issing outcomes were replaced by "
            "their conditional means under the MMRM (Wolbers et al. 2022), and each visit was "
            f"analyzed by least squares. Standard errors came from {jackknife}, and the degrees of "
            "freedom were those of least squares on the participants seen at that visit."
        )
    if "pooled" in kinds and not frequentist:
        yield (
            f"In multiple imputation, the MMRM was fitted to each of the {findings.imputations:,} "
            "sets of covariates, and the missing outcomes were drawn from an approximation to its "
            "posterior predictive distribution. Each visit was analyzed by least squares with "
            f"{'model-based' if findings.se == 'model' else 'robust (HC2)'} standard errors. "
            "Pooling these gives the information-anchored variance."
        )
