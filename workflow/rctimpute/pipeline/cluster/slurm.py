"""Asking SLURM beforehand whether it would take a job.

For a group of jobs, the plugin waits for ever after an error of its own, and Snakemake drops the
message of one from `sbatch`.
"""

import re
import shlex
import subprocess
from typing import Any

from snakemake.exceptions import WorkflowError
from snakemake.logging import logger
from snakemake_executor_plugin_slurm.accounts import validate_account
from snakemake_executor_plugin_slurm.submit_string import get_submit_command
from snakemake_executor_plugin_slurm.validation import validate_slurm_extra

PROGRAMS = ("sbatch", "sinfo", "sacct", "sacctmgr")


def check(job: Any, settings: Any) -> None:
    validate_slurm_extra(job)
    accounts = re.findall(r"[^,\s]+", str(job.resources.get("slurm_account", "")))
    for account in accounts:
        try:
            validate_account(account, logger)
        except (WorkflowError, OSError) as error:
            raise WorkflowError(
                f"SLURM does not confirm the account {account}. {error}\n"
                "Correct slurm_account, or leave it out if the cluster keeps no accounts."
            ) from None
    objection = _rehearse(job, accounts[0] if accounts else None, settings)
    if "invalid" in objection.lower():
        raise WorkflowError(
            f"SLURM would refuse the jobs of {job.rule.name}: {objection}\n"
            "Check what you gave to --default-resources against docs/clusters.md."
        )
    if objection:  # It may pass, as when the nodes are down.
        logger.warning(f"SLURM could not run {job.rule.name} now: {objection}")


def _rehearse(job: Any, account: str | None, settings: Any) -> str:
    partition = job.resources.get("slurm_partition")
    if settings.partition_config and not partition:  # The plugin will choose one.
        return ""
    given = {
        "run_uuid": "rehearsal",
        "comment_str": "rehearsal",
        "slurm_logfile": "/dev/null",
        "workdir": None,
        "account": f"-A {shlex.quote(account)}" if account else "",
        "partition": f"-p {shlex.quote(str(partition))}" if partition else "",
    }
    command = get_submit_command(job, given, settings) + " --test-only --wrap=true"
    answer = subprocess.run(command, shell=True, capture_output=True, text=True)
    return answer.stderr.strip() if answer.returncode else ""
