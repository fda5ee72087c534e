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

from schedulers import SCHEDULERS, Request, Scheduler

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


class RefusalError(Exception):
    """A job could not be submitted."""


@dataclass(frozen=True)
class Submissions:
    folder: Path  # of this run. What is noted above it serves a later run that resumes a job.

    @property
    def scheduler(self) -> Scheduler:
        return SCHEDULERS[self._noted("../scheduler")]

    def _note(self, name: str, text: str) -> None:
        (partial := self.folder / f"{name}.partial").write_text(text, encoding="utf-8")
        partial.replace(self.folder / name)

    def _noted(self, name: str) -> str:
        try:
            return (self.folder / name).read_text(encoding="utf-8").strip()
        except FileNotFoundError:
            return ""

    def submit(self, script: Path) -> str:
        """Submit one of Snakemake's job scripts. Returns the scheduler's id of the job."""
        try:
            job_id = self._submit(script.read_text(encoding="utf-8"))
        except RefusalError as refusal:
            self._note("refusal", str(refusal))
            raise
        self._note("refusal", "")
        return job_id

    def _submit(self, text: str) -> str:
        job = json.loads(text.partition("# properties = ")[2].splitlines()[0])
        self._note("../scheduler", _scheduler_of(job))
        # The seconds that a node's file may take to appear here.
        latency = re.search(r"--latency-wait '?(\d+)", text)
        self._note("../latency", latency[1] if latency else "60")
        exit_file = self.folder / f"{uuid.uuid4()}.exit"
        wrapper = _WRAPPER.format(script=text, exit_file=shlex.quote(str(exit_file)))
        LOGS.mkdir(parents=True, exist_ok=True)
        command = self._command(job)
        answer = _ask(command, wrapper)
        found = re.search(self.scheduler.job_id, answer.stdout, re.MULTILINE)
        if answer.returncode or not found:
            raise RefusalError(
                f"The scheduler refused a job: {answer.stdout.strip()}\n"
                f"The command was: {shlex.join(command)}\n"
                "Check what you gave to --default-resources against docs/clusters.md."
            )
        (self.folder / f"{found[1]}.job").symlink_to(exit_file.name)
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
        if status := self._noted(f"{job_id}.job"):
            return "success" if status == "0" else "failed"
        answer = _ask([*self.scheduler.query, job_id]).stdout
        stuck = self.scheduler.stuck and re.search(self.scheduler.stuck, answer, re.MULTILINE)
        if stuck:
            _ask([self.scheduler.cancel, job_id])
            return self._give_up(job_id, f"could not start: {stuck[1]}")
        if re.search(self.scheduler.gone, answer, re.MULTILINE) and self._waited_for(job_id):
            return self._give_up(job_id, f"was killed. Its log is in {LOGS}/.")
        return "running"

    def _waited_for(self, job_id: str) -> bool:
        """Whether the job has been gone for so long that its exit status would have arrived."""
        if noticed := self._noted(f"{job_id}.gone"):
            return time.time() - float(noticed) >= float(self._noted("../latency"))
        self._note(f"{job_id}.gone", str(time.time()))
        return False

    def _give_up(self, job_id: str, what_happened: str) -> State:
        (self.folder / f"{job_id}.job").unlink(missing_ok=True)
        print(f"The cluster's job {job_id} {what_happened}", file=sys.stderr)
        return "failed"

    def close(self) -> None:
        """Cancel the jobs that are left, and repeat a refusal that ended the run.

        At a Ctrl-C, Snakemake forgets the jobs that it is asking about. It also drops the message
        of a group of jobs that could not be submitted.
        """
        if left := [path.stem for path in self.folder.glob("*.job") if not self._noted(path.name)]:
            _ask([self.scheduler.cancel, *left])
        if refusal := self._noted("refusal"):
            print(refusal, file=sys.stderr)
        shutil.rmtree(self.folder, ignore_errors=True)


def _scheduler_of(job: dict[str, Any]) -> str:
    name = str(job["resources"].get("scheduler", "")).lower()
    if name not in SCHEDULERS:
        raise RefusalError(
            "Name the scheduler, as in --default-resources scheduler=pbs. "
            f"Choose from {', '.join(SCHEDULERS)}."
        )
    programs = [SCHEDULERS[name].submit, SCHEDULERS[name].query[0], SCHEDULERS[name].cancel]
    if absent := [program for program in programs if not shutil.which(program)]:
        raise RefusalError(
            f"Cannot find {', '.join(absent)}. Run this on a login node of a cluster that has "
            f"{name.upper()}, with the scheduler's module loaded."
        )
    return name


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


def main(folder: str, action: str, subject: str = "") -> int:
    """The commands of Snakemake's cluster-generic executor, which reads standard output."""
    submissions = Submissions(Path(folder))
    submissions.folder.mkdir(parents=True, exist_ok=True)
    try:
        if action == "submit":
            print(submissions.submit(Path(subject)))
        elif action == "state":
            print(submissions.state(subject))
        else:
            submissions.close()
    except RefusalError as refusal:
        print(refusal)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
