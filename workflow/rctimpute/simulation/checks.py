"""Refusing a design whose keys do not go together."""

from collections.abc import Iterable

import numpy as np

from rctimpute.errors import InputError
from rctimpute.estimation.factors import Factor
from rctimpute.estimation.families import FAMILIES
from rctimpute.methods.registry import METHODS
from rctimpute.sampling import stream
from rctimpute.simulation.laws import Design
from rctimpute.simulation.on_units.population import Population
from rctimpute.simulation.routes import Route
from rctimpute.units import UnitModel

MOST_UNITS = 100_000
_LARGEST_LOG = 30
_TRIED = 10_000


def check_family(design: Design) -> None:
    name = design["family"]
    family = FAMILIES[name]
    for other, kind in FAMILIES.items():
        for key in kind.drawn_with.keys() & design.keys() - family.drawn_with.keys():
            raise InputError(
                f"{key} is for `family: {other}`, and the outcome is {name}. Change one of them."
            )
    can_profile = not (family.robust or family.estimates_dispersion)
    for key, asked, allowed in (
        ("firth", design["firth"], family.takes_firth),
        ("marginal", design.get("marginal"), family.marginal),
        ("modifier", design.get("modifier"), family.marginal),
        ("impute_outcome", design["impute_outcome"], family.shift),
        ("interval: profile", design["interval"] == "profile", can_profile),
    ):
        if asked and not allowed:
            raise InputError(f"`{key}` is not available for {family.regression}. Leave it out.")
    for key in ("outcome", "missingness_effects") if family.ratio else ():
        for term, value in design.get(key, {}).items():
            if abs(value) > _LARGEST_LOG:
                raise InputError(
                    f"{key}.{term}: {value:g} is a {family.coefficient}, and must be within "
                    f"±{_LARGEST_LOG}. Give the logarithm, or another `family`."
                )
    if (np.diff(design.get("cuts", [])) <= 0).any():
        raise InputError("cuts: each must be above the one before it.")
    if design["impute_outcome"] and "missing_outcomes" not in design:
        raise InputError("impute_outcome: no outcome is missing. Give `missing_outcomes` too.")


def check_methods(design: Design, route: Route, methods: Iterable[str]) -> None:
    obstacle, model = route.obstacle, route.imputation_model
    if obstacle and model == "saturated":
        raise InputError(
            f"imputation_model: the saturated model cannot serve, since {obstacle}. "
            "Give chained, or leave the key out."
        )
    for name in methods:
        method = METHODS[name]
        if obstacle and method.on_units is None:
            raise InputError(
                f"{name} works on tables of counts only, and {obstacle}. Give it a function "
                "`on_units` in the registry, or take it out of this study's methods."
            )
        chained = method.on_units and (obstacle or model == "chained")
        if chained and method.multiple and design["restriction"] == "mar-onestep":
            raise InputError(
                "restriction: mar-onestep is a formula for the saturated model, and this setting "
                "is imputed by chained regressions. Give `restriction: mar`."
            )
    if route.one_by_one and design["n"] > MOST_UNITS:
        raise InputError(
            f"n: these trials are held unit by unit, and the limit for that is {MOST_UNITS:,}. "
            "Lower it."
        )


def check_draws(design: Design, model: UnitModel) -> None:
    """Draw a trial, which reads every law of the design."""
    population = Population(design)
    sample, _ = population.baseline(1, stream(0, "check"))
    for form in (piece.form for product in model.columns for piece in product):
        if isinstance(form, Factor):
            sample.transformed(form, "model")
    trial = population.draw(_TRIED, stream(0, "check"))
    if trial.missing.any(axis=0).all():
        raise InputError("missingness: the probabilities leave no complete cases. Lower them.")
    if trial.lost.all():
        raise InputError("missing_outcomes: this leaves no outcome. Lower it.")
    if not np.ptp(trial.outcome.values):
        raise InputError(
            f"outcome: {_TRIED:,} units all had the same one. Move its Intercept, and mind that a "
            "number's term is not centred."
        )
