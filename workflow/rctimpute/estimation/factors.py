"""What a formula may do to one column: C(x), I(x), log(x), sqrt(x), powers, offsets and Surv."""

import re
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from rctimpute.counts import Floats
from rctimpute.errors import InputError
from rctimpute.option_names import option

NAME = r"`[^`]+`|[\w.]+"
_NUMBER = r"[0-9]{1,9}(?:\.[0-9]{0,9})?|\.[0-9]{1,9}"
_CATEGORY = re.compile(r"(?:C|factor|as\.factor)\s*\(\s*(`[^`]+`|[^`,\s][^`,]*?)\s*\)")
_FUNCTION = re.compile(rf"(?:np\.)?(log|sqrt)\s*\(\s*({NAME})\s*(?:\+\s*({_NUMBER})\s*)?\)")
_POWER = re.compile(rf"I\s*\(\s*({NAME})\s*(?:(?:\*\*|\^)\s*(-?(?:{_NUMBER}))\s*)?\)")
_OFFSET = re.compile(r"offset\s*\((.+)\)", re.DOTALL)
_ARGUMENT = re.compile(r"""(?:`[^`]*`|"[^"]*"|'[^']*'|\((?:`[^`]*`|[^`()])*\)|[^,])+""")
_LEVEL = r"""`[^`]+`|"[^"]+"|'[^']+'|[^\s,`"'=|&][^,|&]*"""
_TIME = re.compile(rf"({NAME})(?:\s*[*/]\s*[0.]*[1-9][0-9.]*)?")  # Its unit changes nothing.
_WRAPPED = re.compile(r"(?:I|as\.numeric|as\.integer|int)?\s*\(((?:`[^`]*`|\([^()]*\)|[^()])*)\)")


@dataclass(frozen=True)
class Factor:
    name: str
    function: str = ""  # "I", "log" or "sqrt", each of which makes the column a number
    power: float = 1.0
    shift: float = 0.0
    role: Literal["term", "offset", "stratum"] = "term"
    categorical: bool = field(default=False, compare=False)  # written C(name)

    @property
    def label(self) -> str:
        inside = self.name + (f" + {self.shift:g}" if self.shift else "")
        inside += f"**{self.power:g}" if self.power != 1 else ""
        return f"{self.function}({inside})" if self.function else self.name

    def named(self, name: str) -> "Factor":
        return replace(self, name=name)

    def __call__(self, values: Floats) -> Floats:
        with np.errstate(all="ignore"):
            shifted = values + self.shift
            result = {"log": np.log, "sqrt": np.sqrt}.get(self.function, np.asarray)(shifted)
            result = result**self.power
        if not np.isfinite(result).all():
            raise InputError(
                f"{self.label} has no value where {self.name!r} is "
                f"{values[~np.isfinite(result)][0]:g}. If that is a code for missing, name it with "
                f"{option('missing_in')}. If it is real, the model needs another form of it."
            )
        return result

    def inverse(self, results: Floats) -> Floats:
        """The values at which the factor has these results. Of two, it is the positive one."""
        undone = np.sign(results) * np.abs(results) ** (1 / self.power)
        undo = {"log": np.exp, "sqrt": np.square}.get(self.function, np.asarray)
        return undo(undone) - self.shift


@dataclass(frozen=True)
class EventTest:
    """What Surv asks of its status column. "==" may have several levels, and "not" has none."""

    operator: str
    levels: tuple[Any, ...] = ()


def quoted(name: str) -> str:
    """A column's name as it is written in a formula."""
    return name if re.fullmatch(r"(?![01.]$)[\w.]+", name) else f"`{name}`"


def unquoted(name: str) -> str:
    return name[1:-1] if re.fullmatch("`[^`]+`", name) else name


def without_quotes(level: str) -> str:
    return level[1:-1] if re.fullmatch(r"""(["'`]).*\1""", level, re.DOTALL) else level


def read_strata(text: str) -> list[Factor]:
    """The columns of strata(a, b), or none if the text is something else."""
    if not (match := re.fullmatch(r"strata\s*\((.*)\)", text, re.DOTALL)):
        return []
    columns = [read_factor(part) for part in _ARGUMENT.findall(match[1])]
    if not columns or any(column != Factor(column.name) for column in columns):
        raise InputError(f"{text!r} must list plain columns, as in strata(region, stage).")
    return [Factor(column.name, role="stratum") for column in columns]


def read_factor(text: str) -> Factor:
    text = text.strip()
    if re.fullmatch(NAME, text):
        return Factor(unquoted(text))
    if match := _CATEGORY.fullmatch(text):
        return Factor(unquoted(match[1]), categorical=True)
    if match := _FUNCTION.fullmatch(text):
        return Factor(unquoted(match[2]), match[1], shift=float(match[3] or 0))
    if (match := _POWER.fullmatch(text)) and float(match[2] or 1):
        return Factor(unquoted(match[1]), "I", power=float(match[2] or 1))
    if match := _OFFSET.fullmatch(text):
        return replace(read_factor(match[1]), role="offset")
    if match := re.fullmatch(rf"(?:cluster|frailty)\s*\(\s*({NAME})\s*\)", text):
        raise InputError(
            f"Clusters are not a term of the model. Take out {text}, and give "
            f"{option('cluster', unquoted(match[1]))}."
        )
    if re.fullmatch(r"us\s*\(.*\|.*\)", text):
        raise InputError(
            f"With {option('id')} and {option('visit')}, the covariance is always unstructured. "
            f"Take out {text}."
        )
    raise InputError(
        f"The model computes {text!r}, but takes only columns, C(x), I(x), I(x**2), log(x), "
        "log(x + 1), sqrt(x), offset(log(x)) and strata(a, b). Add it to the data as a column, "
        "or put `backticks` around it if it is one."
    )


def read_response(text: str) -> tuple[Factor, str | None, EventTest | None]:
    """The outcome. For Surv(time, status), also the status column and any test of it."""
    if not (call := re.fullmatch(r"Surv\s*\((.*)\)", text, re.DOTALL)):
        return read_factor(text), None, None
    arguments = [argument.strip() for argument in _ARGUMENT.findall(call[1])]
    pairs = [re.fullmatch(r"(\w+)\s*=(?!=)\s*(.*)", x, re.DOTALL) for x in arguments]
    given = {pair[1]: pair[2] for pair in pairs if pair}
    plain = [argument for argument, pair in zip(arguments, pairs, strict=True) if not pair]
    given |= zip([key for key in ("time", "event") if key not in given], plain, strict=False)
    if len(given) == len(arguments) and without_quotes(given.pop("type", "right")) == "right":
        time, status = _TIME.fullmatch(given.get("time", "")), _read_status(given.get("event", ""))
        if time and status and len(given) == 2:
            return Factor(unquoted(time[1])), unquoted(status[0]), status[1]
    raise InputError(
        f"{text!r} is not of the form Surv(time, event), where the event is a column, 1 - column, "
        "or a test such as status == 2, cause > 0 or status %in% c(1, 2). Put `backticks` around "
        "a name that has spaces or signs. Delayed entry and intervals are not supported."
    )


def _read_status(text: str) -> tuple[str, EventTest | None] | None:
    """The column and the test in Surv's second argument, or None if it has another form."""
    while match := _WRAPPED.fullmatch(text := text.strip()):
        text = match[1]
    if re.fullmatch(NAME, text):
        return text, None
    if match := re.fullmatch(rf"(?:1\s*-|!|not\s)\s*({NAME})", text):
        return match[1], EventTest("not")
    if match := re.fullmatch(rf"({NAME})\s*(?:%in%\s*c|\sin\s*)\((.*\S.*)\)", text):
        levels = (without_quotes(level.strip()) for level in _ARGUMENT.findall(match[2]))
        return match[1], EventTest("==", tuple(levels))
    if match := re.fullmatch(rf"({NAME})\s*([=!]=|[<>]=?)\s*({_LEVEL})", text):
        return match[1], EventTest(match[2], (without_quotes(match[3]),))
    first, either, rest = text.partition("|")
    if either and (left := _read_status(first)) and (right := _read_status(rest.lstrip("|"))):
        (name, one), (other_name, other) = left, right
        if name == other_name and one and other and one.operator == other.operator == "==":
            return name, EventTest("==", one.levels + other.levels)
    return None
