"""An option as its caller spells it: a flag, a keyword of `analyze`, or a key of the config."""

import json
import shlex
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Literal

Caller = Literal["flag", "keyword", "config"]
_caller: ContextVar[Caller] = ContextVar("caller", default="keyword")
# A flag is its key with hyphens, but for those that are repeated to make a plural.
_SINGULAR = {"methods": "method", "restrictions": "restriction", "method_options": "method_option"}


@contextmanager
def called_by(caller: Caller) -> Iterator[None]:
    token = _caller.set(caller)
    try:
        yield
    finally:
        _caller.reset(token)


def option(key: str, value: Any = None) -> str:
    """`option("bins", {"age": 4})` is `--bins age=4`, `bins={'age': 4}` or `bins: {"age": 4}`."""
    caller = _caller.get()
    if caller == "flag":
        flag = "--" + _SINGULAR.get(key, key).replace("_", "-").replace(".", "-")
        if value is None or value is True:
            return flag
        text = _flag_value(value)
        return flag + ("=" if text.startswith("-") else " ") + shlex.quote(text)
    if value is None:
        return f"`{key}`"
    if caller == "keyword":
        return f"`{key}={value!r}`"
    return f"`{key}: {json.dumps(value, ensure_ascii=False)}`"


def _flag_value(value: Any) -> str:
    if isinstance(value, Mapping):
        ((name, inner),) = value.items()
        return f"{name}{'.' if isinstance(inner, Mapping) else '='}{_flag_value(inner)}"
    if isinstance(value, list):
        # A comma tells a list of one number from the number.
        return ",".join(map(str, value)) + "," * (len(value) == 1 and not isinstance(value[0], str))
    return str(value)
