"""A study in the config, spelt out as the settings that it runs."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from rctimpute.errors import InputError, suggestion
from rctimpute.estimation.families import FAMILIES
from rctimpute.simulation.estimands import Analyst
from rctimpute.simulation.laws import VARIABLE_KEYS
from rctimpute.simulation.routes import Route
from rctimpute.simulation.variables import EFFECT

PAPER = "paper"
POWER = 0.8  # that a sample size is found for
PAPER_LEVELS = {
    "mechanism": ("icin", "mar"),
    "scenario": ("1", "2", "3"),
    "association": ("high", "low"),
}
GENERATING_KEYS = frozenset(
    {"n", "allocation", "randomization", "clusters", *VARIABLE_KEYS, "loglinear", "missingness"}
    | {"family", "outcome", "missingness_effects", "random_effects", "missing_outcomes", "visits"}
    | {"pilot", "effect"}
    | {key for family in FAMILIES.values() for key in family.drawn_with}
)
MODEL_KEYS = frozenset({"model", "marginal", "modifier"})
DEFAULTS = {
    "allocation": 0.5,
    "missingness": {},
    "family": "binary",
    "impute_outcome": False,
    "restriction": "icin",
    "imputations": 100,
    "firth": False,
    "interval": "wald",
    "degrees_of_freedom": "rubin",
}
AS_ANALYZE = {"imputation_model": "auto", "interval": "auto", "degrees_of_freedom": "barnard-rubin"}
"""Where the defaults of `analyze` differ from those above."""
SECTIONS = {"studies": "", "extensions": "", "validation": "validation-"}
"""The parts of the config that hold studies, and what each puts before their names."""
_INHERITED = ("methods", "method_options", "coefficients", "pairs", "replications")


@dataclass(frozen=True)
class Setting:
    levels: dict[str, str] = field(default_factory=dict)
    design: dict[str, Any] = field(default_factory=lambda: dict(DEFAULTS))
    # Seeds leave out the levels that change only the analysis, so these share their data sets.
    seeded_by: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return "_".join(self.levels.values()) or "only"

    @cached_property
    def route(self) -> Route:
        return Route.of(self.design)

    @cached_property
    def analyst(self) -> Analyst:
        return Analyst(self.design)

    @property
    def pilot(self) -> dict[str, Any] | None:
        """The file that the trials are drawn from, if any, and how to analyze them."""
        return self.design.get("pilot")

    @property
    def effects(self) -> dict[str, str]:
        return {EFFECT: EFFECT} if self.pilot else self.analyst.effects

    def at(self, factor: str, level: str, patch: Mapping[str, Any]) -> "Setting":
        analysis_only = patch and not GENERATING_KEYS & set(patch)
        seeded_by = self.seeded_by if analysis_only else (*self.seeded_by, level)
        return Setting(self.levels | {factor: level}, self.design | dict(patch), seeded_by)


@dataclass(frozen=True)
class Study:
    name: str
    key: str  # where it stands in the config
    entry: dict[str, Any]
    settings: dict[str, Setting]
    known_levels: dict[str, list[str]]  # of each factor, with those that `only` leaves out

    @property
    def methods(self) -> list[str]:
        return self.entry["methods"]

    @property
    def coefficients(self) -> dict[str, str]:
        """Label → quantity. By default, those about the arm that every setting's model has."""
        if "coefficients" in self.entry:
            return self.entry["coefficients"]
        first, *others = (setting.effects for setting in self.settings.values())
        return {name: name for name in first if all(name in other for other in others)}

    @property
    def factors(self) -> list[str]:
        return list(next(iter(self.settings.values())).levels)

    @property
    def pairs(self) -> list[list[str]]:
        """The pairs to compare whose two methods are both run."""
        return [pair for pair in self.entry.get("pairs", []) if set(pair) <= set(self.methods)]

    @property
    def power_analysis(self) -> dict[str, Any] | None:
        """What the study asks, if it tries one effect and none on one file, at each size."""
        designs = [setting.design for setting in self.settings.values()]
        first, *others = ((each.get("pilot"), each["allocation"]) for each in designs)
        if not first[0] or any(other != first for other in others):
            return None
        run = sorted((each["n"], each["effect"]) for each in designs)
        effects = sorted({0, max((effect for _, effect in run), key=abs)})
        if len(effects) < 2 or run != list(itertools.product(sorted(dict(run)), effects)):
            return None
        return {
            "pilot": first[0],
            "allocation": first[1],
            "power": self.entry.get("power", POWER),
            "settings": [
                {"levels": each.levels, "effect": each.design["effect"], "n": each.design["n"]}
                for each in self.settings.values()
            ],
        }

    def has(self, where: Mapping[str, str]) -> bool:
        return any(where.items() <= setting.levels.items() for setting in self.settings.values())


def spell_out(config: Mapping[str, Any]) -> dict[str, Study]:
    """Every study and extension. One whose `only` matches no setting has none, and is not run."""
    entries = {}
    for section, prefix in SECTIONS.items():
        for name, entry in config.get(section, {}).items():
            if prefix + name in entries:
                raise InputError(f"{section}.{name}: a study has this name already. Rename one.")
            entries[prefix + name] = (f"{section}.{name}", entry)

    def resolve(name: str, children: tuple[str, ...] = ()) -> Study:
        key, entry = entries[name]
        parent, base, starts = entry.get("based_on"), None, [Setting()]
        if name not in config.get("studies", {}) | config.get("extensions", {}):
            # A design of the validation has its own data, and fewer imputations than `analyze`.
            entry = {"replications": 2000} | entry
            starts = [Setting({}, DEFAULTS | AS_ANALYZE | {"imputations": 20}, (name,))]
        if parent:
            if parent not in entries:
                needing = [k for k, other in entries.values() if other.get("based_on") == parent]
                raise InputError(
                    f"{key}.based_on: there is no study {parent!r}. "
                    f"{suggestion(parent, [n for n in entries if n != name])} "
                    f"Or remove what is based on it: {', '.join(needing)}."
                )
            if parent in (name, *children):
                raise InputError(f"{key}.based_on: a study cannot be based on itself.")
            base = resolve(parent, (*children, name))
            entry = {k: base.entry[k] for k in _INHERITED if k in base.entry} | entry
            starts = list(base.settings.values())
        known = _known_levels(key, entry, base)
        _check_only(key, entry.get("only", {}), known)
        return Study(name, key, entry, _settings(entry, starts), known)

    return {name: resolve(name) for name in entries}


def as_levels(named: Any) -> list[str]:
    """One level or a list of them, as text."""
    return [str(level) for level in (named if isinstance(named, list) else [named])]


def _known_levels(key: str, entry: Mapping[str, Any], base: Study | None) -> dict[str, list[str]]:
    known = dict(base.known_levels) if base else {}
    if base and base.name == PAPER:  # Its levels may be deleted, whatever is based on it.
        for factor in known.keys() & PAPER_LEVELS.keys():
            known[factor] = list(dict.fromkeys([*known[factor], *PAPER_LEVELS[factor]]))
    for factor, levels in entry.get("factors", {}).items():
        if factor in known:
            raise InputError(
                f"{key}.factors.{factor}: the study it is based on has this factor. "
                "Pick its levels with `only`, or give the new factor another name."
            )
        known[factor] = list(levels)
    return known


def _check_only(key: str, only: Mapping[str, Any], known: Mapping[str, list[str]]) -> None:
    for factor, kept in only.items():
        if factor not in known:
            raise InputError(f"{key}.only.{factor}: no such factor. {suggestion(factor, known)}")
        for level in as_levels(kept):
            if level not in known[factor]:
                advice = suggestion(level, known[factor])
                raise InputError(f"{key}.only.{factor}: no level {level}. {advice}")


def _settings(entry: Mapping[str, Any], starts: list[Setting]) -> dict[str, Setting]:
    settings = [replace(start, design=start.design | entry.get("design", {})) for start in starts]
    for factor, levels in entry.get("factors", {}).items():
        product = itertools.product(settings, levels.items())
        settings = [setting.at(factor, level, patch) for setting, (level, patch) in product]
    for factor, kept in entry.get("only", {}).items():
        settings = [setting for setting in settings if setting.levels[factor] in as_levels(kept)]
    return {setting.name: setting for setting in settings}
