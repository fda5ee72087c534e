"""The flags of `rctimpute analyze` and `simulate`, and the keywords that they stand for."""

import argparse
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any, get_args, get_origin

from rctimpute.errors import InputError, listing
from rctimpute.option_names import called_by, option
from rctimpute.pipeline.simulation_options import DECLARED, SimulationOptions
from rctimpute.trials.options import NOT_SIMULATED, SIMULATED_IMPUTATIONS


def _pair(text: str) -> tuple[str, str]:
    """A name may hold an = if that is in backticks or brackets, as REDCap's `x (choice=y)` has."""
    match = re.fullmatch(r"\s*`([^`]+)`\s*=(.*)", text, re.DOTALL) or re.fullmatch(
        r"((?:\([^()]*\)|\[[^\]\[]*]|[^=])++)=(.*)", text, re.DOTALL
    )
    if not (match and match[1].strip()):
        raise argparse.ArgumentTypeError(f"{text!r} is not of the form NAME=VALUE")
    return match[1].strip(), match[2]


def _by_column(
    pairs: list[tuple[str, str]], model: str, others: list[str]
) -> list[tuple[str, str]]:
    """Each pair split again after the longest name in use, which may hold a bare =."""
    names = [*re.findall(r"`([^`]+)`", model), *(name.strip("`") for name in others)]

    def split(name: str, value: str) -> tuple[str, str]:
        text = f"{name}={value}"
        fitting = [x for x in names if text.casefold().startswith(x.casefold() + "=")]
        name = max([name, *fitting], key=len)
        return name, text[len(name) + 1 :]

    return [split(*pair) for pair in pairs]


def _numeric_pair(text: str) -> tuple[str, str]:
    """Numbers hold no =, so the name is all that comes before the last."""
    name, _, value = text.rpartition("=")
    return (name.strip(), value) if name.strip() else _pair(text)


def _grid(text: str) -> tuple[str, list[float]]:
    name, value = _numeric_pair(text)
    return name, _numbers(value)


def _numbers(text: str) -> list[float]:
    try:
        return [float(item) for item in text.split(",") if item.strip()]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a list of numbers like 0.5,2") from None


def _sizes(text: str) -> list[int]:
    sizes = [item.strip() for item in text.split(",")]
    if not all(re.fullmatch("[1-9][0-9]*", size) for size in sizes):
        raise argparse.ArgumentTypeError(f"{text!r} is not a list of whole numbers like 500,1000")
    return list(map(int, sizes))


def _bins(text: str) -> tuple[str, int | list[float]]:
    name, value = _numeric_pair(text)
    return name, int(value) if value.strip().isdecimal() else _numbers(value)


def _output(text: str) -> Path:
    """The shell leaves the ~ of --report=~/a.pdf as it is."""
    return Path(text).expanduser() if text.startswith("~/") else Path(text)


def _levels(text: str) -> list[str]:
    """Split at the commas that are not in backticks or brackets."""
    return [level.strip() for level in re.findall(r"(?:`[^`]*`|\([^()]*\)|[^,])+", text)]


def _scalar(text: str) -> Any:
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return text


_PARSERS = {"n": _sizes, "bins": _bins, "outcome_shift": _grid, "sensitivity.odds_ratios": _numbers}
_OUTPUTS = {
    "completed": ("FILE", "write the completed data sets as CSV"),
    "plot": ("FILE", "write a forest plot as PDF, PNG or SVG"),
    "report": ("FILE.pdf", "write a report on the whole analysis"),
}
_SIMULATED = {
    "methods": "those that can be primary, and CCA",
    "restrictions": "icin",
    "imputations": SIMULATED_IMPUTATIONS,
}


def flag(key: str) -> str:
    with called_by("flag"):
        return option(key)


def _collection(key: str) -> type | None:
    """Sequence or Mapping if the option's flag may be repeated, and else None."""
    if key not in DECLARED or DECLARED[key].metadata["value"] == "LIST":
        return None
    kind = DECLARED[key].type
    return next(
        (x for x in map(get_origin, (kind, *get_args(kind))) if x in (Sequence, Mapping)), None
    )


def _settings(key: str, default: Any = None) -> dict[str, Any]:
    """What argparse needs to know of a declared option. Every flag keeps all that it is given."""
    about, kind, collection = DECLARED[key].metadata, DECLARED[key].type, _collection(key)
    if kind is bool:
        return {"action": "append_const", "const": True, "help": about["help"]}
    default, choices = default or about["default"], list(about["choices"])
    shown = ", ".join(map(str, default)) if isinstance(default, tuple) else default
    text = about["help"] + (f": {' | '.join(choices)}" if choices else "")
    if default:
        text += f" (default: {'all' if default == tuple(choices) else shown})"
    number = next((each for each in (int, float) if kind in (each, each | None)), str)
    several = {"action": "extend", "nargs": "+"} if about["value"].endswith("...") else {}
    return {
        "action": "append",
        "type": _PARSERS.get(key, _pair if collection is Mapping else number),
        "required": key == "effect",
        "metavar": about["value"].removesuffix("..."),
        "help": "* " * bool(collection) + text.replace("%", "%%"),
    } | several


def _add_trial(parser: argparse.ArgumentParser, arms: str, more: str = "") -> None:
    parser.usage = f'%(prog)s FILE --model "y ~ x1 + x2 + t" --treatment t {more}[options]'
    parser.epilog = "A flag marked * may be repeated."
    add: Any = parser.add_argument
    add("file", type=Path, metavar="FILE", help="CSV, a workbook, Stata, SPSS, SAS, R or Parquet")
    needed = {"action": "append", "required": True}
    add("--model", help='a formula such as "y ~ x1 + x2 + t + t:x2"', **needed)
    add("--treatment", metavar="COLUMN", help=arms, **needed)


def _add_options(parser: argparse.ArgumentParser, defaults: Mapping[str, Any]) -> None:
    """A flag for each key of `defaults`. None stands for the default that is declared."""
    titles = {key: DECLARED[key].metadata["group"] for key in defaults}
    groups = {title: parser.add_argument_group(title) for title in dict.fromkeys(titles.values())}
    for key, default in defaults.items():
        groups[titles[key]].add_argument(flag(key), dest=key, **_settings(key, default))


def add_simulate_arguments(parser: argparse.ArgumentParser) -> None:
    _add_trial(parser, "the arm's name in the model; its column is never read", "--effect SIZE ")
    shared = (key for key in DECLARED if key.partition(".")[0] not in NOT_SIMULATED)
    _add_options(parser, {key: _SIMULATED.get(key) for key in shared})
    add: Any = parser.add_argument_group("output").add_argument
    add("--format", action="append", choices=("table", "csv"), help="csv lists every measure")
    path = {"action": "append", "type": _output}
    add("--report", metavar="FILE.pdf", help="write power curves, tables and a paragraph", **path)
    add("--config", metavar="FILE.yaml", help="write the study for Snakemake to run", **path)


def add_analyze_arguments(parser: argparse.ArgumentParser) -> None:
    _add_trial(parser, "the column with the arms")
    simulated = {each.name for each in fields(SimulationOptions)}
    _add_options(parser, {key: None for key in DECLARED if key not in simulated})
    add = parser.add_argument_group("output").add_argument
    formats = ("table", "csv", "json", "latex")
    add("--format", action="append", choices=formats, help="csv and json list every term")
    for key, (value, text) in _OUTPUTS.items():
        add(flag(key), action="append", type=_output, metavar=value, help=text)


def _overruled(name: str, values: list[Any]) -> Iterator[str]:
    if any(value != values[-1] for value in values):
        yield (
            f"{name} was given more than once: {listing(values)}. Only the last counts. "
            "Give it once."
        )


def settle(arguments: argparse.Namespace) -> tuple[dict[str, Any], list[str]]:
    """The value of each flag that was given, by its key, and a warning for each that was lost."""
    given = {key: values for key, values in vars(arguments).items() if isinstance(values, list)}
    names = [*given.get("auxiliary", []), *given.get("cluster", [])]
    found: dict[str, Any] = {}
    warnings: list[str] = []
    for key, values in given.items():
        if _collection(key) is Sequence:
            found[key] = _levels(values[0]) if key == "order" and len(values) == 1 else values
        elif _collection(key) is Mapping:
            by_name: dict[str, list[Any]] = {}
            pairs = values if key in _PARSERS else _by_column(values, given["model"][-1], names)
            for name, value in pairs:
                by_name.setdefault(name, []).append(value)
            found[key] = by_name
            if key != "missing_in":
                found[key] = {name: each[-1] for name, each in by_name.items()}
                for name, each in by_name.items():
                    warnings += _overruled(f"{flag(key)} {name}", each)
        else:
            found[key] = values[-1]
            warnings += _overruled(flag(key), values)
    return _nested(found), warnings


def _nested(flat: dict[str, Any]) -> dict[str, Any]:
    """Gathers the flags of the sensitivity analysis, and each method's options, as in Python."""
    methods: dict[str, dict[str, Any]] = {}
    for name, value in flat.pop("method_options", {}).items():
        method, dot, setting = name.partition(".")
        if not dot:
            raise InputError(f"--method-option {name} names no method. Write MI-RY.thin=100.")
        methods.setdefault(method, {})[setting] = _scalar(value)
    keys = [key for key in flat if key.startswith("sensitivity")]
    sensitivity = {key.partition(".")[2] or "covariate": flat.pop(key) for key in keys}
    return flat | {"method_options": methods, "sensitivity": sensitivity or None}
