"""The standard errors and intervals that a trial gets, real or simulated, unless it asks."""

from rctimpute.estimation.families import FAMILIES
from rctimpute.methods.registry import METHODS
from rctimpute.units import Units


def standard_errors(units: Units, asked: str | None = None) -> str:
    """Either "robust" or "model"."""
    robust = units.clusters is not None or FAMILIES[units.outcome.family].robust
    return asked or ("robust" if robust else "model")


def interval(name: str, units: Units, se: str, asked: str | None = None) -> str:
    """Either "profile" or "wald", for the method of this name."""
    method, family = METHODS[name], FAMILIES[units.outcome.family]
    # Student's interval is least squares' exact one, which a profile would only approximate.
    if method.multiple or family.estimates_dispersion:
        return "wald"
    return asked or ("profile" if method.profile and family.profiled and se == "model" else "wald")
