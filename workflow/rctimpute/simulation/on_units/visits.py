"""Designs whose continuous outcome is measured at several visits, and whose units drop out."""

from dataclasses import replace

import numpy as np

from rctimpute.counts import Bools, Floats
from rctimpute.errors import InputError
from rctimpute.simulation import laws
from rctimpute.simulation.laws import Design
from rctimpute.simulation.on_units.replication import Replication
from rctimpute.simulation.on_units.sample import Sample
from rctimpute.simulation.variables import OUTCOME, TREATMENT
from rctimpute.units import Visits

_NOT_WITH_VISITS = ("clusters", "auxiliary", "missing_outcomes", "marginal", "modifier")


def visit_columns(design: Design) -> list[str]:
    """The outcome's name at each visit. The last is the main one, which `outcome` describes."""
    return [*(f"{OUTCOME}{visit}" for visit in range(1, design["visits"]["count"])), OUTCOME]


def check_visits(design: Design, variables: tuple[str, ...]) -> None:
    if "visits" not in design:
        for key in {"dropout", "dropout_variance"} & design.keys():
            raise InputError(f"{key}: the design has no `visits`. Give them, as in {{count: 4}}.")
        return
    if design["family"] != "continuous" or "offset(" in design["model"]:
        raise InputError(
            "visits: they need `family: continuous`, with no offset. For another outcome, give the "
            "earlier visits as `auxiliary`."
        )
    for key in (key for key in _NOT_WITH_VISITS if design.get(key)):
        advice = (
            "Give `visits.leaving` in its place" if key == "missing_outcomes" else "Take it out"
        )
        raise InputError(f"{key}: it cannot be used with `visits`. {advice}.")
    if design.get("se") == "robust":
        raise InputError("se: with `visits`, give `dropout_variance: frequentist` in its place.")
    for name in set(visit_columns(design)) & set(variables):
        raise InputError(f"{name} is the outcome at a visit, so rename the variable.")
    if design["visits"].get("after_leaving", "mar") != "mar" and "truth" not in design:
        raise InputError(
            "truth: those who leave no longer follow `outcome`. Give `before-deletion` for the "
            "effect of being assigned to an arm, or `outcome` for that of staying in it."
        )


def draw_visits(
    design: Design,
    sample: Sample,
    missing: list[Bools],
    predictor: Floats,
    sd: Floats,
    rng: np.random.Generator,
) -> dict[str, Bools]:
    """Add the outcome at each visit to the sample, and return who lacks each.

    The arms' effects grow evenly to those of `predictor`, and residuals are autoregressive. Anybody
    may leave after each visit, by a chance in which y is the outcome at that visit.
    """
    law, names, n = design["visits"], visit_columns(design), sample.units
    as_controls = replace(sample, values=sample.values | {TREATMENT: np.zeros(n, dtype=int)})
    effect = laws.outcome_predictor(design, sample, missing)
    effect -= laws.outcome_predictor(design, as_controls, missing)
    correlation, after = law.get("correlation", 0.7), law.get("after_leaving", "mar")
    gained, residual = np.zeros(n), sd * rng.standard_normal(n)
    gone, lacking = np.zeros(n, dtype=bool), {}
    for visit, name in enumerate(names, 1):
        off = gone & (after != "mar")
        if after == "cr":  # Their gain then counts as a control's good luck, and fades like it.
            residual = residual + off * gained
        kept = gained if after in ("cir", "lmcf") else 0
        gained = np.where(off, kept, effect * visit / len(names))
        fresh = sd * np.sqrt(1 - correlation**2) * rng.standard_normal(n)
        residual = correlation * residual + fresh
        sample.values[name] = sample.values[OUTCOME] = predictor - effect + gained + residual
        lacking[name] = gone | (rng.random(n) < law.get("missed", 0))
        chance = laws.chance(sample, law.get("leaving", 0), missing, "visits.leaving")
        gone = gone | (rng.random(n) < chance)
    return lacking


def visits_seen(design: Design, trial: Replication) -> Visits | None:
    if "visits" not in design:
        return None
    values = np.array([trial.seen(name) for name in visit_columns(design)])
    return Visits(tuple(map(str, range(1, len(values) + 1))), values, len(values) - 1)
