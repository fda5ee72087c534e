"""Refusing a config that fits the schema but does not add up, before any job starts."""

from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from rctimpute.errors import InputError, suggestion
from rctimpute.methods.options import check_method_options
from rctimpute.methods.registry import METHODS
from rctimpute.option_names import called_by
from rctimpute.pipeline.studies import PAPER, PAPER_LEVELS, Setting, Study, as_levels
from rctimpute.simulation.checks import check_draws, check_family, check_methods
from rctimpute.simulation.claims import BLANK
from rctimpute.simulation.estimands import unit_model
from rctimpute.simulation.laws import grid_of
from rctimpute.simulation.performance import PAIRED_MEASURES, pair_name
from rctimpute.simulation.population import describe
from rctimpute.trials.options import Options

PAPER_FACTORS = list(PAPER_LEVELS)
PAPER_COEFFICIENTS = ("beta_t", "beta_tx2")
SOURCE_KEYS = ("title", "file", "sheet", "dataset")
_RESERVED = {"method", "coefficient", "measure", "value", "mcse", "replication", "true_value"}
_RESERVED |= {"estimate", "se", "ci_low", "ci_high", "n_used", "n_failed"}


def check_study(study: Study) -> None:
    key, entry = study.key, study.entry
    for required in ("methods", "coefficients"):
        if required not in entry:
            raise InputError(f"{key}.{required} is not set. Give it, or use `based_on`.")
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
        try:
            _check_design(setting, entry["coefficients"], study.methods)
        except InputError as error:
            replaced = ", ".join(entry.get("design", {})) if "based_on" in entry else ""
            hint = (
                f" This study replaces {entry['based_on']}'s {replaced} whole." if replaced else ""
            )
            raise InputError(f"{key}, in the setting {setting.name}: {error}{hint}") from error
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


def _check_design(setting: Setting, coefficients: Mapping[str, str], methods: list[str]) -> None:
    design = setting.design
    for required in ("n", "covariates", "missingness", "outcome", "model"):
        if required not in design:
            raise InputError(
                f"design.{required} is not set. Give it there, or in a factor's levels."
            )
    for term in design["outcome"].keys() - {"Intercept", *design["covariates"]}:
        if term.strip("()").casefold() in ("intercept", "constant", "const", "_cons", "1"):
            raise InputError(f"outcome.{term}: write it as Intercept.")
    check_family(design)
    check_methods(design, setting.route, methods)
    model = unit_model(design, grid_of(design))
    if setting.route.drawn_as_units:
        check_draws(design, model)
    else:
        describe(design)
    names = model.quantities
    for label, term in coefficients.items():
        if term not in names:
            raise InputError(
                f"coefficients.{label}: the model has no {term!r}. {suggestion(term, names)}"
            )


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
        labels = study.entry["coefficients"]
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
    if "file" in entry and not Path(entry["file"]).is_file():
        raise InputError(f"trials.{name}.file: there is no file {entry['file']}. Check the path.")
    try:
        with called_by("config"):
            Options.from_keywords({key: entry[key] for key in entry if key not in SOURCE_KEYS})
    except InputError as error:
        raise InputError(f"trials.{name}: {error}") from error
