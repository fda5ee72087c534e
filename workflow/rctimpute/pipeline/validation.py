"""Refusing a bad config before any job starts, by a message that names the key."""

import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import jsonschema
import yaml

from rctimpute.errors import InputError, suggestion
from rctimpute.estimation.on_counts import quantity_names
from rctimpute.methods.options import check_method_options
from rctimpute.methods.registry import METHODS
from rctimpute.pipeline.sources import WORKFLOW
from rctimpute.pipeline.studies import PAPER, Study
from rctimpute.simulation.estimands import analysis_model
from rctimpute.simulation.performance import PAIRED_MEASURES, pair_name
from rctimpute.simulation.population import describe
from rctimpute.trials.options import Options

PAPER_FACTORS = ["mechanism", "scenario", "association"]
SOURCE_KEYS = ("title", "file", "sheet", "dataset")
_RESERVED = {"method", "coefficient", "measure", "value", "mcse", "replication", "true_value"}
_RESERVED |= {"estimate", "se", "ci_low", "ci_high", "n_used", "n_failed"}


def normalize(value: Any, key: str = "") -> Any:
    """Keys become text, so that `1:` and `"1":` agree, and an entry set to null is dropped."""
    if isinstance(value, Mapping):
        # A later file overrides an earlier one even where they spell a key differently.
        entries = {str(name): entry for name, entry in value.items()}
        return {
            name: normalize(entry, f"{key}.{name}".lstrip("."))
            for name, entry in entries.items()
            if entry is not None
        }
    if isinstance(value, list | tuple):
        return [normalize(entry, f"{key}.{index}") for index, entry in enumerate(value)]
    if isinstance(value, float) and not math.isfinite(value):
        raise InputError(f"{key}: {value} is not a number. Give a finite one.")
    return value


def check_schema(config: Mapping[str, Any]) -> None:
    schema = yaml.safe_load((WORKFLOW / "schemas/config.schema.yaml").read_text(encoding="utf-8"))
    draft = jsonschema.Draft202012Validator
    whole = draft.TYPE_CHECKER.redefine("integer", lambda _, value: type(value) is int)
    validator = jsonschema.validators.extend(draft, type_checker=whole)(schema)
    problems = [text for error in validator.iter_errors(config) for text in _explain(error)]
    if problems:
        raise InputError("\n".join(dict.fromkeys(problems)))


def _explain(error: Any) -> Iterator[str]:
    path = [str(step) for step in error.absolute_path]
    if error.validator == "additionalProperties":
        known = error.schema["properties"]
        for name in error.instance.keys() - known.keys():
            yield f"{'.'.join([*path, name])}: there is no such key. {suggestion(name, known)}"
    else:
        remedy = error.schema.get("description", "")
        yield f"{'.'.join(path) or 'config'}: {error.message}. {remedy}".strip()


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
            _check_design(setting.design, entry["coefficients"])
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
    for part, rows in (
        ("claims", entry.get("claims", [])),
        ("figure.rows", figure.get("rows", [])),
    ):
        for index, row in enumerate(rows):
            _check_selection(row, columns, f"{key}.{part}.{index}")


def _check_design(design: Mapping[str, Any], coefficients: Mapping[str, str]) -> None:
    for required in ("n", "covariates", "missingness", "outcome", "model"):
        if required not in design:
            raise InputError(
                f"design.{required} is not set. Give it there, or in a factor's levels."
            )
    names = quantity_names(analysis_model(design, describe(design).grid))
    for label, term in coefficients.items():
        if term not in names:
            raise InputError(
                f"coefficients.{label}: the model has no {term!r}. {suggestion(term, names)}"
            )


def _check_selection(row: Mapping[str, Any], columns: list[str], key: str) -> None:
    """A level or a method that is not run is allowed here: the claim then reads "not tested"."""
    for column in row.get("where", {}).keys() - set(columns):
        raise InputError(f"{key}.where.{column}: no such factor. {suggestion(column, columns)}")
    paired = row["measure"] in PAIRED_MEASURES
    known = [pair_name(a, b) for a in METHODS for b in METHODS] if paired else list(METHODS)
    methods = row.get("where", {}).get("method", [])
    for name in set(methods if isinstance(methods, list) else [methods]) - set(known):
        advice = "Name a pair, as in 'MI-R vs MI-NR'." if paired else suggestion(str(name), known)
        raise InputError(f"{key}.where.method: {name!r} has no {row['measure']}. {advice}")


def check_trial(name: str, entry: Mapping[str, Any]) -> None:
    if ("file" in entry) == ("dataset" in entry):
        raise InputError(f"trials.{name}: give either `file` or `dataset`.")
    if "file" in entry and not Path(entry["file"]).is_file():
        raise InputError(f"trials.{name}.file: there is no file {entry['file']}. Check the path.")
    try:
        Options.from_keywords({key: entry[key] for key in entry if key not in SOURCE_KEYS})
    except InputError as error:
        raise InputError(f"trials.{name}: {error}") from error
