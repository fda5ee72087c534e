"""What is checked and set up before the first job goes to a cluster, and said if the run fails."""

import atexit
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
from rctimpute.pipeline.cluster.schedulers import SCHEDULERS
from rctimpute.pipeline.cluster.submissions import Submissions
from rctimpute.pipeline.sources import WORKFLOW

OUR_COMMAND = "set-by-the-workflow"  # in the generic profile


class Cluster:
    """It does nothing under an executor that neither profile uses."""

    def __init__(self) -> None:
        self._submissions: Submissions | None = None

    def start(self, workflow: Any) -> None:
        jobs = [job for job in workflow.dag.needrun_jobs() if not job.is_local]
        if jobs and getattr(workflow.executor_settings, "submit_cmd", None) == OUR_COMMAND:
            self._submissions = _take_over_commands(workflow, _scheduler_of(jobs[0]))
            atexit.register(self._submissions.close)
        elif jobs and workflow.executor_plugin.name == "slurm":
            from rctimpute.pipeline.cluster import slurm  # Its plugin is an optional package.

            _require(slurm.PROGRAMS, "SLURM")
            for job in {job.rule.name: job for job in jobs}.values():
                slurm.check(job, workflow.executor_settings)

    def explain_failure(self) -> None:
        """Snakemake drops the message of a group of jobs that could not be submitted."""
        if self._submissions and (refusal := self._submissions.last_refusal()):
            logger.error(refusal)


def _require(programs: Iterable[str], scheduler: str) -> None:
    if absent := [program for program in programs if not shutil.which(program)]:
        raise WorkflowError(
            f"Cannot find {', '.join(absent)}. Run this on a login node of a cluster that has "
            f"{scheduler}, with the scheduler's module loaded."
        )


def _scheduler_of(job: Any) -> str:
    name = str(job.resources.get("scheduler", "")).lower()
    if name not in SCHEDULERS:
        raise WorkflowError(
            "Name the scheduler, as in --default-resources scheduler=pbs. "
            + suggestion(name, SCHEDULERS)
        )
    return name


def _take_over_commands(workflow: Any, name: str) -> Submissions:
    """A profile cannot hold these commands: its paths would be lost under --directory."""
    scheduler = SCHEDULERS[name]
    _require([scheduler.submit, scheduler.query[0], scheduler.cancel], name.upper())
    folder = Path(tempfile.mkdtemp(prefix="submissions.", dir=".snakemake")).absolute()
    latency = workflow.execution_settings.latency_wait
    python = ["env", f"PYTHONPATH={WORKFLOW}", sys.executable, "-P", "-m", Submissions.__module__]
    command = "trap '' INT; " + shlex.join([*python, name, str(folder), str(latency)])
    settings = workflow.executor_settings
    settings.submit_cmd = command.replace("{", "{{").replace("}", "}}") + " submit"
    settings.status_cmd = settings.status_cmd or f"{command} state"
    settings.cancel_cmd = settings.cancel_cmd or scheduler.cancel
    return Submissions(scheduler, folder, latency)
