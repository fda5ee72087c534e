"""Accounts and queues, kept as they were typed.

Snakemake reads a resource as Python, so `2024-17` becomes 2007 and `all` a function. And a group
of jobs adds up its whole numbers, so four jobs on the account 12345 would ask for 49380.
"""

import re
import sys
from collections.abc import Iterable, Sequence
from typing import Any

NAMES = (
    *("scheduler", "account", "queue", "parallel_environment"),
    *("slurm_account", "slurm_partition", "slurm_cluster", "clusters", "qos", "constraint"),
)


def keep_names(rules: Iterable[Any], arguments: Sequence[str] = sys.argv) -> None:
    for rule in rules:
        for key in NAMES:
            if key in rule.resources and (
                name := _as_typed(key, rule.resources[key].raw, arguments)
            ):
                rule.resources[key] = name


def _as_typed(key: str, raw: int | str | None, arguments: Sequence[str]) -> str | None:
    """None for what is truly an expression, such as a queue that depends on the attempt."""
    if isinstance(raw, int):  # Only the command line still has the zeros of `007`.
        typed = (re.search(rf"(?:^|[=:]){key}=(\d+(?:_\d+)*)$", word) for word in arguments)
        return next((found[1] for found in typed if found and int(found[1]) == raw), str(raw))
    plain = re.fullmatch(r"""(['"]?)([\w.,:@/+-]+)\1""", raw or "")
    return plain[2] if plain else None
