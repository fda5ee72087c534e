"""The options of a trial's analysis, each declared once with its type, default and help.

The flags are made from these declarations. Tests hold the keywords of `rctimpute.analyze`, the
config's schema and the manual's tables to them.
"""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, fields
from functools import partial
from numbers import Integral, Real
from typing import Any, get_origin

from rctimpute.errors import InputError, suggestion
from rctimpute.estimation.dropout import ASSUMPTIONS, VARIANCES
from rctimpute.estimation.factors import unquoted
from rctimpute.estimation.families import FAMILIES
from rctimpute.estimation.formula import parse
from rctimpute.imputation_models.restrictions import RESTRICTIONS
from rctimpute.methods.options import check_method_options
from rctimpute.methods.registry import IMPUTATION_MODELS, METHODS
from rctimpute.option_names import option
from rctimpute.trials.visit_options import DROPOUT, VISIT_METHODS, check_visits, split_visit

Level = str | float
"""A value of a column, as the data spell it."""
TRIAL_METHODS = tuple(name for name, method in METHODS.items() if not method.before_deletion)
MOST_IMPUTATIONS = 10_000
NOT_SIMULATED = ("treated", "control", "unclustered", "outcome_shift", "modifier", "sensitivity")
"""The options that `simulate` lacks: they name an arm, or add to the primary analysis."""
SIMULATED_IMPUTATIONS = 20
MOST_BINS = 10
MOST_GRID = 100
MOST_MAP = 625


def declare(group: str, default: Any, value: str, help: str, choices: Collection[str] = ()) -> Any:
    """An option. `value` shows what follows its flag, and ends in "..." if several words may."""
    about = {"group": group, "default": default, "value": value, "help": help, "choices": choices}
    return field(default_factory=partial(copy, default), metadata=about)


_reading = partial(declare, "reading the data")
_outcome = partial(declare, "the outcome")
_visits = partial(declare, "an outcome at several visits")
_method = partial(declare, "methods")
_sensitivity = partial(declare, "sensitivity analysis")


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


def check_keywords(names: Collection[str], keywords: Iterable[str]) -> None:
    for name in set(keywords) - set(names):
        raise InputError(f"There is no option {name!r}. {suggestion(name, names)}")


def check_whole_number(name: str, value: Any, least: int, most: int) -> None:
    if not (isinstance(value, Integral) and least <= int(value) <= most):
        raise InputError(
            f"{option(name)} must be a whole number from {least} to {most:,}, not {value!r}."
        )


def _from_keywords(kind: type, keywords: Mapping[str, Any]) -> Any:
    check_keywords([each.name for each in fields(kind)], keywords)
    return kind(**{name: value for name, value in keywords.items() if value is not None})


@dataclass
class Sensitivity:
    covariate: str = ""
    odds_ratios: Sequence[float] = _sensitivity(
        (1 / 8, 1 / 4, 1 / 2, 1, 2, 4, 8), "LIST", "the odds ratios of its being missing"
    )
    level: Level | None = _sensitivity(None, "LEVEL", "the level to tilt, if not all but the first")
    method: str = _sensitivity("MI-NRY", "M", "the MI method to use")
    term: str | None = _sensitivity(None, "TERM", "the term to follow, if not the treatment")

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
    sheet: str | None = _reading(None, "NAME", "the sheet of a workbook, or an R file's data frame")
    where: Sequence[str] | Mapping[str, Any] = _reading(
        (), "COLUMN=A,B", "keep only these rows; COLUMN!=A keeps the others"
    )
    missing: Sequence[Level] = _reading((), "CODE", "a code for missing, besides blank, NA and .")
    missing_in: Mapping[str, Sequence[Level]] = _reading(
        {}, "COLUMN=CODE", "a code for missing in one column"
    )
    not_missing: Sequence[Level] = _reading((), "CODE", "a code, such as NA, that is a real level")
    blank: Mapping[str, Level] = _reading({}, "COLUMN=LEVEL", "what a blank cell means")
    decimal: str | None = _reading(None, "MARK", "the decimal mark, where in doubt", (".", ","))
    treated: Level | None = _reading(None, "LEVEL", "the arm that counts as treated")
    control: Level | None = _reading(None, "LEVEL", "the arm that the others are compared with")
    event: Sequence[Level] | Level | None = _reading(None, "LEVEL", "what counts as the event")
    reference: Mapping[str, Level] = _reading({}, "COLUMN=LEVEL", "a covariate's reference level")
    bins: Mapping[str, int | Sequence[float]] = _reading(
        {}, "COLUMN=BINS", "cut a number into 4 equal groups, or at the points 50,70"
    )
    family: str | None = _outcome(None, "KIND", "the kind of outcome", FAMILIES)
    order: Sequence[Level] = _outcome((), "LEVEL...", "an ordinal outcome's levels, lowest first")
    se: str | None = _outcome(None, "KIND", "the kind of standard error", ("model", "robust"))
    cluster: str | None = _outcome(None, "COLUMN", "the column of clusters, for robust errors")
    unclustered: Sequence[Level] = _outcome(
        (), "LEVEL", "an arm that has no clusters, as the controls in a trial of group therapy"
    )
    impute_outcome: bool = _outcome(
        False, "", "keep the rows without an outcome, in the MI methods"
    )
    auxiliary: Sequence[str] = _outcome((), "COLUMN...", "columns that help to impute the outcome")
    outcome_shift: Mapping[Any, Sequence[float]] = _outcome(
        {}, "LEVEL=0,1,2", "move an arm's imputed outcomes along a grid; two arms give a map"
    )
    visits: Sequence[str] = _visits((), "COLUMN...", "the outcome at each visit, in order")
    id: str | None = _visits(None, "COLUMN", "the participant, in a file with a row for each visit")
    visit: str | None = _visits(None, "COLUMN", "the visit, in such a file")
    dropout: Sequence[str] = _visits(
        DROPOUT, "KIND", "what is assumed after dropout, the primary one first", ASSUMPTIONS
    )
    dropout_variance: str = _visits("anchored", "KIND", "the variance under it", VARIANCES)
    methods: Sequence[str] = _method(TRIAL_METHODS, "M", "a method to apply", TRIAL_METHODS)
    restrictions: Sequence[str] = _method(
        ("icin", "mar"), "R", "what the MI methods assume of missingness", RESTRICTIONS
    )
    imputation_model: str = _method("auto", "KIND", "the imputation model", IMPUTATION_MODELS)
    imputations: int = _method(100, "M", "the number of imputations")
    seed: int = _method(1, "S", "the seed of the random draws")
    method_options: Mapping[str, Mapping[str, Any]] = _method(
        {}, "M.NAME=VALUE", "an option of one method, such as MI-RY.thin=100"
    )
    confidence: float = _method(0.95, "LEVEL", "the confidence level of every interval")
    firth: bool = _method(False, "", "use Firth's penalty, which cures separation")
    interval: str | None = _method(None, "KIND", "a single fit's interval", ("wald", "profile"))
    degrees_of_freedom: str = _method(
        "barnard-rubin", "RULE", "the rule for a pooled estimate", ("barnard-rubin", "rubin")
    )
    marginal: bool = _method(False, "", "add standardized effects, such as the risk difference")
    modifier: str | None = _method(None, "COLUMN", "add them within this covariate's levels too")
    sensitivity: Any = _sensitivity(
        None, "COLUMN", "let this covariate's missingness depend on its own value"
    )

    @classmethod
    def from_keywords(cls, keywords: Mapping[str, Any]) -> "Options":
        """Checked options. A keyword that is None takes its default."""
        return _from_keywords(cls, keywords)

    def __post_init__(self) -> None:
        self.formula = parse(self.model)
        self.methods_named = self.methods is not TRIAL_METHODS
        for each in fields(self):
            value, choices = getattr(self, each.name), each.metadata.get("choices")
            what = each.name.replace("_", " ")
            if get_origin(each.type) is Mapping and not isinstance(value, Mapping):
                raise InputError(f"{option(each.name)} must be a dictionary, not {value!r}.")
            if get_origin(each.type) is Sequence:
                value = (
                    _choose_all(value, choices, what.removesuffix("s"))
                    if choices
                    else _as_list(value)
                )
            elif choices and value is not None:
                value = choose(value, choices, f"{option(each.name)} called")
            setattr(self, each.name, value)
        self.missing_in = {column: _as_list(codes) for column, codes in self.missing_in.items()}
        events = [] if self.event is None else list(dict.fromkeys(_as_list(self.event)))
        self.event = events if len(events) > 1 else next(iter(events), None)
        if not (isinstance(self.confidence, Real) and 0.5 <= self.confidence < 1):
            percent = isinstance(self.confidence, Real) and 50 <= self.confidence < 100
            meant = round(self.confidence / 100, 10) if percent else 0.95
            raise InputError(
                f"The confidence level must be at least 0.5 and below 1, not {self.confidence!r}. "
                f"A {100 * meant:g}% interval is {option('confidence', meant)}."
            )
        for name, least, most in (("imputations", 2, MOST_IMPUTATIONS), ("seed", 0, 2**64)):
            check_whole_number(name, getattr(self, name), least, most)
        for column, bins in self.bins.items():
            _check_bins(column, bins)
        if isinstance(self.sensitivity, str):
            self.sensitivity = Sensitivity(self.sensitivity)
        elif isinstance(self.sensitivity, Mapping):
            self.sensitivity = _from_keywords(Sensitivity, self.sensitivity)
        elif self.sensitivity is not None:
            raise InputError(f"{option('sensitivity')} names a column, not {self.sensitivity!r}.")
        check_method_options(self.method_options, option("method_options").strip("`"))
        self._read_columns()
        self._check_combinations()
        self._read_shifts()

    def _read_columns(self) -> None:
        optional = (self.cluster, self.modifier, self.id, self.visit)
        for name in (self.treatment, *filter(None, optional), *self.auxiliary, *self.visits):
            if not isinstance(name, str):
                raise InputError(f"A column is named by text, not by {name!r}.")
        self.treatment = unquoted(self.treatment)
        self.cluster = self.cluster and unquoted(self.cluster)
        self.auxiliary = list(dict.fromkeys(map(unquoted, self.auxiliary)))
        self.id, self.visit = (name and unquoted(name) for name in (self.id, self.visit))
        self.visits = list(map(unquoted, self.visits))

    def _check_combinations(self) -> None:
        check_visits(self)
        if self.has_visits:
            self.formula, self.crossed = split_visit(self.formula, self.visit or "visit")
            self.methods = self.methods if self.methods_named else list(VISIT_METHODS)
        if self.cluster and self.se == "model":
            raise InputError(
                f"{option('cluster')} gives robust standard errors. Leave out {option('se')}."
            )
        if self.unclustered and not self.cluster:
            raise InputError(
                f"{option('unclustered')} needs the other arms' clusters. Name their column with "
                f"{option('cluster')}."
            )
        for name in ("auxiliary", "outcome_shift"):
            if getattr(self, name) and not (self.impute_outcome or self.has_visits):
                raise InputError(
                    f"{option(name)} needs imputed outcomes. Add {option('impute_outcome', True)}."
                )
        if self.impute_outcome and not any(METHODS[name].multiple for name in self.methods):
            raise InputError(
                "Only multiple imputation imputes outcomes. "
                f"Add a method such as MI-NRY, or leave out {option('impute_outcome')}."
            )

    def _read_shifts(self) -> None:
        grids = {level: _as_list(grid) for level, grid in self.outcome_shift.items()}
        for grid in grids.values():
            numbers = all(isinstance(by, Real) and math.isfinite(by) for by in grid)
            if len(grids) > 2 or not (numbers and 0 < len(grid) <= MOST_GRID):
                raise InputError(
                    f"Shift one arm or two by up to {MOST_GRID} numbers, as in "
                    f"{option('outcome_shift', {'LEVEL': [0, 1, 2]})}."
                )
        self.outcome_shift = {arm: sorted({0.0, *map(float, grid)}) for arm, grid in grids.items()}
        if (points := math.prod(map(len, self.outcome_shift.values()))) > MOST_MAP:
            raise InputError(
                f"The two arms' shifts make {points:,} pairs, and the limit is {MOST_MAP}. "
                f"Give {option('outcome_shift')} fewer numbers."
            )

    @property
    def has_visits(self) -> bool:
        return bool(self.visits or self.visit)

    @property
    def columns(self) -> list[str]:
        formula, others = self.formula, filter(None, [self.cluster, self.id, self.visit])
        named = [
            *formula.outcome_columns,
            *formula.variables,
            *others,
            *self.auxiliary,
            *self.visits,
        ]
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
