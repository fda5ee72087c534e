"""The methods by name, in the order of the paper's tables."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

IMPUTATION_MODELS = ("auto", "saturated", "chained")
Aim = Literal["average", "interaction"]
"""An "interaction" here is any effect that is defined by the values of incomplete covariates."""
_BOTH: tuple[Aim, ...] = ("average", "interaction")


@dataclass(frozen=True)
class Method:
    function: str  # "module.function" in this package, taking a Task of counts and the options
    family: str  # decides the colour in figures
    options: Mapping[str, Any] = field(default_factory=dict)
    multiple: bool = False  # uses the restriction and the number of imputations
    profile: bool = True  # whether a single fit to a real trial gets a profile interval
    trial_options: Mapping[str, Any] = field(default_factory=dict)  # on a real trial's counts
    before_deletion: bool = False  # sees the values that were deleted, so simulations only
    on_units: str | None = None  # the same for a UnitTask, without which it needs a table of counts
    draws: bool = False  # whether it draws values, and so depends on the imputation model
    assumes_equal_missingness: bool = False  # in the arms
    recommended_for: tuple[Aim, ...] = ()  # there it supports the primary row: see roles.py
    unsound_for: tuple[Aim, ...] = ()  # there a user who names it gets a warning
    flaw: str = ""  # why

    @property
    def functions(self) -> tuple[str, ...]:
        return (self.function, self.on_units) if self.on_units else (self.function,)


def _kind(function: str, family: str, strata: str, **properties: Any) -> Method:
    """One of the paper's methods, whose suffix gives the strata of its imputation model."""
    usual: dict[str, Any] = {
        "on_units": f"on_units.{function}",
        "assumes_equal_missingness": strata == "none",
    }
    return Method(function, family, {"strata": strata}, **usual | properties)


_MI: dict[str, Any] = {"multiple": True, "draws": True}
_ADVISED: dict[str, Any] = {"recommended_for": _BOTH}
_SHRINKS = {
    "unsound_for": ("interaction",),
    "flaw": "ignoring the outcome shrinks interactions, odds ratios and hazard ratios",
}
_PARTLY: dict[str, Any] = {
    "unsound_for": ("interaction",),
    "flaw": "adjusting only for the values that were observed changes what an interaction, an odds "
    "ratio or a hazard ratio estimates",
}
_OVERSURE = {
    "unsound_for": _BOTH,
    "flaw": "a single imputation from the outcome makes standard errors too small",
}
# One trial can afford several long chains, which a rare outcome and R-hat both need.
_LONG_RUN = {"chains": 4, "burn_in": 200, "thin": 20}
_WEIGHTED = {"on_units": "on_units.multiple.weighted", "trial_options": _LONG_RUN}
_KEEP = "on_units.complete_cases.keep"

METHODS: dict[str, Method] = {
    "MI-R": _kind("multiple.impute", "MI", "none", **_MI, **_SHRINKS),
    "MI-NR": _kind("multiple.impute", "MI", "arm", **_MI, **_SHRINKS),
    "MI-RY": _kind("augmentation.impute", "MI", "none", **_MI, **_ADVISED, **_WEIGHTED),
    "MI-NRY": _kind("multiple.impute", "MI", "arm-outcome", **_MI, **_ADVISED),
    "Mean-R": _kind("mean.impute", "Mean", "none", **_PARTLY),
    "Mean-NR": _kind("mean.impute", "Mean", "arm", **_PARTLY),
    "Mean-NRY": _kind("mean.impute", "Mean", "arm-outcome", **_OVERSURE),
    "Reg-R": _kind("regression.impute", "Reg", "none", draws=True, **_SHRINKS),
    "Reg-NR": _kind("regression.impute", "Reg", "arm", draws=True, **_SHRINKS),
    "Reg-NRY": _kind("regression.impute", "Reg", "arm-outcome", draws=True, **_OVERSURE),
    "CCA": Method("complete_cases.keep", "CCA", profile=False, on_units=_KEEP, **_ADVISED),
    "Indicator": Method(
        "indicator.expand",
        "Indicator",
        on_units="on_units.indicator.expand",
        assumes_equal_missingness=True,
        recommended_for=("average",),
        **_PARTLY,
    ),
    "Before-deletion": Method(
        "complete_cases.keep", "Benchmark", before_deletion=True, on_units=_KEEP
    ),
}
