"""A run as a person sees it: progress while it lasts, then its results or why it failed.

This takes the place of Snakemake's own console. Snakemake's log file still gets every message.
"""

import logging
import os
import sys
from collections.abc import Iterable
from typing import Any

from snakemake.logging import logger
from snakemake_interface_logger_plugins.common import LogEvent
from tqdm import tqdm

from rctimpute.pipeline import outcome

_MOST_LINES = 12  # of the warnings and errors during a run
# What Snakemake says of every failed job. The job's own log says more, in fewer words.
_ROUTINE = ("CalledProcessError", "Exiting because a job", "At least one job did not complete")
_PREAMBLE = (LogEvent.WORKFLOW_STARTED, LogEvent.RUN_INFO, LogEvent.RESOURCES_INFO)


class Console(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.INFO)
        self._bar: tqdm[Any] | None = None
        self._tenths = 0
        self._names: dict[int, str] = {}
        self._failures: dict[int, outcome.Failure] = {}
        self._errors: list[str] = []
        self._shown: list[str] = []
        self._usual: list[logging.Handler] = []  # Snakemake's console, if this takes its place
        self._running = False

    def prepare(self, workflow: Any) -> None:
        """Whoever asks Snakemake for more or less, or for a logger plugin, keeps its console."""
        asked = workflow.output_settings
        if not (asked.verbose or asked.printshellcmds or asked.quiet or asked.dryrun):
            self._usual = [h for h in logger.handlers if h.name == "DefaultStreamHandler"]
        for handler in self._usual:
            handler.addFilter(lambda record: vars(record).get("event") not in _PREAMBLE)

    def start(self, workflow: Any, logs: list[str]) -> None:
        logger.addHandler(self)
        self._running = True
        if self._usual:
            logger.removeHandler(*self._usual)
            self._say(f"Full log: {os.path.relpath(log)}" for log in logs)
            if sys.stderr.isatty():
                layout = "{percentage:3.0f}%|{bar:24}| {n} of {total} jobs, {elapsed}  {desc}"
                self._bar = tqdm(total=len(workflow.dag), bar_format=layout, dynamic_ncols=True)

    def succeed(self, lines: Iterable[str]) -> None:
        self._end(lines)

    def close(self) -> None:
        """Snakemake closes its handlers after its last words, however the run ended."""
        if self._running:
            self._end(outcome.why_it_failed(list(self._failures.values()), self._errors))
        super().close()

    def emit(self, record: logging.LogRecord) -> None:
        told = vars(record)
        match told.get("event"):
            case LogEvent.JOB_INFO:
                self._names[told["jobid"]] = told["rule_msg"] or ""
                if self._bar is not None:
                    self._bar.set_description_str(told["rule_msg"])
            case LogEvent.JOB_FINISHED:
                self._failures.pop(told["job_id"], None)
            case LogEvent.PROGRESS:
                self._advance(told["done"], told["total"])
            case LogEvent.JOB_ERROR:
                name = self._names.get(told["jobid"]) or told["rule_name"]
                self._failures[told["jobid"]] = outcome.failure(name, told["log"], told["rule_msg"])
                self._warn(f"Failed: {name}")
            case LogEvent.GROUP_ERROR:
                pass  # Each of its jobs is reported next.
            case _ if record.levelno >= logging.WARNING:
                text = record.getMessage().strip()
                if not any(phrase in text for phrase in _ROUTINE):
                    self._errors += [text] * (record.levelno >= logging.ERROR)
                    self._warn(text)

    def _advance(self, done: int, total: int) -> None:
        if self._bar is not None:
            self._bar.update(done - self._bar.n)
        elif self._usual and 10 * done // total > self._tenths:
            self._tenths = 10 * done // total
            self._say([f"{done} of {total} jobs done"])

    def _warn(self, text: str) -> None:
        lines = [line for line in text.splitlines() if line not in self._shown]
        if self._usual and lines and len(self._shown) < _MOST_LINES:
            self._say(outcome.cut(lines, _MOST_LINES - len(self._shown), "the full log"))
            self._shown += lines

    def _end(self, lines: Iterable[str]) -> None:
        self._running = False
        if self._bar is not None:
            self._bar.set_description_str("", refresh=False)
            self._bar.close()
        self._say(["", *lines])

    def _say(self, lines: Iterable[str]) -> None:
        for line in lines:
            tqdm.write(line, file=sys.stderr)
