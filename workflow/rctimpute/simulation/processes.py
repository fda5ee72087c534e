"""Run simulated trials in several processes, for `simulate`, which has no Snakemake to do so."""

import multiprocessing
import os
import signal
import sys
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import Any

from threadpoolctl import threadpool_limits
from tqdm import tqdm

from rctimpute.counts import Floats
from rctimpute.simulation.pilot import PilotTrials

_Task = tuple[int, str, Mapping[str, Any], range]  # a setting, a method, its options, replications
_Done = tuple[dict[str, Floats], Counter[str]]
_settings: list[PilotTrials] = []  # in a worker process


def perform_all(tasks: list[_Task], settings: list[PilotTrials], cores: int) -> Iterator[_Done]:
    """Run the tasks and yield their results in order. Progress shows only in a terminal."""
    layout = "{percentage:3.0f}% {bar} {elapsed}, {remaining} to go"

    def shown(results: Iterator[_Done]) -> Any:
        return tqdm(results, None, len(tasks), False, bar_format=layout, disable=None, delay=1)

    if cores == 1:
        yield from shown(_perform(task, settings) for task in tasks)
        return
    # Forking, where it is safe, starts at once and needs no guard in the caller's script.
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    pool = ProcessPoolExecutor(min(cores, len(tasks)), context, _start, (settings,))
    try:
        yield from shown(pool.map(_perform, tasks))
    finally:
        pool.shutdown(cancel_futures=True)


def _start(settings: list[PilotTrials]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent alone answers Ctrl-C.
    _settings[:] = settings


def _perform(task: _Task, settings: Sequence[PilotTrials] = _settings) -> _Done:
    place, method, options, replications = task
    trials = settings[place]
    trials.failures = Counter()
    with threadpool_limits(1, "blas"):
        return trials.estimates(method, options, replications), trials.failures


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
