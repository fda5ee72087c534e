"""A Snakemake logger plugin: progress while a run lasts, and then its results or why it failed.

It imports nothing of rctimpute, since the Snakefile has yet to choose the project's own copy.
"""

import logging
import sys
from collections.abc import Iterable
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

from snakemake_logger_plugin_rctimpute.failures import MOST_LINES, Failure, cut, why_it_failed

_MOST_WARNINGS = 12  # lines of them, during a run
# What Snakemake says whenever a job has failed.
_ROUTINE = ("Exiting because a job", "At least one job did not complete")
_PREAMBLE = (LogEvent.WORKFLOW_STARTED, LogEvent.RESOURCES_INFO)
_BAR = "{percentage:3.0f}%|{bar:24}| {n} of {total} jobs, {elapsed}  {desc}"


class LogHandler(LogHandlerBase):
    """Once jobs run, it shows warnings, and the messages with `extra={"always_shown": True}`."""

    writes_to_file = has_filter = has_formatter = needs_rulegraph = False

    def __post_init__(self) -> None:
        self._bar: Any = None
        self._done = self._total = 0
        self._names: dict[int, str] = {}
        self._failures: dict[int, Failure] = {}
        self._errors: list[str] = []
        self._shown: list[str] = []

    @property
    def writes_to_stream(self) -> bool:
        """Whoever asks Snakemake for more or less keeps its own console."""
        asked = self.common_settings
        more = asked.verbose or asked.printshellcmds or asked.debug_dag
        return not (more or asked.quiet or asked.dryrun)

    def emit(self, record: logging.LogRecord) -> None:
        told = vars(record)
        match told.get("event"):
            case event if event in _PREAMBLE or not self.writes_to_stream:
                pass
            case LogEvent.RUN_INFO:
                self._total = told["stats"]["total"]
            case _ if not self._total or told.get("always_shown"):
                lines = self.format(record).splitlines()
                self._say(cut(lines, MOST_LINES, "the full log") if self._total else lines)
            case LogEvent.JOB_INFO:
                self._names[told["jobid"]] = told["rule_msg"] or told["rule_name"]
                self._describe(self._names[told["jobid"]])
            case LogEvent.JOB_FINISHED:
                self._failures.pop(told["job_id"], None)
            case LogEvent.PROGRESS:
                self._advance(told["done"], told["total"])
            case LogEvent.JOB_ERROR:
                name = self._names.get(told["jobid"], told["rule_name"])
                failure = Failure.read(name, told["rule_name"], told["log"], self.format(record))
                self._failures[told["jobid"]] = failure
                self._warn(f"Failed: {name}")
            case LogEvent.GROUP_ERROR:
                pass  # Each of its jobs is reported next.
            case _ if record.levelno >= logging.WARNING:
                text = record.getMessage().strip()
                if record.levelno >= logging.ERROR and not any(p in text for p in _ROUTINE):
                    self._errors.append(text)
                if not any(phrase in text for phrase in (*_ROUTINE, "CalledProcessError")):
                    self._warn(text)

    def close(self) -> None:
        """Snakemake closes its handlers after its last words, however the run ended."""
        self._close_bar()
        if self._done < self._total:
            self._total = 0
            self._say(["", *why_it_failed(list(self._failures.values()), self._errors)])
        super().close()

    def _describe(self, job: str) -> None:
        if self._bar is None and sys.stderr.isatty():
            from tqdm import tqdm

            self._bar = tqdm(total=self._total, bar_format=_BAR, dynamic_ncols=True)
        if self._bar is not None:
            self._bar.set_description_str(job)

    def _advance(self, done: int, total: int) -> None:
        if self._bar is not None:
            self._bar.total = total
            self._bar.update(done - self._bar.n)
        elif 10 * done // total > 10 * self._done // total:
            self._say([f"{done} of {total} jobs done"])
        self._done, self._total = done, total
        if done == total:
            self._close_bar()

    def _close_bar(self) -> None:
        if self._bar is not None:
            self._bar.set_description_str("", refresh=False)
            self._bar.close()
            self._bar = None

    def _warn(self, text: str) -> None:
        lines = [line for line in text.splitlines() if line not in self._shown]
        if lines and len(self._shown) < _MOST_WARNINGS:
            self._say(cut(lines, _MOST_WARNINGS - len(self._shown), "the full log"))
            self._shown += lines

    def _say(self, lines: Iterable[str]) -> None:
        for line in lines:
            (print if self._bar is None else self._bar.write)(line, file=sys.stderr)
