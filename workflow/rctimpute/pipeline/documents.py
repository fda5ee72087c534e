"""What the two reports are told of the config, so that their prose follows it."""

import inspect

from rctimpute.methods import augmentation
from rctimpute.methods.polya_gamma import EXACT_UP_TO
from rctimpute.pipeline.departures import departures
from rctimpute.pipeline.job import Spec
from rctimpute.pipeline.plan import Plan
from rctimpute.pipeline.provenance import either, provenance
from rctimpute.pipeline.studies import Study
from rctimpute.render.table import SYMBOLS


def _design(plan: Plan, study: Study) -> Spec:
    designs = [setting.design for setting in study.settings.values()]
    keys = ("n", "imputations", "model", "restriction", "interval", "degrees_of_freedom")
    levels = {f: either(s.levels[f] for s in study.settings.values()) for f in study.factors}
    return {key: either(design[key] for design in designs) for key in keys} | {
        "firth": any(design["firth"] for design in designs),
        "replications": f"{plan.replications_of(study.name):,}",
        "family": either(design["family"] for design in designs),
        "settings": len(designs),
        "methods": study.methods,
        "levels": levels,
    }


def _donors(study: Study) -> list[str]:
    """The regression methods that are fitted to the original complete cases."""
    options = study.entry.get("method_options", {})
    return [name for name in study.methods if options.get(name, {}).get("donors") == "original"]


def replication(plan: Plan) -> Spec:
    assert plan.paper is not None
    defaults = inspect.signature(augmentation.impute).parameters
    sampler = {name: defaults[name].default for name in ("prior_sd", "burn_in", "thin")}
    return {
        "design": _design(plan, plan.paper),
        "departures": departures(plan.paper),
        "donors": _donors(plan.paper),
        "sampler": sampler
        | {"exact_up_to": EXACT_UP_TO}
        | plan.paper.entry.get("method_options", {}).get("MI-RY", {}),
        "exhibits": [vars(exhibit) | {"setting": exhibit.setting} for exhibit in plan.exhibits],
        "trials": {name: entry.get("title", name) for name, entry in plan.trials.items()},
        "provenance": provenance(plan, [plan.paper.name, *plan.rereadings], plan.trials),
    }


def extensions(plan: Plan) -> Spec:
    studies = [plan.studies[name] for name in plan.extensions]
    parents = [study.entry["based_on"] for study in studies if "based_on" in study.entry]
    return {
        "studies": [
            {
                "name": study.name,
                "question": study.entry.get("question", study.name),
                "based_on": study.entry.get("based_on"),
                "design": _design(plan, study),
                "models": list(dict.fromkeys(s.design["model"] for s in study.settings.values())),
                "setup": study.entry.get("setup", ""),
                "coefficients": [
                    {"label": label, "math": SYMBOLS.get(label, {}).get("typst"), "term": term}
                    for label, term in study.coefficients.items()
                ],
                "entry": {
                    k: study.entry[k] for k in ("answer", "claims", "figure") if k in study.entry
                },
            }
            for study in studies
        ],
        "provenance": provenance(plan, dict.fromkeys([*parents, *plan.extensions])),
    }


def validated_designs(plan: Plan) -> Spec:
    """What the validation's report says of each design, by its name in the config."""
    found = {}
    for study in (plan.studies[name] for name in plan.validation):
        name, design = study.key.removeprefix("validation."), study.settings["only"].design
        found[name] = {key: design[key] for key in ("n", "family", "model")} | {
            "title": study.entry.get("title", name),
            "because": study.entry["assumptions"]["because"],
        }
    return found


def validation(plan: Plan) -> Spec:
    designs = [plan.studies[name].settings["only"].design for name in plan.validation]
    return {
        "designs": validated_designs(plan),
        "imputations": either(design["imputations"] for design in designs),
        "provenance": provenance(plan, plan.validation),
    }
