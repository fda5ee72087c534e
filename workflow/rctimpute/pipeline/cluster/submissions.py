"""The jobs that one run gives to PBS, Grid Engine or LSF: their submission, state and removal.

Each job leaves its exit status in the run's folder, since a scheduler's own accounting may be late
or absent. A job that the scheduler has dropped, and that left no status, was killed.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import time
import uuid
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from rctimpute.errors import RctimputeError
from rctimpute.pipeline.cluster.schedulers import SCHEDULERS, Request, Scheduler

LOGS = Path("results/logs/cluster")
# Without these variables, libraries reserve address space by the gigabyte or for each core.
_WRAPPER = """\
#!/bin/sh
export OPENBLAS_NUM_THREADS=1 MALLOC_ARENA_MAX=2 ARROW_DEFAULT_MEMORY_POOL=system
(
{script}
)
status=$?
echo $status >{exit_file}
exit $status
"""
State = Literal["running", "success", "failed"]


@dataclass(frozen=True)
class Submissions:
    scheduler: Scheduler
    folder: Path
    latency: float  # seconds that a node's file may take to appear here

    def submit(self, script: Path) -> str:
        """Returns the scheduler's id of the job."""
        text = script.read_text(encoding="utf-8")
        job = json.loads(text.partition("# properties = ")[2].splitlines()[0])
        exit_file = self.folder / f"{uuid.uuid4()}.exit"
        wrapper = _WRAPPER.format(script=text, exit_file=shlex.quote(str(exit_file)))
        LOGS.mkdir(parents=True, exist_ok=True)
        command = self._command(job)
        answer = _ask(command, wrapper)
        found = re.search(self.scheduler.job_id, answer.stdout, re.MULTILINE)
        if answer.returncode or not found:
            refusal = (
                f"The scheduler refused a job: {answer.stdout.strip()}\n"
                f"The command was: {shlex.join(command)}\n"
                "Check what you gave to --default-resources against docs/clusters.md."
            )
            (self.folder / "refusal").write_text(refusal, encoding="utf-8")
            raise RctimputeError(refusal)
        (self.folder / f"{found[1]}.job").symlink_to(exit_file.name)
        (self.folder / "refusal").unlink(missing_ok=True)
        return found[1]

    def _command(self, job: dict[str, Any]) -> list[str]:
        resources = job["resources"]
        request = Request(
            _name(job),
            job["threads"],
            resources["mem_mb"],
            resources["runtime"],
            resources.get("parallel_environment", Request.parallel_environment),
        )
        words = [self.scheduler.submit, *self.scheduler.flags(request), "-o", f"{LOGS}/"]
        for flag, key in ((self.scheduler.account_flag, "account"), ("-q", "queue")):
            words += [flag, str(resources[key])] if key in resources else []
        return words + shlex.split(resources.get("scheduler_extra", ""))

    def state(self, job_id: str) -> State:
        if status := self._exit_status(job_id):
            return "success" if status == "0" else "failed"
        answer = _ask([*self.scheduler.query, job_id]).stdout
        stuck = self.scheduler.stuck and re.search(self.scheduler.stuck, answer, re.MULTILINE)
        if stuck:
            _ask([self.scheduler.cancel, job_id])
            return self._give_up(job_id, f"could not start: {stuck[1]}")
        if re.search(self.scheduler.gone, answer, re.MULTILINE) and self._waited_for(job_id):
            return self._give_up(job_id, f"was killed. Its log is in {LOGS}/.")
        return "running"

    def _exit_status(self, job_id: str) -> str:
        try:
            return (self.folder / f"{job_id}.job").read_text(encoding="utf-8").strip()
        except FileNotFoundError:
            return ""

    def _waited_for(self, job_id: str) -> bool:
        """Whether the job has been gone for so long that its exit status would have arrived."""
        noticed = self.folder / f"{job_id}.gone"
        if not noticed.exists():
            noticed.write_text(str(time.time()), encoding="utf-8")
            return False
        return time.time() - float(noticed.read_text(encoding="utf-8")) >= self.latency

    def _give_up(self, job_id: str, what_happened: str) -> State:
        (self.folder / f"{job_id}.job").unlink(missing_ok=True)
        print(f"The cluster's job {job_id} {what_happened}", file=sys.stderr)
        return "failed"

    def last_refusal(self) -> str:
        """Empty if the scheduler has taken a job since."""
        noted = self.folder / "refusal"
        return noted.read_text(encoding="utf-8") if noted.exists() else ""

    def close(self) -> None:
        """Cancel what is left. Snakemake forgets the jobs that it is asking about at a Ctrl-C."""
        job_ids = [path.stem for path in self.folder.glob("*.job")]
        if unfinished := [job_id for job_id in job_ids if not self._exit_status(job_id)]:
            _ask([self.scheduler.cancel, *unfinished])
        shutil.rmtree(self.folder, ignore_errors=True)


def _ask(command: list[str], script: str = "") -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        command,
        input=script,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    )


def _name(job: dict[str, Any]) -> str:
    """The rule or group, and the place of its files, as in `setting.paper.icin_1_high`."""
    folders = [str(Path(path).parent) for path in job.get("output") or []]
    place = Path(os.path.commonpath(folders)).parts[2:4] if folders else ()
    return ".".join([job.get("rule") or job["groupid"], *place])


def main(scheduler: str, folder: str, latency: str, action: str, subject: str) -> int:
    """The commands of Snakemake's cluster-generic executor, which reads standard output."""
    submissions = Submissions(SCHEDULERS[scheduler], Path(folder), float(latency))
    try:
        submitting = action == "submit"
        print(submissions.submit(Path(subject)) if submitting else submissions.state(subject))
    except RctimputeError as error:
        print(error)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
