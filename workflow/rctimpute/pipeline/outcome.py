"""The last lines of a run: what its jobs had to say, or why it failed. They fit one screen."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from rctimpute.pipeline import records
from rctimpute.pipeline.job import FAILED, INTERRUPTED

MOST_LINES = 24
_KILLED = (
    f"{FAILED}The job left no message, so it was probably killed, for want of memory or time.\n"
    "Run again with fewer --cores, or on a cluster with --set-resources RULE:mem_mb=N "
    "RULE:runtime=MINUTES."
)


class Failure(NamedTuple):
    name: str
    logs: list[str]
    cause: str  # in the job's own words, if it left any
    clues: list[str]  # what the executor and the scheduler said of it


def cut(lines: Sequence[str], most: int, where: str) -> list[str]:
    """The start and the end of a long message, which say what went wrong and what to do."""
    if len(lines) <= max(most, 3):
        return list(lines)
    head = max(most // 3, 1)
    return [*lines[:head], f"[more in {where}]", *lines[min(head + 1 - most, -1) :]]


def _text(path: str) -> str:
    return Path(path).read_text("utf-8", errors="replace") if Path(path).is_file() else ""


def failure(name: str, logs: list[str], message: str | None) -> Failure:
    """`logs` are the job's own, and then any that a scheduler kept."""
    own, *others = [_text(path) for path in logs] or [""]
    found = re.search(rf"^{FAILED}.*", own, re.MULTILINE | re.DOTALL)
    clues = [line for text in (own, *others) for line in text.strip().splitlines()[-3:]]
    clues += [message] if message else []
    return Failure(name, logs, found[0].strip() if found else "", clues)


def why_it_failed(failures: Sequence[Failure], errors: Sequence[str]) -> list[str]:
    """`errors` are Snakemake's own. The last line is of the cause or the remedy."""
    if not failures:
        last = errors[-1] if errors else INTERRUPTED
        return cut(last.splitlines(), MOST_LINES, "the full log")
    # A group's jobs all fail with the one that had a cause.
    first, *others = [f for f in failures if f.cause] or failures
    also = f" (and {len(others)} more)" if others else ""
    text = first.cause or "\n".join([*first.clues, errors[-1] if errors else _KILLED])
    heading = f"This job failed{also}: {first.name}"
    logs = [f"Its log: {log}" for log in first.logs]
    return [heading, *logs, *cut(text.splitlines(), MOST_LINES, "its log")]


def notices(logs: Mapping[str, Iterable[str]]) -> list[str]:
    """What the jobs that ran told the user, given each one's log and outputs."""
    told = {
        log: lines
        for log, outputs in sorted(logs.items())
        if (lines := records.read(next(iter(outputs))).get("notices", "").strip().splitlines())
    }
    lines = [line for log, own in told.items() for line in cut(own, MOST_LINES // len(told), log)]
    return cut(lines, MOST_LINES, "results/logs/")
