"""Errors whose message is meant for the user, and is shown without a traceback."""

from collections.abc import Iterable


class RctimputeError(Exception):
    """Base of every error that rctimpute raises on purpose."""


class InputError(RctimputeError, ValueError):
    """A file, a formula, an option or the configuration cannot be used as given."""


class MethodError(RctimputeError):
    """A method cannot be computed on these data."""


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def listed(items: Iterable[str], conjunction: str = "and") -> str:
    """The distinct items, as in "a, b and c"."""
    *first, last = dict.fromkeys(items)
    return f"{', '.join(first)} {conjunction} {last}" if first else last


def listing(values: Iterable[object], most: int = 12) -> str:
    """Quote values for a message, cutting a long list short."""
    shown = [repr(str(value)) for value in values]
    rest = f" and {len(shown) - most} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + rest


def suggestion(name: str, choices: Iterable[str]) -> str:
    """A sentence that offers the closest valid name, or else all of them."""
    from difflib import get_close_matches  # here, since every short job imports this module

    by_folded = {choice.casefold(): choice for choice in choices}
    close = get_close_matches(name.casefold(), by_folded, n=1, cutoff=0.7)
    offer = f"Did you mean {by_folded[close[0]]!r}? " if close else ""
    return f"{offer}Choose from {listing(by_folded.values(), 25)}."
