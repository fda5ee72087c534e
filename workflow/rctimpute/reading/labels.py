"""When two cells, or two column names, mean the same thing."""

import math
import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

from rctimpute.errors import InputError, listing, suggestion

Key = float | str
EXACT_INTEGERS = 2**53  # From here on, two identifiers could be rounded to one float.

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\ufeff"))
# Not NFKC, which would also turn 10² into 102.
_PLAIN = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)} | {0x2019: ord("'")}
_MINUS = dict.fromkeys(map(ord, "\u2212\u2013"), "-")
_IDENTIFIER = re.compile(
    r"(unique|u)?(subj(ect)?|pat(ient)?|participant|person|respondent|record|pt)"
    r"(id|identifier|no|nr|num|number|code)?"
    r"|(p|s|case|study|trial|response|child|rand(omi[sz]ation)?|screening)?(id|idno|idnum)"
    r"|(case|study|rand(omi[sz]ation)?|screening)(no|nr|num|number)|mrn"
)


def _number_pattern(decimal: str, *groupings: str) -> str:
    plain = rf"(?:\d+(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:e[+-]?\d{{1,3}})?"
    return rf"[+-]?(?:{plain}|(?:{'|'.join(groupings)})(?:[{decimal}]\d*)?)"


def _in_threes(marks: str) -> list[str]:
    return [rf"[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+" for mark in marks]


# By decimal mark: how a number is spelt, and the marks between its thousands.
GROUP_MARKS = {".": ", '", ",": ". '"}
_LAKHS = r"[1-9]\d?(?:,\d\d)+,\d{3}"
NUMBER = {
    ".": _number_pattern(".", *_in_threes(GROUP_MARKS["."]), _LAKHS),
    ",": _number_pattern(",", *_in_threes(GROUP_MARKS[","])),
}
_COMPILED = {mark: re.compile(pattern, re.ASCII) for mark, pattern in NUMBER.items()}


def tidy(value: Any) -> str:
    """A cell as text, without padding, invisible marks or surrounding quotes."""
    text = decoded(value)
    if len(text) > 2 and text.startswith("b'") and text.endswith("'"):
        text = text[2:-1]  # How pandas saves the bytes that it read from SAS.
    text = " ".join(unicodedata.normalize("NFC", text).translate(_INVISIBLE).split())
    return text[1:-1].strip() if len(text) > 1 and text[0] == text[-1] == '"' else text


def decoded(value: Any) -> str:
    try:
        return value.decode("utf-8") if isinstance(value, bytes) else str(value)
    except UnicodeDecodeError:
        return value.decode("cp1252", "backslashreplace")


def fold(value: Any) -> str:
    """A cell as tidy text in one letter case and width, for comparing."""
    return tidy(value).translate(_PLAIN).casefold()


def bare(name: Any) -> str:
    """Only the letters and digits of a name, so that "Site ID" and "site_id" are the same."""
    return re.sub(r"[\W_]", "", fold(name))


def as_digits(value: Any) -> str:
    """The text that `NUMBER` is matched against."""
    return fold(value).translate(_MINUS).encode("ascii", "replace").decode()


def is_number_type(kind: type) -> bool:
    return issubclass(kind, Real | Decimal) and kind is not bool


def identity(value: Any, decimal: str = ".") -> Key:
    """A number if the cell reads as one, else its text in one letter case.

    `decimal` settles only what can be read both ways, such as 1,250.
    """
    if is_number_type(type(value)) and abs(float(value)) < EXACT_INTEGERS:
        return float(value)
    text = as_digits(value)
    for mark in (decimal, *NUMBER):
        if _COMPILED[mark].fullmatch(text):
            number = float(re.sub(f"[{GROUP_MARKS[mark]}]", "", text).replace(",", "."))
            if math.isfinite(number) and not (text.isdigit() and number >= EXACT_INTEGERS):
                return number
    return fold(value)


def spell(key: Key) -> str:
    if isinstance(key, str):
        return key
    return str(int(key)) if key.is_integer() and abs(key) < EXACT_INTEGERS else f"{key:.12g}"


def is_identifier(name: Any) -> bool:
    """Whether a column of this name usually identifies a participant."""
    return bool(_IDENTIFIER.fullmatch(bare(name)))


def find_column(name: str, columns: Sequence[Any]) -> int:
    """The position of the column of this name: spelt exactly so, or else in any letter case."""
    exact = [i for i, column in enumerate(columns) if tidy(column) == name]
    found = exact or [i for i, column in enumerate(columns) if fold(column) == fold(name)]
    if not found:
        advice = suggestion(name, (tidy(column) for column in columns if tidy(column)))
        raise InputError(f"There is no column {name!r}. {advice}")
    if len(found) > 1:
        raise InputError(
            f"{len(found)} columns are called {name!r} ({listing(columns[i] for i in found)}). "
            "Rename all but one."
        )
    return found[0]
