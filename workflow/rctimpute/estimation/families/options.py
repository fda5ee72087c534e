"""Which options a family of outcome takes, in real trials and in simulated designs alike."""

from collections.abc import Mapping
from typing import Any

from rctimpute.errors import InputError
from rctimpute.estimation.families import FAMILIES
from rctimpute.estimation.formula import Formula
from rctimpute.option_names import option


def check_options(name: str, formula: Formula, given: Mapping[str, Any]) -> None:
    """Refuse a part of the model, or an option among those `given`, that the family lacks."""
    family = FAMILIES[name]
    for part, written, allowed in (
        ("offset()", formula.offset, family.takes_offset),
        ("strata()", formula.strata, family.holds == "times"),
        (formula.response.label, formula.response.function, family.holds == "any numbers"),
    ):
        if written and not allowed:
            raise InputError(
                f"The model has {part}, which is not available for {family.regression}. "
                f"Check the model and {option('family')}."
            )
    unstandardized = ", after which a standardized effect would depend on a chosen level or time"
    for key, takes, reason in (
        ("order", family.holds == "ordered levels", ""),
        ("firth", family.takes_firth, ""),
        ("marginal", family.marginal, unstandardized),
        ("modifier", family.marginal, unstandardized),
        ("impute_outcome", family.shift, ", where an unknown time is censored and not imputed"),
    ):
        if given.get(key) and not takes:
            raise InputError(
                f"{option(key)} is not available for {family.regression}{reason}. Leave it out."
            )
