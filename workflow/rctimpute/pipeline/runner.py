"""The process of one job: it reads a Job as JSON, and calls the `main` of its script.

Snakemake's `script:` would import Snakemake in every job, which costs more than most jobs do.
What a script prints goes to its log. What it prints to stderr is also shown when the run ends.
"""

import gc
import inspect
import io
import json
import os
import sys
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from typing import Any

from rctimpute.errors import RctimputeError
from rctimpute.files import PACKAGE, digest
from rctimpute.pipeline import records
from rctimpute.pipeline.job import FAILED, INTERRUPTED, Job


def _main_of(script: str) -> Callable[..., None]:
    """By its path, since any installed package that is called `scripts` would hide the folder."""
    found = spec_from_file_location(f"scripts.{script}", PACKAGE.parent / f"scripts/{script}.py")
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


def _call(main: Callable[..., None], arguments: dict[str, Any]) -> None:
    parameters = inspect.signature(main).parameters
    main(**{name: _as_annotated(arguments[name], p.annotation) for name, p in parameters.items()})


def _check_unchanged(job: Job) -> None:
    code = {str(PACKAGE.parent / name): expected for name, expected in job.code.items()}
    for path, expected in (job.raw | code).items():
        if digest(path) != expected:
            raise RctimputeError(f"{path} changed during the run. Run snakemake again.")


def _check_declared(job: Job) -> None:
    """A module that the fingerprint leaves out could change without a rerun."""
    declared = {name.removesuffix(".py").removesuffix("/__init__") for name in job.code}
    for name in sys.modules:
        if name.startswith("rctimpute.") and name.replace(".", "/") not in declared:
            raise RctimputeError(
                f"scripts/{job.script}.py loads {name} without an import statement. "
                "Name it in the rule's param `modules`."
            )


def perform(job: Job) -> None:
    for path in job.outputs:
        records.forget(path)
    for path, fingerprint in job.made.items():
        records.check(path, fingerprint)
    _check_unchanged(job)
    notices = io.StringIO()
    try:
        with redirect_stderr(notices):
            _call(_main_of(job.script), job.arguments)
    finally:
        print(notices.getvalue(), end="")
    _check_declared(job)
    records.write(job, notices.getvalue())


def run(job: Job) -> int:
    """Returns the exit status. The log of a failed job ends with the cause."""
    with Path(job.log).open("w", encoding="utf-8") as log, redirect_stdout(log):
        try:
            perform(job)
        except RctimputeError as error:
            cause = str(error)
        except KeyboardInterrupt:
            cause = INTERRUPTED
        except OSError as error:
            cause = f"{error}. Check the path, its permissions and the free space, and run again."
        except Exception:
            import traceback

            cause = f"scripts/{job.script}.py stopped unexpectedly.\n{traceback.format_exc()}"
        else:
            return 0
        print(FAILED + cause)
    return 1


if __name__ == "__main__":
    # Most jobs are short and mostly import. Collecting and freeing the libraries' objects, as they
    # load and again at exit, would add a fifth.
    gc.set_threshold(500_000)
    os._exit(run(Job(**json.load(sys.stdin))))
