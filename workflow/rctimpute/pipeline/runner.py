"""The process of one job: it calls the `main` of a script, and records what that made.

Each parameter of `main` takes the rule's wildcard, input, output or param of its name, and `out`
takes all the outputs. What `main` prints to stderr is also shown when the run ends.
"""

import inspect
import io
import json
import os
import sys
import time
from collections.abc import Callable
from contextlib import redirect_stderr
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from typing import Any, NoReturn

from rctimpute.errors import RctimputeError
from rctimpute.pipeline import records
from rctimpute.pipeline.job import Job

Main = Callable[..., None]
_STARTED = time.time()


def run(main: Main) -> NoReturn:
    """Run the job of a rule with `script:`."""
    given = sys.modules["__main__"].snakemake
    job = Job.of(given.wildcards, given.input, given.output, dict(given.params.items()))
    _exit_after(job, lambda: main)


def run_lean(script: str) -> NoReturn:
    """Run the job on standard input, without the time that `script:` takes to import Snakemake."""
    _exit_after(Job(**json.load(sys.stdin)), lambda: _main_of(script))


def _main_of(script: str) -> Main:
    """Load a script by its path, since an installed package called `scripts` would hide it."""
    found = spec_from_file_location(f"scripts.{script}", records.WORKFLOW / f"scripts/{script}.py")
    assert found is not None and found.loader is not None
    module = sys.modules[found.name] = module_from_spec(found)
    found.loader.exec_module(module)
    return module.main


def _as_annotated(value: Any, kind: Any) -> Any:
    if kind == list[Path]:
        return [Path(path) for path in value]
    if kind is Path:
        (path,) = value
        return Path(path)
    return int(value) if kind is int else value


def perform(job: Job, load: Callable[[], Main]) -> None:
    for path in job.outputs:
        records.forget(path)
    inputs = {path: records.checked_digest(path) for path in job.inputs}
    notices = io.StringIO()
    try:
        with redirect_stderr(notices):
            main = load()
            wanted = inspect.signature(main).parameters.values()
            main(**{p.name: _as_annotated(job.arguments[p.name], p.annotation) for p in wanted})
    finally:
        print(notices.getvalue(), end="")
    if made := job.arguments.get("fingerprint"):
        told = notices.getvalue().strip()
        records.write(job.outputs, _STARTED, fingerprint=made, inputs=inputs, notices=told)


def _exit_after(job: Job, load: Callable[[], Main]) -> NoReturn:
    """The log of a failed job ends with the cause, after the word by which the console finds it."""
    cause = ""
    try:
        perform(job, load)
    except RctimputeError as error:
        cause = str(error)
    except KeyboardInterrupt:
        cause = "The run was interrupted. To finish it, run again with --rerun-incomplete."
    except OSError as error:
        cause = f"{error}. Check the path, its permissions and the free space, and run again."
    except Exception:
        import traceback

        cause = f"The script stopped unexpectedly.\n{traceback.format_exc()}"
    print(f"Error: {cause}\n" * bool(cause), end="", flush=True)
    os._exit(bool(cause))  # Freeing the libraries' objects would add a tenth to a short job.
