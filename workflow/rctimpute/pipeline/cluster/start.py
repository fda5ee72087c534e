"""What is checked and set up before the first job goes to a cluster."""

import atexit
import re
import shlex
import shutil
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from snakemake.exceptions import WorkflowError
from snakemake.logging import logger

from rctimpute.errors import suggestion
from rctimpute.pipeline.cluster import submissions
from rctimpute.pipeline.cluster.schedulers import SCHEDULERS
from rctimpute.pipeline.sources import WORKFLOW

OUR_COMMAND = "set-by-the-workflow"  # in the generic profile


def prepare_cluster(workflow: Any) -> None:
    """Call it in `onstart`. It does nothing under any other executor."""
    jobs = [job for job in workflow.dag.needrun_jobs() if not job.is_local]
    if jobs and getattr(workflow.executor_settings, "submit_cmd", None) == OUR_COMMAND:
        _prepare_generic(workflow, jobs)
    elif jobs and workflow.executor_plugin.name == "slurm":
        _check_slurm(jobs)


def _require(programs: Iterable[str], scheduler: str) -> None:
    if absent := [program for program in programs if not shutil.which(program)]:
        raise WorkflowError(
            f"Cannot find {', '.join(absent)}. Run this on a login node of a cluster that has "
            f"{scheduler}, with the scheduler's module loaded."
        )


def _prepare_generic(workflow: Any, jobs: list[Any]) -> None:
    name = str(jobs[0].resources.get("scheduler", "")).lower()
    if name not in SCHEDULERS:
        raise WorkflowError(
            "Name the scheduler, as in --default-resources scheduler=pbs. "
            + suggestion(name, SCHEDULERS)
        )
    scheduler = SCHEDULERS[name]
    _require([scheduler.submit, scheduler.query[0], scheduler.cancel], name.upper())
    folder = Path(tempfile.mkdtemp(prefix="submissions.", dir=".snakemake")).absolute()
    latency = workflow.execution_settings.latency_wait
    atexit.register(submissions.Submissions(scheduler, folder, latency).close)
    # A profile cannot hold these commands: its paths would be lost under --directory.
    python = ["env", f"PYTHONPATH={WORKFLOW}", sys.executable, "-P", "-m", submissions.__name__]
    command = "trap '' INT; " + shlex.join([*python, name, str(folder), str(latency)])
    settings = workflow.executor_settings
    settings.submit_cmd = command.replace("{", "{{").replace("}", "}}") + " submit"
    settings.status_cmd = settings.status_cmd or f"{command} state"
    settings.cancel_cmd = settings.cancel_cmd or scheduler.cancel


def _check_slurm(jobs: list[Any]) -> None:
    """The plugin makes these checks too, but for a group it loses the error and waits for ever."""
    from snakemake_executor_plugin_slurm.accounts import validate_account
    from snakemake_executor_plugin_slurm.validation import validate_slurm_extra

    _require(["sbatch", "sinfo", "sacct", "sacctmgr", "sshare"], "SLURM")
    accounts = set()
    for job in {job.rule.name: job for job in jobs}.values():
        validate_slurm_extra(job)
        accounts |= set(re.findall(r"[^,\s]+", str(job.resources.get("slurm_account", ""))))
    for account in sorted(accounts):
        try:
            validate_account(account, logger)
        except WorkflowError as error:
            raise WorkflowError(
                f"SLURM does not confirm the account {account}. {error}\n"
                "Correct slurm_account, or leave it out if the cluster keeps no accounts."
            ) from None
