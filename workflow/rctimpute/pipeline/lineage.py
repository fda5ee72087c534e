"""What each job is made from, read off the rules, so that no outdated file can pass as current.

Snakemake compares a job only with its own params and inputs. When a job fails after a change, its
output is gone, and all that was made from the old output looks current. Here a job's fingerprint
covers its params, code, libraries and raw files, and the fingerprints of the jobs before it.
"""

import hashlib
import json
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from snakemake.io import apply_wildcards

from rctimpute.files import digest
from rctimpute.pipeline import sources
from rctimpute.pipeline.job import Job

Wildcards = Mapping[str, str]


@dataclass(frozen=True)
class Step:
    """A rule that runs a script, as it was written."""

    rule: Any
    script: str
    inputs: dict[str, Any]
    params: dict[str, Any]
    log: str


def _evaluate(declared: Any, wildcards: Wildcards) -> Any:
    if callable(declared):
        return declared(SimpleNamespace(**wildcards))
    if isinstance(declared, list):
        return [_evaluate(item, wildcards) for item in declared]
    return apply_wildcards(str(declared), wildcards) if isinstance(declared, str) else declared


def _paths(declared: Mapping[str, Any], wildcards: Wildcards) -> dict[str, list[str]]:
    found = {name: _evaluate(item, wildcards) for name, item in declared.items()}
    return {
        name: list(map(str, paths if isinstance(paths, list) else [paths]))
        for name, paths in found.items()
    }


class Lineage:
    def __init__(self, steps: Collection[Step], raw: Collection[str]) -> None:
        """`raw` are files that count by their contents although a rule can fetch them."""
        self._steps, self._raw = steps, raw
        self._jobs: dict[tuple[Any, ...], Job] = {}
        self._waiting: set[str] = set()  # fingerprints that rest on a file that is not there yet

    def job(self, step: Step, wildcards: Wildcards) -> Job:
        key = (step.rule.name, *sorted(wildcards.items()))
        if key not in self._jobs or self._jobs[key].fingerprint in self._waiting:
            self._jobs[key] = self._describe(step, wildcards)
        return self._jobs[key]

    def _maker(self, path: str) -> Job | None:
        for step in self._steps if path not in self._raw else ():
            if step.rule.is_producer(path):
                return self.job(step, step.rule.get_wildcards(path))
        return None

    def _describe(self, step: Step, wildcards: Wildcards) -> Job:
        inputs = _paths(step.inputs, wildcards)
        params = {name: _evaluate(value, wildcards) for name, value in step.params.items()}
        modules = tuple(params.pop("modules", ()))
        outputs = _evaluate(list(step.rule.output), wildcards)
        named = _paths(dict(step.rule.output.items()), wildcards)
        arguments = dict(sorted(wildcards.items())) | inputs | {"out": outputs} | named | params

        makers = {path: self._maker(path) for paths in inputs.values() for path in paths}
        made = {path: maker.fingerprint for path, maker in makers.items() if maker}
        raw = {p: digest(p) if Path(p).exists() else "" for p in makers if p not in made}
        code = sources.code(step.script, modules)
        libraries = sources.libraries(step.script, modules)
        everything = json.dumps([step.script, arguments, made, raw, code, libraries])
        fingerprint = hashlib.sha256(everything.encode()).hexdigest()
        if "" in raw.values() or not self._waiting.isdisjoint(made.values()):
            self._waiting.add(fingerprint)
        log = apply_wildcards(step.log, wildcards)
        return Job(step.script, arguments, outputs, log, fingerprint, made, raw, code, libraries)
