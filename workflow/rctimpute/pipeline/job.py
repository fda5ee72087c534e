"""One call of a workflow script, as Snakemake's side hands it to the process that runs it."""

from typing import Any, NamedTuple

Spec = dict[str, Any]
"""What a rule tells its script of the config. It must be expressible as JSON."""

FAILED = "Error: "
"""In the log of a failed job, this starts the cause."""
INTERRUPTED = "The run was interrupted. To finish it, run again with --rerun-incomplete."


class Job(NamedTuple):
    script: str
    arguments: dict[str, Any]  # the rule's wildcards, inputs, outputs and params, by name
    outputs: list[str]
    log: str
    fingerprint: str  # of all that the outputs depend on, back to the config and the raw files
    made: dict[str, str]  # the fingerprint that each input from another job must have
    raw: dict[str, str]  # the digest of every other input
    code: dict[str, str]  # the digest of each source file, by its path within workflow/
    libraries: dict[str, str]
