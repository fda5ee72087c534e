"""Every use of Snakemake's undocumented parts. Each keeps a promise that has no other route.

Their tests are test_internals.py, test_run.py, test_habits.py, test_cluster.py and test_conda.py.
"""

import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

from snakemake.exceptions import WorkflowError
from snakemake.logging import logger

from rctimpute.pipeline.lineage import Lineage
from rctimpute.pipeline.records import WORKFLOW

_RUN_SCRIPT = "{params.run_script} >{log:q} 2>&1  # "
_USUAL_RATE = 100
_NAMES = (
    *("scheduler", "account", "queue", "parallel_environment"),
    *("slurm_account", "slurm_partition", "slurm_cluster", "clusters", "qos", "constraint"),
)


class Invocation(NamedTuple):
    """How Snakemake was started."""

    config_files: list[Any]
    overrides: dict[str, Any]  # given with --config
    uses_conda: bool
    is_main_process: bool  # and not one that it started for a job
    snakefile: str

    @classmethod
    def of(cls, workflow: Any) -> "Invocation":
        conda = any(way.name == "CONDA" for way in workflow.deployment_settings.deployment_method)
        files, overrides = workflow.configfiles, workflow.config_settings.config
        return cls(files, overrides, conda, workflow.is_main_process, workflow.main_snakefile)


def is_made_by_a_rule(workflow: Any, path: str) -> bool:
    return any(rule.is_producer(path) for rule in workflow.rules)


def run_script(name: str) -> str:
    """For `shell:` in a user's rule from an earlier release: call `main` in scripts/NAME.py."""
    if not (WORKFLOW / f"scripts/{name}.py").is_file():
        raise WorkflowError(f"There is no workflow/scripts/{name}.py. Check the rule's `shell`.")
    return _RUN_SCRIPT + name


def complete_run_script_rules(workflow: Any, lineage: Lineage, environment: str) -> None:
    """Give each rule that uses `run_script` the lines that a shipped rule shows."""
    for rule in workflow.rules:
        _, found, script = (rule.shellcmd or "").partition(_RUN_SCRIPT)
        if found and "run_script" not in rule.params.keys():  # noqa: SIM118
            wildcards = dict.fromkeys(re.findall(r"{(\w+)[,}]", rule.output[0]))
            log = "/".join(["results/logs", rule.name, *(f"{{{name}}}" for name in wildcards)])
            if not rule.log:
                rule.log_modifier = rule.output_modifier
                rule.set_log(f"{log}.log")
            rule.conda_env = rule.conda_env or environment
            rule.set_input(trigger=lineage.if_outdated(rule.name))
            command = partial(lineage.command, rule.name, script)
            rule.set_params(fingerprint=lineage.fingerprint(rule.name), run_script=command)


def keep_names(rules: Iterable[Any], arguments: Sequence[str] = sys.argv) -> None:
    """Keep accounts and queues as they were typed.

    Snakemake reads a resource as Python, so `2024-17` becomes 2007 and `all` a function. And a
    group of jobs adds up its whole numbers, so four jobs on the account 12345 would ask for 49380.
    """
    for rule in rules:
        for key in (key for key in _NAMES if key in rule.resources):
            if name := _as_typed(key, rule.resources[key].raw, arguments):
                rule.resources[key] = name


def _as_typed(key: str, raw: int | str | None, arguments: Sequence[str]) -> str | None:
    """None for what is truly an expression, such as a queue that depends on the attempt."""
    if isinstance(raw, int):  # Only the command line still has the zeros of `007`.
        typed = (re.search(rf"(?:^|[=:]){key}=(\d+(?:_\d+)*)$", word) for word in arguments)
        return next((found[1] for found in typed if found and int(found[1]) == raw), str(raw))
    plain = re.fullmatch(r"""(['"]?)([\w.,:@/+-]+)\1""", raw or "")
    return plain[2] if plain else None


def lift_rate_limit(workflow: Any) -> None:
    """Take away a local run's limit on jobs a second, unless it is lower than the usual one.

    No run reaches it, but for its sake the scheduler wakes every second once for each job that has
    ever ended. That is some percent of a build's CPU, and no flag turns it off.
    """
    limit = workflow.scheduling_settings.max_jobs_per_timespan
    if workflow.local_exec and limit and limit.max_jobs >= _USUAL_RATE * limit.timespan:
        workflow.scheduler.job_rate_limiter = None


def rehearse_slurm(workflow: Any) -> None:
    """Ask SLURM beforehand whether it would take a job of each rule.

    For a group of jobs, the plugin waits for ever after an error of its own, and Snakemake drops
    the message of one from `sbatch`.
    """
    if workflow.executor_plugin.name != "slurm":
        return
    jobs = {job.rule.name: job for job in workflow.dag.needrun_jobs() if not job.is_local}
    absent = [name for name in ("sbatch", "sinfo", "sacct", "sacctmgr") if not shutil.which(name)]
    if jobs and absent:
        raise WorkflowError(
            f"Cannot find {', '.join(absent)}. Run this on a login node, with SLURM loaded."
        )
    for name, job in jobs.items():
        objection = _slurms_objection(job, workflow.executor_settings)
        if "invalid" in objection.lower():
            raise WorkflowError(
                f"SLURM would refuse the jobs of {name}: {objection}\n"
                "Check what you gave to --default-resources against docs/clusters.md."
            )
        if objection:  # It may pass, as when the nodes are down.
            logger.warning(f"SLURM could not run {name} now: {objection}")


def _slurms_objection(job: Any, settings: Any) -> str:
    from snakemake_executor_plugin_slurm import accounts, submit_string, validation

    validation.validate_slurm_extra(job)
    named = re.findall(r"[^,\s]+", str(job.resources.get("slurm_account", "")))
    for account in named:
        try:
            accounts.validate_account(account, logger)
        except (WorkflowError, OSError) as error:
            raise WorkflowError(
                f"SLURM does not confirm the account {account}. {error}\n"
                "Correct slurm_account, or leave it out if the cluster keeps no accounts."
            ) from None
    partition = job.resources.get("slurm_partition")
    if settings.partition_config and not partition:  # The plugin will choose one.
        return ""
    given = {
        "run_uuid": "rehearsal",
        "comment_str": "rehearsal",
        "slurm_logfile": "/dev/null",
        "workdir": None,
        "account": f"-A {shlex.quote(named[0])}" if named else "",
        "partition": f"-p {shlex.quote(str(partition))}" if partition else "",
    }
    command = submit_string.get_submit_command(job, given, settings) + " --test-only --wrap=true"
    answer = subprocess.run(command, shell=True, capture_output=True, text=True)
    return answer.stderr.strip() if answer.returncode else ""
