"""Timed runs of the workflow, each in a new copy of the project."""

import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from rctimpute.cli.init import initialize
from rctimpute.pipeline.job import Job
from rctimpute.pipeline.plan import Plan


@dataclass(frozen=True)
class Cost:
    wall: float
    cpu: float
    largest_mb: float  # the peak memory of the largest single process

    def __str__(self) -> str:
        return (
            f"{self.wall:.0f} s, {self.cpu:.0f} s of CPU, largest process {self.largest_mb:.0f} MB"
        )


# A process starts with its parent's peak memory on record, so a small parent does the measuring.
_METER = """
import resource, subprocess, sys
status = subprocess.run(sys.argv[1:], stdout=sys.stderr).returncode
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, used.ru_maxrss)
sys.exit(status)
"""


def measure(command: list[str], folder: Path, stdin: str = "") -> Cost:
    environment = os.environ | {"PYTHONPATH": str(folder / "workflow")}
    started = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-c", _METER, *command],
        cwd=folder,
        env=environment,
        input=stdin,
        capture_output=True,
        text=True,
    )
    if done.returncode:
        sys.exit(done.stderr[-3000:])
    cpu, peak = map(float, done.stdout.split())
    per_mb = 2**20 if sys.platform == "darwin" else 2**10
    return Cost(time.perf_counter() - started, cpu, peak / per_mb)


def snakemake(folder: Path, *arguments: str) -> Cost:
    return measure([sys.executable, "-m", "snakemake", *arguments, "--cores", "8"], folder)


def full_run(folder: Path, overrides: dict[str, Any]) -> Cost:
    initialize(folder)
    (folder / "overrides.yaml").write_text(yaml.safe_dump(overrides))
    return snakemake(folder, "--configfile", "overrides.yaml")


def simulation_memory(folder: Path, plan: Plan, replications: int) -> float:
    """The peak, in MB, of the three jobs that take MI-RY through the paper's first setting."""
    setting = next(iter(plan.studies["paper"].settings))
    part = f"1-{replications}"
    steps = {
        "generate": {"spec": plan.generation("paper", setting), "part": part},
        "impute": {
            "spec": plan.imputation("paper", setting, "MI-RY"),
            "generated": ["generate.npz"],
        },
        "estimate": {"spec": plan.estimation("paper", setting, "MI-RY"), "imputed": ["impute.npz"]},
    }
    peaks = []
    for name, arguments in steps.items():
        out = [f"{name}.npz"]
        job = Job(arguments | {"out": out}, [], out)
        command = [sys.executable, "-P", "workflow/scripts/_job.py", name]
        peaks.append(measure(command, folder, json.dumps(job._asdict())).largest_mb)
    return max(peaks)
