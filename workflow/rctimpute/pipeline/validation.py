"""Refusing a config that fits the schema but does not add up, before any job starts."""

from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any

from rctimpute.errors import InputError, suggestion
from rctimpute.methods.options import check_method_options
from rctimpute.methods.registry import METHODS
from rctimpute.option_names import called_by, option
from rctimpute.pipeline.studies import DEFAULTS, PAPER, PAPER_LEVELS, Setting, Study, as_levels
from rctimpute.simulation.checks import MOST_UNITS, check_design
from rctimpute.simulation.claims import BLANK
from rctimpute.simulation.performance import PAIRED_MEASURES, pair_name
from rctimpute.trials.options import NOT_SIMULATED, SIMULATED_IMPUTATIONS, Options

PAPER_FACTORS = list(PAPER_LEVELS)
PAPER_COEFFICIENTS = ("beta_t", "beta_tx2")
SOURCE_KEYS = ("title", "file", "sheet", "dataset", "show_warnings")
_WITH_PILOT = ("pilot", "effect", "n", "allocation")
_RESERVED = {"method", "coefficient", "measure", "value", "mcse", "replication", "true_value"}
_RESERVED |= {"estimate", "se", "ci_low", "ci_high", "n_used", "n_failed", "interval_level"}


def check_study(study: Study) -> None:
    key, entry = study.key, study.entry
    if "methods" not in entry:
        raise InputError(f"{key}.methods is not set. Give it, or use `based_on`.")
    for name in [*study.methods, *(name for pair in entry.get("pairs", []) for name in pair)]:
        if name not in METHODS:
            where = "methods" if name in study.methods else "pairs"
            raise InputError(f"{key}.{where}: no method {name!r}. {suggestion(name, METHODS)}")
    check_method_options(entry.get("method_options", {}), f"{key}.method_options")
    for factor in _RESERVED & set(study.factors):
        raise InputError(
            f"{key}.factors.{factor}: the results have a column of this name. Rename it."
        )
    if (study.name == PAPER or "rereading" in entry) and study.factors != PAPER_FACTORS:
        raise InputError(
            f"{key}.factors must be {', '.join(PAPER_FACTORS)}, as in the paper's tables. "
            "For other factors, add a study with `based_on: paper`."
        )
    for setting in study.settings.values():
        if setting.pilot and (study.name == PAPER or not key.startswith("studies.")):
            raise InputError(f"{key}: a design with `pilot` needs a study of its own in `studies`.")
        try:
            _check_design(setting, entry.get("coefficients", {}), study.methods)
        except InputError as error:
            replaced = ", ".join(entry.get("design", {})) if "based_on" in entry else ""
            hint = (
                f" This study replaces {entry['based_on']}'s {replaced} whole." if replaced else ""
            )
            within = f", in the setting {setting.name}" * bool(setting.levels)
            raise InputError(f"{key}{within}: {error}{hint}") from error
    if not study.coefficients:
        raise InputError(f"{key}: its settings share no term of t. Give it `coefficients`.")
    if key.startswith("validation."):
        _check_validation(study)
    figure = entry.get("figure", {})
    columns = [*study.factors, "method", "coefficient"]
    if figure and figure["x"] not in columns:
        raise InputError(f"{key}.figure.x: no such factor. {suggestion(figure['x'], columns)}")
    answer = entry.get("answer", {"says": "", "values": {}})
    for name in set(BLANK.findall(answer["says"])) - answer["values"].keys():
        advice = suggestion(name, answer["values"])
        raise InputError(f"{key}.answer.says: {{{name}}} is not among its `values`. {advice}")
    for part, rows in (
        ("claims", enumerate(entry.get("claims", []))),
        ("figure.rows", enumerate(figure.get("rows", []))),
        ("answer.values", answer["values"].items()),
    ):
        for index, row in rows:
            _check_selection(row, study, f"{key}.{part}.{index}")


def _check_validation(study: Study) -> None:
    key = study.key
    if "assumptions" not in study.entry or study.factors:
        raise InputError(f"{key}: give it `assumptions`, with `hold_for`, and no `factors`.")
    for name in set(study.entry["assumptions"]["hold_for"]) - set(study.methods):
        raise InputError(f"{key}.assumptions.hold_for: {name} is not among its `methods`.")
    effects = study.settings["only"].analyst.effects
    for name in set(study.coefficients.values()) - set(effects):
        raise InputError(f"{key}.coefficients: {name} is no effect of t, so it has no primary row.")


def _check_design(setting: Setting, coefficients: Mapping[str, str], methods: list[str]) -> None:
    design = setting.design
    if setting.pilot:
        if coefficients:
            raise InputError("with `pilot`, only the effect is followed. Take out `coefficients`.")
        return _check_pilot(design, methods)
    if "effect" in design:
        raise InputError("design.effect goes with `pilot`. Here, give t's term in `outcome`.")
    for required in ("n", "covariates", "outcome", "model"):
        if required not in design:
            raise InputError(
                f"design.{required} is not set. Give it there, or in a factor's levels."
            )
    check_design(setting.analyst, setting.route, methods)
    names = setting.analyst.model.quantities
    for label, term in coefficients.items():
        if term not in names:
            raise InputError(
                f"coefficients.{label}: the model has no {term!r}. {suggestion(term, names)}"
            )


def pilot_options(entry: Mapping[str, Any]) -> Options:
    """The options in a design's `pilot`, which are those of `analyze`."""
    for key in entry.keys() & {*NOT_SIMULATED, "dataset", "show_warnings"}:
        raise InputError(f"{option(key)} has no part in a simulation. Leave it out.")
    keywords = {key: value for key, value in entry.items() if key not in ("file", "title")}
    return Options.from_keywords({"imputations": SIMULATED_IMPUTATIONS} | keywords)


def _check_pilot(design: Mapping[str, Any], methods: list[str]) -> None:
    """All that can be refused without reading the file."""
    entry = design["pilot"]
    for key in (key for key in ("n", "effect") if key not in design):
        raise InputError(f"design.{key} is not set. Give it there, or in a factor's levels.")
    for key in (x for x in design if x not in _WITH_PILOT and design[x] != DEFAULTS.get(x)):
        raise InputError(
            f"design.{key}: beside `pilot`, a design has only `n`, `effect` and `allocation`. "
            "The options of the analysis go under `pilot`."
        )
    if "file" not in entry:
        raise InputError("pilot.file is not set. Give the path of the data.")
    for key in entry.keys() & {"methods", "method_options"}:
        raise InputError(f"pilot.{key}: move it up to the study, beside `design`.")
    for name in (name for name in methods if METHODS[name].before_deletion):
        raise InputError(f"{name} needs the values that the file lacks. Take it out of `methods`.")
    if isinstance(design["allocation"], list) or design["n"] > MOST_UNITS:
        raise InputError(
            f"With `pilot`, `n` is at most {MOST_UNITS:,}, and `allocation` is the chance of the "
            "one treated arm. Correct them."
        )
    with called_by("config"):
        pilot_options(entry)


def _check_selection(row: Mapping[str, Any], study: Study, key: str) -> None:
    """What is not run is allowed here, and the claim then reads "not tested". A typo is not."""
    columns = [*study.factors, "method", "coefficient"]
    for column, values in row.get("where", {}).items():
        if column not in columns:
            raise InputError(f"{key}.where.{column}: no such factor. {suggestion(column, columns)}")
        for name in as_levels(values):
            if fault := _fault_of_selection(study, row["measure"], column, name):
                raise InputError(f"{key}.where.{column}: {fault}")


def _fault_of_selection(study: Study, measure: str, column: str, name: str) -> str | None:
    if column == "method" and measure in PAIRED_MEASURES:
        if name not in {pair_name(a, b) for a in METHODS for b in METHODS}:
            return f"{name!r} has no {measure}. Name a pair, as in 'MI-R vs MI-NR'."
    elif column == "method":
        if name not in METHODS:
            return f"{name!r} has no {measure}. {suggestion(name, METHODS)}"
    elif column == "coefficient":
        labels = study.coefficients
        if name not in (*labels, *PAPER_COEFFICIENTS):
            return f"the study has no coefficient {name!r}. {suggestion(name, labels)}"
    elif name not in (levels := study.known_levels[column]) and _looks_misspelt(name, levels):
        return f"no level {name}. {suggestion(name, levels)}"
    return None


def _looks_misspelt(name: str, levels: list[str]) -> bool:
    """A number, or a word unlike the others, is more likely a level that was taken out."""
    folded = [level.casefold() for level in levels]
    return name[:1].isalpha() and bool(get_close_matches(name.casefold(), folded))


def check_trial(name: str, entry: Mapping[str, Any]) -> None:
    if ("file" in entry) == ("dataset" in entry):
        raise InputError(f"trials.{name}: give either `file` or `dataset`.")
    try:
        with called_by("config"):
            Options.from_keywords({key: entry[key] for key in entry if key not in SOURCE_KEYS})
    except InputError as error:
        raise InputError(f"trials.{name}: {error}") from error
