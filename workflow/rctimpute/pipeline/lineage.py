"""The functions by which a rule reruns exactly when its records say that it must.

Each takes the name of the rule that it stands in, and reads that rule from Snakemake's `rules`.
"""

import hashlib
import inspect
import json
import os
import re
import shlex
import tempfile
import tomllib
from collections.abc import Callable
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from typing import Any, NamedTuple

from snakemake.io import ancient, local

from rctimpute.files import ROOT, read_json, write_json
from rctimpute.methods.registry import METHODS
from rctimpute.pipeline import records
from rctimpute.pipeline.job import Job
from rctimpute.pipeline.records import LIBRARIES, TRIGGER, WORKFLOW

# glibc's malloc is told to keep freed memory, which it would otherwise return and fetch again for
# every temporary array, and to fetch it in large pages. Python's own objects get it too.
_MALLOC = (
    "MALLOC_MMAP_THRESHOLD_=8000000 MALLOC_TRIM_THRESHOLD_=64000000 MALLOC_TOP_PAD_=4000000 "
    "PYTHONMALLOC=malloc "
    'GLIBC_TUNABLES="${GLIBC_TUNABLES:-glibc.malloc.hugetlb=1}"'
)
_OFFERED = {"input", "output", "threads", "resources"}
_ENTRIES = {name: f"{name}: {method}" for name, method in METHODS.items()}


def installed_version(library: str) -> str:
    try:
        return version(library)
    except PackageNotFoundError:
        return "not installed"


def start_run() -> None:
    """Note the versions of the libraries, and make the trigger newer than every result."""
    needs = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    names = {re.split(r"[^\w-]", need)[0] for need in needs} - {"snakemake"}
    versions = {n.replace("pyyaml", "yaml").replace("-", "_"): installed_version(n) for n in names}
    if not LIBRARIES.exists() or read_json(LIBRARIES) != versions:
        write_json(LIBRARIES, versions)
    # By the file system's clock, and a little early, so that a dry run upsets no run in progress.
    with tempfile.TemporaryFile(dir=TRIGGER.parent) as file:
        os.utime(TRIGGER, (os.fstat(file.fileno()).st_mtime - 0.25,) * 2)


def _value(declared: Any, wildcards: Any) -> Any:
    """What an input or a param is for one job."""
    if isinstance(declared, list):
        return [_value(item, wildcards) for item in declared]
    if isinstance(declared, str):
        return re.sub(r"{(\w+)}", lambda name: wildcards.get(name[1], name[0]), declared)
    return declared(wildcards) if callable(declared) else declared


def _wants(declared: Any) -> set[str]:
    """What a param's function takes besides the wildcards."""
    return _parameters(declared) & _OFFERED if callable(declared) else set()


@cache
def _parameters(function: Callable[..., Any]) -> set[str]:
    return set(inspect.signature(function).parameters)


class Planned(NamedTuple):
    outputs: list[str]
    fingerprint: str
    recorded_at: int | None  # before the run

    @property
    def is_current(self) -> bool:
        return all(records.is_current(path, self.fingerprint) for path in self.outputs)


def _recorded_at(path: str) -> int | None:
    return records.place(path).stat().st_mtime_ns if records.place(path).exists() else None


class Lineage:
    def __init__(self, rules: Any, python: str) -> None:
        self._rules, self._python = rules, python
        self.planned: dict[str, Planned] = {}  # each job that the targets rest on, by an output
        self._values: dict[tuple[Any, ...], dict[str, Any]] = {}

    def _declared(self, rule: str, kind: str, wildcards: Any) -> dict[str, Any]:
        """A job's inputs or params, without those that follow from its files or from these."""
        key = (rule, kind, *sorted(wildcards.items()))
        if key not in self._values:
            self._values[key] = {
                name: _value(item, wildcards)
                for name, item in getattr(getattr(self._rules, rule), kind).items()
                if name not in ("trigger", "fingerprint") and not _wants(item)
            }
        return self._values[key]

    def fingerprint(self, rule: str, methods: Any = tuple(METHODS)) -> Callable[[Any], str]:
        """A param: a digest of the other params, the inputs' paths and some lines of METHODS.

        `methods` names those that the job depends on, or is a function of the wildcards that does.
        """

        def of(wildcards: Any) -> str:
            parts = [self._declared(rule, kind, wildcards) for kind in ("input", "params")]
            entries = [_ENTRIES.get(name) for name in _value(methods, wildcards)]
            text = json.dumps([parts, entries], default=str)
            return hashlib.sha256(text.encode()).hexdigest()[:16]

        return of

    def if_outdated(self, rule: str) -> Callable[[Any], Any]:
        """An input that is newer than all results if the job is outdated, and ancient otherwise."""

        def trigger(wildcards: Any) -> Any:
            declared = getattr(self._rules, rule)
            outputs = _value(list(map(str, declared.output)), wildcards)
            job = Planned(outputs, declared.params.fingerprint(wildcards), _recorded_at(outputs[0]))
            self.planned.setdefault(outputs[0], job)
            return ancient(local(str(TRIGGER))) if job.is_current else local(str(TRIGGER))

        return trigger

    def lean_command(self, rule: str, script: Any = None) -> Callable[..., str]:
        """The param `command`, which runs the rule's script or the one that `script` names."""
        return lambda w, input, output: self.command(rule, script or rule, w, input, output)

    def command(self, rule: str, script: Any, w: Any, input: Any, output: Any, **more: Any) -> str:
        offered = more | {"input": input, "output": output}
        params = self._declared(rule, "params", w) | {
            name: item(w, **{wanted: offered[wanted] for wanted in _wants(item)})
            for name, item in getattr(self._rules, rule).params.items()
            if name == "fingerprint" or (_wants(item) and name not in ("command", "run_script"))
        }
        job = json.dumps(Job.of(w, input, output, params)._asdict())
        start = [self._python, "-P", str(WORKFLOW / "scripts/_job.py"), _value(script, w)]
        # printf is built into the shell, so thousands of inputs overflow no command line.
        return f"printf %s {shlex.quote(job)} | {_MALLOC} {shlex.join(start)}"

    def notices(self) -> dict[str, str]:
        """What each job of this run had to tell the user, by its first output."""
        ran = (path for path, job in self.planned.items() if _recorded_at(path) != job.recorded_at)
        return {path: told for path in sorted(ran) if (told := records.read(path).get("notices"))}
