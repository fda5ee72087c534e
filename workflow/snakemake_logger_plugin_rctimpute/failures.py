"""Why a run failed, in lines that fit one screen."""

import re
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

MOST_LINES = 24
_INTERRUPTED = "The run was interrupted. To finish it, run again with --rerun-incomplete."
_KILLED = re.compile(r"SIGKILL|exit status 137|OUT_OF_MEMORY|TIMEOUT")
_IF_KILLED = (
    "The job was killed, probably for want of memory or time.",
    "Run again with fewer --cores, or on a cluster with --set-resources RULE:mem_mb=N "
    "RULE:runtime=MINUTES.",
)


class Failure(NamedTuple):
    name: str
    rule: str
    logs: list[str]  # the job's own, and then any that a scheduler kept
    cause: str  # in the job's own words, if it left any
    report: list[str]  # Snakemake's, and then the end of each log

    @classmethod
    def read(cls, name: str, rule: str, logs: list[str], report: str) -> "Failure":
        paths = [path for path in map(Path, logs) if path.is_file()]
        texts = [path.read_text("utf-8", errors="replace").strip() for path in paths]
        found = re.search(r"^Error: .*", texts[0] if texts else "", re.MULTILINE | re.DOTALL)
        ends = [line for text in texts if text not in report for line in text.splitlines()[-8:]]
        return cls(name, rule, logs, found[0] if found else "", [*report.splitlines(), *ends])


def cut(lines: Sequence[str], most: int, where: str) -> list[str]:
    """The start and the end of a long message, which say what went wrong and what to do."""
    if len(lines) <= max(most, 3):
        return list(lines)
    head = max(most // 3, 1)
    return [*lines[:head], f"[more in {where}]", *lines[min(head + 1 - most, -1) :]]


def why_it_failed(failures: Sequence[Failure], errors: Sequence[str]) -> list[str]:
    """The last lines of a failed run. `errors` are Snakemake's own messages."""
    if not failures:
        return cut(
            (errors[-1] if errors else _INTERRUPTED).splitlines(), MOST_LINES, "the full log"
        )
    # A group's jobs all fail with the one that had a cause.
    first, *others = [failure for failure in failures if failure.cause] or failures
    heading = f"This job failed{f' (and {len(others)} more)' * bool(others)}: {first.name}"
    if first.cause:
        logs = [f"Its log: {log}" for log in first.logs]
        return [heading, *logs, *cut(first.cause.splitlines(), MOST_LINES, "its log")]
    own = [error for error in errors if re.search(rf"\b(rule |__){first.rule}\b", error)]
    lines = [*"".join((own or errors)[-1:]).splitlines(), *first.report]
    advice = _IF_KILLED if any(map(_KILLED.search, lines)) else ()
    short = [line if len(line) < 400 else textwrap.shorten(line, 400) for line in lines]
    return [heading, *cut(short, MOST_LINES, "the full log"), *advice]
