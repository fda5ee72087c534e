"""Checks on the names and options that users give for methods."""

import inspect
from collections.abc import Mapping
from functools import cache
from typing import Any, Literal, get_args, get_origin

from rctimpute.errors import InputError, listing, suggestion
from rctimpute.methods.registry import METHODS
from rctimpute.methods.task import method_function


@cache
def _options_of(function: str) -> dict[str, Any]:
    parameters = list(inspect.signature(method_function(function)).parameters.items())
    return {option: parameter.annotation for option, parameter in parameters[1:]}


def accepted_by(function: str, options: Mapping[str, Any] | None) -> dict[str, Any]:
    """A method's functions on counts and on units each take some of its options."""
    return {name: value for name, value in (options or {}).items() if name in _options_of(function)}


def check_method_options(options: Mapping[str, Mapping[str, Any]], key: str) -> None:
    """A method's options are the keyword arguments of its function, checked by annotation."""
    for name, given in options.items():
        if name not in METHODS:
            raise InputError(f"{key}.{name}: no such method. {suggestion(name, METHODS)}")
        known = {
            option: annotation
            for function in METHODS[name].functions
            for option, annotation in _options_of(function).items()
            if option not in METHODS[name].options
        }
        for option, value in given.items():
            where = f"{key}.{name}.{option}"
            if option not in known:
                advice = suggestion(option, known) if known else "It takes none."
                raise InputError(f"{where}: {name} has no such option. {advice}")
            if expected := _unmet(known[option], value):
                raise InputError(f"{where}: {value!r} is not allowed. Give {expected}.")


def _unmet(annotation: Any, value: Any) -> str | None:
    """What the value should have been. `Annotated[int, 0]` is a whole number above 0."""
    if get_origin(annotation) is Literal:
        choices = get_args(annotation)
        return None if value in choices else f"one of {listing(choices)}"
    kind, bound = (
        get_args(annotation) if hasattr(annotation, "__metadata__") else (annotation, None)
    )
    if kind not in (int, float):
        return None
    if type(value) in (int, kind) and (bound is None or bound < value < float("inf")):
        return None
    return ("a whole number" if kind is int else "a number") + (
        "" if bound is None else f" above {bound}"
    )
