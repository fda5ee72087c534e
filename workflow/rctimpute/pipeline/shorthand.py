"""The config as people type it, turned into the one form that the schema describes.

The schema says what each place expects, so `2/3` is a number as an allocation and text as a label.
What cannot be understood is left as it is, for the schema to refuse.
"""

import math
import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from rctimpute.errors import InputError
from rctimpute.pipeline.schema import Schema, config_schema, definition

_THOUSANDS = re.compile(r"[1-9]\d{0,2}([, ]\d{3})+")
_BOOLEANS = {"true": True, "yes": True, "false": False, "no": False}


def spell_in_full(config: Mapping[str, Any]) -> dict[str, Any]:
    return _in_full(config, config_schema(), ())


def _in_full(value: Any, schema: Schema, path: tuple[str, ...]) -> Any:
    schema = _resolved(schema)
    types = _types(schema)
    if types == {"array"} and not isinstance(value, list | tuple):
        value = _listed(value, _resolved(schema.get("items", {})))
    if isinstance(value, Mapping):
        # Keys become text, so that a later file's `1:` overrides an earlier one's `"1":`.
        entries = {"null" if name is None else str(name): entry for name, entry in value.items()}
        if schema.get("title") == "factors":
            entries = {name: _levels(name, entry, path) for name, entry in entries.items()}
        return {
            name: _in_full(entry, _schema_of(name, schema), (*path, name))
            for name, entry in entries.items()
            if entry is not None
        }
    if isinstance(value, list | tuple):
        items = schema.get("items", {})
        return [_in_full(entry, items, (*path, str(place))) for place, entry in enumerate(value)]
    if isinstance(value, float) and not math.isfinite(value):
        raise InputError(f"{'.'.join(path)}: {value} is not a number. Give a finite one.")
    if isinstance(value, str) and types == {"boolean"}:
        return _BOOLEANS.get(value.casefold(), value)
    if isinstance(value, str) and "string" not in types:
        return _number(value, schema)
    if isinstance(value, float) and "integer" in types and value.is_integer():
        return int(value)
    return value


def _resolved(schema: Schema) -> Schema:
    if "$ref" not in schema:
        return schema
    own = dict(schema)
    return _resolved(definition(own.pop("$ref").rpartition("/")[2])) | own


def _types(schema: Schema) -> set[str]:
    named = "string" if "enum" in schema else schema.get("type", [])
    return {named} if isinstance(named, str) else set(named)


def _schema_of(name: str, parent: Schema) -> Schema:
    return parent.get("properties", {}).get(name) or parent.get("additionalProperties") or {}


def _listed(value: Any, items: Schema) -> list[Any]:
    """`CCA` is `[CCA]`, and `MI-R, CCA` is two names. A label may hold a comma, so it is one."""
    if isinstance(value, str) and _types(items) == {"string"}:
        return [name.strip() for name in value.split(",")]
    return [value]


def _number(text: str, schema: Schema) -> Any:
    """`2/3`, `5e-2` and `1,000`, which YAML leaves as text, and `35%` for a probability."""
    digits, scale = text.strip(), 1
    if digits.endswith("%") and schema.get("maximum", schema.get("exclusiveMaximum")) == 1:
        digits, scale = digits[:-1], 100
    elif "integer" in _types(schema) and _THOUSANDS.fullmatch(digits):
        digits = re.sub("[, ]", "", digits)
    try:
        number = Fraction(re.sub(r"\s*/\s*", "/", digits)) / scale
        return int(number) if number.denominator == 1 else float(number)
    except (ValueError, ArithmeticError):
        return text


def _levels(factor: str, listed: Any, path: tuple[str, ...]) -> Any:
    """`n: [200, 500]` is `n: {200: {n: 200}, 500: {n: 500}}`, for any key of the design."""
    schema = definition("design")["properties"].get(factor)
    if not (schema and isinstance(listed, list)):
        return listed
    values = [_in_full(value, schema, (*path, factor)) for value in listed]
    if any(isinstance(value, dict | list) for value in values):
        return listed
    return {_level_name(value): {factor: value} for value in values}


def _level_name(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.6g}" if isinstance(value, float) else str(value)
