"""The flags of `rctimpute analyze`, and the keywords of `analyze` that they stand for."""

import argparse
import re
from pathlib import Path
from typing import Any

from rctimpute.errors import InputError
from rctimpute.methods.registry import METHODS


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


def add_analyze_arguments(parser: argparse.ArgumentParser) -> None:
    many: dict[str, Any] = {"action": "append", "default": []}
    methods = ", ".join(name for name, method in METHODS.items() if not method.before_deletion)
    parser.usage = '%(prog)s FILE --model "y ~ x1 + x2 + t" --treatment t [options]'
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="CSV, a workbook, Stata, SPSS, SAS, R or Parquet")
    add("--model", required=True, help='a formula such as "y ~ x1 + x2 + t + t:x2"')
    add("--treatment", required=True, metavar="COLUMN", help="the column with the arms")

    add = parser.add_argument_group("reading the data (* may be repeated)").add_argument
    add("--missing", metavar="CODE", help="* a code for missing, besides blank, NA and .", **many)
    add("--missing-in", type=_pair, metavar="COLUMN=CODE", help="* the same for one column", **many)
    add("--not-missing", metavar="CODE", help="* a code, such as NA, that is a real level", **many)
    add("--blank", type=_pair, metavar="COLUMN=LEVEL", help="* what a blank cell means", **many)
    add("--decimal", metavar="MARK", help=". or , where a column does not show which")
    add("--treated", metavar="LEVEL", help="the arm that counts as treated")
    add("--control", metavar="LEVEL", help="the arm that the others are compared with")
    add("--event", metavar="LEVEL", help="the outcome that counts as the event")
    add("--reference", type=_pair, metavar="COLUMN=LEVEL", help="* a reference level", **many)
    add("--bins", type=_bins, metavar="COLUMN=BINS", help="* 4 equal groups, or cuts 50,70", **many)
    add("--sheet", help="the sheet of a workbook")

    add = parser.add_argument_group("the outcome").add_argument
    several: dict[str, Any] = {"action": "extend", "nargs": "+", "default": []}
    add("--family", metavar="KIND", help="binary, continuous, count, ordinal or survival")
    add("--order", metavar="LEVEL", help="an ordinal outcome's levels, lowest first", **several)
    add("--se", metavar="KIND", help="model or robust (default for continuous and count)")
    add("--cluster", metavar="COLUMN", help="give cluster-robust standard errors")
    add("--impute-outcome", action="store_true", help="keep rows without one, in the MI methods")
    add("--auxiliary", metavar="COLUMN", help="columns that help to impute it", **several)
    add(
        "--outcome-shift",
        type=_grid,
        metavar="LEVEL=0,1,2",
        help="move one arm's imputations",
        **many,
    )

    add = parser.add_argument_group("methods").add_argument
    add("--method", metavar="M", help=f"* {methods} (default: all)", **many)
    add("--restriction", metavar="R", help="* icin, mar, mar-onestep (default: icin, mar)", **many)
    add("--imputation-model", metavar="KIND", help="auto (default), saturated or chained")
    add("--imputations", type=int, metavar="M", help="default: 100")
    add("--seed", type=int, metavar="S", help="default: 1")
    add("--method-option", type=_pair, metavar="M.NAME=VALUE", help="* as MI-RY.thin=100", **many)
    add("--firth", action="store_true", help="use Firth's penalty, which cures separation")
    add("--interval", metavar="KIND", help="wald or profile, for single fits")
    add("--degrees-of-freedom", metavar="RULE", help="barnard-rubin (default) or rubin")
    add(
        "--marginal",
        action="store_true",
        help="add standardized effects, such as the risk difference",
    )
    add("--modifier", metavar="COLUMN", help="add them within this covariate's levels too")

    add = parser.add_argument_group("sensitivity analysis").add_argument
    add("--sensitivity", metavar="COLUMN", help="let its missingness depend on its own value")
    add("--sensitivity-odds-ratios", type=_numbers, metavar="LIST", help="default: 0.125 to 8")
    add("--sensitivity-level", metavar="LEVEL", help="default: all but the reference")
    add("--sensitivity-method", metavar="M", help="default: MI-NRY")
    add("--sensitivity-term", metavar="TERM", help="default: the treatment")

    add = parser.add_argument_group("output").add_argument
    formats = ("table", "csv", "json", "latex")
    add("--format", choices=formats, default="table", help="csv and json list every term")
    add("--completed", type=_output, metavar="FILE", help="write the completed data sets as CSV")
    add("--plot", type=_output, metavar="FILE", help="write a forest plot as PDF, PNG or SVG")
    add("--report", type=_output, metavar="FILE.pdf", help="write a report on the whole analysis")


def analysis_keywords(arguments: argparse.Namespace) -> dict[str, Any]:
    given = vars(arguments)
    same = ["model", "treatment", "missing", "treated", "event", "imputations", "seed", "firth"]
    same += ["interval", "degrees_of_freedom", "marginal", "modifier", "not_missing", "decimal"]
    same += [
        "imputation_model",
        "family",
        "control",
        "se",
        "cluster",
        "impute_outcome",
        "auxiliary",
    ]
    others = [*arguments.auxiliary, arguments.cluster or ""]
    codes, reference, blank = (
        _by_column(given[key], arguments.model, others)
        for key in ("missing_in", "reference", "blank")
    )
    missing_in: dict[str, list[str]] = {}
    for column, code in codes:
        missing_in.setdefault(column, []).append(code)
    method_options: dict[str, dict[str, Any]] = {}
    for name, value in arguments.method_option:
        method, dot, option = name.partition(".")
        if not dot:
            raise InputError(f"--method-option {name} names no method. Write MI-RY.thin=100.")
        method_options.setdefault(method, {})[option] = _scalar(value)
    sensitivity = {"covariate": arguments.sensitivity} | {
        key: given[f"sensitivity_{key}"] for key in ("odds_ratios", "level", "method", "term")
    }
    return {name: given[name] for name in same} | {
        "methods": arguments.method or None,
        "restrictions": arguments.restriction or None,
        "missing_in": missing_in,
        "reference": dict(reference),
        "blank": dict(blank),
        "order": _levels(arguments.order[0]) if len(arguments.order) == 1 else arguments.order,
        "outcome_shift": dict(arguments.outcome_shift),
        "bins": dict(arguments.bins),
        "method_options": method_options,
        "sensitivity": sensitivity if any(v is not None for v in sensitivity.values()) else None,
    }
