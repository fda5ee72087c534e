"""PBS, Grid Engine and LSF: how each takes a job, and how it says that it no longer has one."""

import math
from collections.abc import Callable
from dataclasses import dataclass

# Grid Engine limits address space, of which Python's libraries reserve far more than they use.
_UNUSED_ADDRESS_SPACE_MB = 1500


@dataclass(frozen=True)
class Request:
    name: str
    cores: int
    mem_mb: int
    minutes: int
    parallel_environment: str = "smp"

    @property
    def clock(self) -> str:
        return f"{self.minutes // 60:02}:{self.minutes % 60:02}:00"


@dataclass(frozen=True)
class Scheduler:
    submit: str
    flags: Callable[[Request], list[str]]
    account_flag: str
    job_id: str  # a pattern whose group is the id, in the answer to `submit`
    query: tuple[str, ...]
    # Patterns in the answer to `query`. Any other answer, even an error, means "ask again".
    gone: str
    stuck: str | None  # it will never start; the group is the reason
    cancel: str


def _pbs_flags(job: Request) -> list[str]:
    chunk = f"select=1:ncpus={job.cores}:mem={job.mem_mb}mb"
    return ["-N", job.name, "-V", "-j", "oe", "-l", chunk, "-l", f"walltime={job.clock}"]


def _sge_flags(job: Request) -> list[str]:
    per_slot = math.ceil((job.mem_mb + _UNUSED_ADDRESS_SPACE_MB) / job.cores)
    slots = ["-pe", job.parallel_environment, str(job.cores)] if job.cores > 1 else []
    limits = f"h_vmem={per_slot}M,h_rt={job.clock}"
    return [
        "-N",
        job.name,
        "-terse",
        "-V",
        "-cwd",
        "-j",
        "y",
        "-S",
        "/bin/sh",
        *slots,
        "-l",
        limits,
    ]


def _lsf_flags(job: Request) -> list[str]:
    """`-M` is only a limit, and `rusage` only a reservation."""
    needs = f"span[hosts=1] rusage[mem={job.mem_mb}MB]"
    limits = ["-M", f"{job.mem_mb}MB", "-W", str(job.minutes)]
    return ["-J", job.name, "-n", str(job.cores), "-R", needs, *limits]


SCHEDULERS = {
    "pbs": Scheduler(
        submit="qsub",
        flags=_pbs_flags,
        account_flag="-A",
        job_id=r"^(\d+(?:\.\S+)?)$",
        query=("qstat", "-f"),
        gone=r"Unknown Job Id|Job has finished|job_state = [CF]\b",
        stuck=r"comment = (job held, too many failed attempts.*)",
        cancel="qdel",
    ),
    "sge": Scheduler(
        submit="qsub",
        flags=_sge_flags,
        account_flag="-P",
        job_id=r"^(\d+)$",
        query=("qstat", "-j"),
        gone=r"jobs do not exist",
        stuck=r"^error reason\s+\d+:\s+(.*)",
        cancel="qdel",
    ),
    "lsf": Scheduler(
        submit="bsub",
        flags=_lsf_flags,
        account_flag="-P",
        job_id=r"Job <(\d+)>",
        query=("bjobs", "-noheader", "-o", "stat"),
        gone=r"is not found|^(?:DONE|EXIT|ZOMBI)\b",
        stuck=None,
        cancel="bkill",
    ),
}
