"""Opens the findings of earlier releases. They did not say what a term is, so here, and nowhere
else, that is read from its name."""

from dataclasses import asdict
from typing import Any

from rctimpute.estimation.families import FAMILIES
from rctimpute.units import Meaning


def upgraded(stored: dict[str, Any]) -> dict[str, Any]:
    """The same findings, with the keys that they have today."""
    new = dict(stored)
    report, treatment = new.pop("background", None), new["treatment"]
    new["arm_terms"] = new.get("arm_terms") or [treatment]
    named = [term.removeprefix(treatment)[1:-1] or "treated" for term in new["arm_terms"]]
    new["arms"] = report["arms"] if report else ["control", *named]
    terms = list(dict.fromkeys(row["term"] for row in new["estimates"]))
    new["meanings"] = {term: asdict(_meaning(term, terms, new)) for term in terms}
    if report:
        new["runs"] = [_run(run, new["imputations"], report["flow"]) for run in report["runs"]]
        checks = [run for run in report["runs"] if run["histograms"] or run["traces"]]
        flow = report["flow"] | {"unselected": {}}
        new["summary"] = report | {"flow": flow, "strata": [], "unclustered": [], "checks": checks}
    return new


def _meaning(term: str, terms: list[str], new: dict[str, Any]) -> Meaning:
    family, arm_terms = FAMILIES[new.get("family", "binary")], new["arm_terms"]
    if term in arm_terms:
        modified = any(not e.startswith(family.marginal) for e in {*new["effects"]} - {*arm_terms})
        arm = arm_terms.index(term) + 1
        return Meaning("contrast", arm, family.coefficient, family.ratio, at_reference=modified)
    if term not in new["effects"]:
        return Meaning("other", ratio=family.ratio if term != "Intercept" else None)
    name, _, group = term.partition(" | ")
    for measure, ratio in zip(family.marginal, (None, family.marginal_ratio), strict=False):
        if name.startswith(measure):
            label = name.removeprefix(measure)[1:-1]
            arm = new["arms"].index(label) if label else 1
            return Meaning("marginal", arm, measure, ratio, group=group)
    own = [f"{new['treatment']}[{label}]" for label in new["arms"]]
    for arm, piece in [*enumerate(arm_terms, 1), *enumerate(own)]:
        if f":{piece}:" in f":{term}:":
            rest = f":{term}:".replace(f":{piece}:", ":", 1)[1:-1]
            return Meaning(
                "interaction" if rest in terms else "slope",
                arm,
                covariates=rest,
                ratio=family.ratio,
            )
    return Meaning("slope", 0, ratio=family.ratio, covariates=term)


def _run(old: dict[str, Any], imputations: int, flow: dict[str, Any]) -> dict[str, Any]:
    multiple = old["function"] in ("multiple.impute", "augmentation.impute")
    chains, lacking = old["chains"] or {}, sum(flow["lacking_outcome"])
    chains = chains and chains | {"chains": chains["number"], "cluster_effects": False}
    prior = {"prior_sd": (old["prior_sd"] or 5.0) if old["weighted"] else None}
    return {
        key: old[key] for key in ("method", "restriction", "function", "strata", "unidentified")
    } | {
        "imputations": imputations if multiple else 1,
        "imputation_model": old["model"],
        "sampling": chains and chains | prior | {"long_tails": []},
        "outcomes_imputed": lacking * multiple,
        "left_out_for_outcome": lacking * (not multiple),
        "r_hat": chains.get("r_hat"),
        "ess": chains.get("ess"),
    }
