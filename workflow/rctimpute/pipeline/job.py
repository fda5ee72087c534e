"""One call of a workflow script, as Snakemake's side hands it to the process that runs it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

Spec = dict[str, Any]
"""What a rule tells its script of the config. It must be expressible as JSON."""


class Job(NamedTuple):
    arguments: dict[str, Any]  # the rule's wildcards, inputs, outputs and params, by name
    inputs: list[str]
    outputs: list[str]

    @classmethod
    def of(cls, wildcards: Any, inputs: Any, outputs: Any, params: Mapping[str, Any]) -> "Job":
        """From Snakemake's named lists. Each named input or output becomes a list of paths."""
        files = {
            name: [str(paths)] if isinstance(paths, str) else list(map(str, paths))
            for name, paths in [*inputs.items(), ("out", outputs), *outputs.items()]
        }
        trigger = files.pop("trigger", [])
        read = [str(path) for path in inputs if path not in trigger]
        return cls(dict(wildcards.items()) | files | dict(params), read, list(map(str, outputs)))
