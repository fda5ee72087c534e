"""What every rule that runs a script has in common: its command, log, environment and lineage."""

import json
import re
from collections.abc import Collection
from typing import Any

from snakemake.exceptions import WorkflowError

from rctimpute.pipeline import records
from rctimpute.pipeline.lineage import Lineage, Step
from rctimpute.pipeline.sources import WORKFLOW

# printf is built into the shell, so a job with thousands of inputs overflows no command line.
_COMMAND = 'printf %s {params.job:q} | "$PYTHON" -P -m rctimpute.pipeline.runner  # '


def run_script(name: str) -> str:
    """The shell command that calls `main` in workflow/scripts/NAME.py.

    Each parameter of `main` takes the rule's wildcard, input, output or param of that name, and
    `out` takes all the outputs. The param `modules` lists modules that it loads by name.
    """
    if not (WORKFLOW / f"scripts/{name}.py").is_file():
        raise WorkflowError(f"There is no workflow/scripts/{name}.py. Check the rule's `shell`.")
    return _COMMAND + name


def _step(rule: Any) -> Step:
    inputs = dict(rule.input.items())
    if len(rule.input) != sum(len(i) if isinstance(i, list) else 1 for i in inputs.values()):
        raise WorkflowError(f"The rule {rule.name} has an input without a name. Name each one.")
    wildcards = dict.fromkeys(re.findall(r"{(\w+)[,}]", rule.output[0]))
    log = "/".join(["results/logs", rule.name, *(f"{{{name}}}" for name in wildcards)]) + ".log"
    return Step(rule, rule.shellcmd.removeprefix(_COMMAND), inputs, dict(rule.params.items()), log)


def wire(workflow: Any, environment: str, raw: Collection[str] = ()) -> None:
    """Complete the rules whose command is `run_script`. Call it after the last rule."""
    steps = [_step(rule) for rule in workflow.rules if (rule.shellcmd or "").startswith(_COMMAND)]
    lineage = Lineage(steps, raw)
    for step in steps:
        _wire(step, lineage, workflow)
        step.rule.conda_env = environment


def _wire(step: Step, lineage: Lineage, workflow: Any) -> None:
    def rerun_if_outdated(wildcards: Any) -> list[str]:
        """Params alone trigger nothing once .snakemake/ is lost, as when results are copied."""
        job = lineage.job(step, dict(wildcards.items()))
        if any(records.is_outdated(path, job.fingerprint) for path in job.outputs):
            workflow.dag.forcefiles.update(job.outputs)
        return []

    step.rule.log_modifier = step.rule.output_modifier
    step.rule.set_log(step.log)
    step.rule.set_input(rerun_if_outdated)
    step.rule.set_params(job=lambda w: json.dumps(lineage.job(step, dict(w.items()))._asdict()))
