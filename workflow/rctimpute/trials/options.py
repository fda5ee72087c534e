"""The options of a trial's analysis, shared by the config, the command line and Python."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from numbers import Integral, Real
from typing import Any

from rctimpute.errors import InputError, suggestion
from rctimpute.estimation.factors import unquoted
from rctimpute.estimation.families import FAMILIES
from rctimpute.estimation.formula import parse
from rctimpute.imputation_models.restrictions import RESTRICTIONS
from rctimpute.methods.options import check_method_options
from rctimpute.methods.registry import IMPUTATION_MODELS, METHODS
from rctimpute.option_names import option

TRIAL_METHODS = tuple(name for name, method in METHODS.items() if not method.before_deletion)
MOST_IMPUTATIONS = 10_000
MOST_BINS = 10
MOST_GRID = 100
_CHOICES: dict[str, tuple[Iterable[str], str]] = {
    "interval": (("wald", "profile"), "interval"),
    "degrees_of_freedom": (("barnard-rubin", "rubin"), "rule for degrees of freedom"),
    "decimal": ((".", ","), "decimal mark"),
    "imputation_model": (IMPUTATION_MODELS, "imputation model"),
    "family": (FAMILIES, "family"),
    "se": (("model", "robust"), "kind of standard error"),
}


def _as_list(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def choose(value: Any, choices: Iterable[str], what: str) -> str:
    """The choice that `value` names, in any letter case."""
    choices = list(choices)
    for choice in choices:
        if choice.casefold() == str(value).casefold():
            return choice
    raise InputError(f"There is no {what} {value!r}. {suggestion(str(value), choices)}")


def _choose_all(values: Any, choices: Iterable[str], what: str) -> list[str]:
    chosen = list(dict.fromkeys(choose(value, choices, what) for value in _as_list(values)))
    if not chosen:
        raise InputError(f"No {what} is given. Name at least one, or leave the option out.")
    return chosen


def _from_keywords(kind: type, keywords: Mapping[str, Any]) -> Any:
    names = [each.name for each in fields(kind)]
    for name in keywords.keys() - set(names):
        raise InputError(f"There is no option {name!r}. {suggestion(name, names)}")
    return kind(**{name: value for name, value in keywords.items() if value is not None})


@dataclass
class Sensitivity:
    covariate: str = ""
    odds_ratios: Sequence[float] = (1 / 8, 1 / 4, 1 / 2, 1, 2, 4, 8)
    level: Any = None
    method: str = "MI-NRY"
    term: str | None = None

    def __post_init__(self) -> None:
        if not self.covariate:
            raise InputError(
                f"The sensitivity analysis names no covariate. Give {option('sensitivity')}."
            )
        multiple = [name for name, method in METHODS.items() if method.multiple]
        self.method = choose(self.method, multiple, "multiple imputation method")
        ratios: list[Any] = _as_list(self.odds_ratios)
        if not all(isinstance(ratio, Real) and 1e-6 <= float(ratio) <= 1e6 for ratio in ratios):
            raise InputError(f"Odds ratios must be numbers from 1e-6 to 1e6, not {ratios}.")
        self.odds_ratios = sorted({1.0, *map(float, ratios)})


@dataclass
class Options:
    model: str
    treatment: str
    methods: Sequence[str] = TRIAL_METHODS
    restrictions: Sequence[str] = ("icin", "mar")
    missing: Sequence[Any] = ()
    missing_in: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    not_missing: Sequence[Any] = ()
    blank: Mapping[str, Any] = field(default_factory=dict)
    decimal: str | None = None
    sheet: str | None = None
    imputation_model: str = "auto"
    family: str | None = None
    order: Sequence[Any] = ()
    control: Any = None
    se: str | None = None
    cluster: str | None = None
    impute_outcome: bool = False
    auxiliary: Sequence[str] = ()
    outcome_shift: Mapping[Any, Any] = field(default_factory=dict)
    treated: Any = None
    event: Any = None
    reference: Mapping[str, Any] = field(default_factory=dict)
    bins: Mapping[str, Any] = field(default_factory=dict)
    imputations: int = 100
    seed: int = 1
    firth: bool = False
    interval: str | None = None
    degrees_of_freedom: str = "barnard-rubin"
    marginal: bool = False
    modifier: str | None = None
    sensitivity: Any = None
    method_options: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    @classmethod
    def from_keywords(cls, keywords: Mapping[str, Any]) -> "Options":
        return _from_keywords(cls, keywords)

    def __post_init__(self) -> None:
        self.formula = parse(self.model)
        self.methods = _choose_all(self.methods, TRIAL_METHODS, "method")
        self.restrictions = _choose_all(self.restrictions, RESTRICTIONS, "restriction")
        for name, (choices, what) in _CHOICES.items():
            if getattr(self, name) is not None:
                setattr(self, name, choose(getattr(self, name), choices, what))
        for name in ("missing_in", "blank", "reference", "bins", "method_options", "outcome_shift"):
            if not isinstance(getattr(self, name), Mapping):
                raise InputError(
                    f"{option(name)} must be a dictionary, not {getattr(self, name)!r}."
                )
        self.missing, self.not_missing = _as_list(self.missing), _as_list(self.not_missing)
        self.order, self.auxiliary = (
            _as_list(self.order),
            list(dict.fromkeys(_as_list(self.auxiliary))),
        )
        self.missing_in = {column: _as_list(codes) for column, codes in self.missing_in.items()}
        for name, least, most in (("imputations", 2, MOST_IMPUTATIONS), ("seed", 0, 2**64)):
            value = getattr(self, name)
            if not (isinstance(value, Integral) and least <= int(value) <= most):
                raise InputError(
                    f"{option(name)} must be a whole number from {least} to {most}, not {value!r}."
                )
        for column, bins in self.bins.items():
            _check_bins(column, bins)
        if isinstance(self.sensitivity, str):
            self.sensitivity = Sensitivity(self.sensitivity)
        elif self.sensitivity is not None:
            self.sensitivity = _from_keywords(Sensitivity, self.sensitivity)
        check_method_options(self.method_options, option("method_options").strip("`"))
        self._check_clusters_and_outcomes()

    def _check_clusters_and_outcomes(self) -> None:
        for name in (self.treatment, self.cluster or "", self.modifier or "", *self.auxiliary):
            if not isinstance(name, str):
                raise InputError(f"A column is named by text, not by {name!r}.")
        self.treatment = unquoted(self.treatment)
        self.cluster = self.cluster and unquoted(self.cluster)
        self.auxiliary = list(dict.fromkeys(map(unquoted, self.auxiliary)))
        if self.cluster and self.se == "model":
            raise InputError(
                f"{option('cluster')} gives robust standard errors. Leave out {option('se')}."
            )
        for name in ("auxiliary", "outcome_shift"):
            if getattr(self, name) and not self.impute_outcome:
                raise InputError(
                    f"{option(name)} needs imputed outcomes. Add {option('impute_outcome', True)}."
                )
        if self.impute_outcome and not any(METHODS[name].multiple for name in self.methods):
            raise InputError(
                "Only multiple imputation imputes outcomes. "
                f"Add a method such as MI-NRY, or leave out {option('impute_outcome')}."
            )
        grids = {level: _as_list(grid) for level, grid in self.outcome_shift.items()}
        for grid in grids.values():
            numbers = all(isinstance(by, Real) and math.isfinite(by) for by in grid)
            if len(grids) > 1 or not (numbers and 0 < len(grid) <= MOST_GRID):
                raise InputError(
                    f"Shift one arm by up to {MOST_GRID} numbers, as in "
                    f"{option('outcome_shift', {'LEVEL': [0, 1, 2]})}."
                )
        self.outcome_shift = {arm: sorted({0.0, *map(float, grid)}) for arm, grid in grids.items()}

    @property
    def columns(self) -> list[str]:
        formula, cluster = self.formula, filter(None, [self.cluster])
        named = [*formula.outcome_columns, *formula.variables, *cluster, *self.auxiliary]
        return list(dict.fromkeys(named))


def _check_bins(column: str, bins: Any) -> None:
    if isinstance(bins, Integral):
        valid = 2 <= int(bins) <= MOST_BINS
    else:
        cuts = [] if isinstance(bins, Real) else _as_list(bins)
        valid = bool(cuts) and all(isinstance(cut, Real) and cut == cut for cut in cuts)
    if not valid:
        raise InputError(
            f"The bins of {column!r} must be a number of equal-sized groups (2 to {MOST_BINS}) or "
            f"a list of cut points, not {bins!r}. "
            f"A single cut at 65 is {option('bins', {column: [65]})}"
        )
