import os
import tempfile
from pathlib import Path

import pytest

from support.programs import require, unavailable
from support.project import ENVIRONMENT, SUMMARY, TABLE, Project

pytestmark = [pytest.mark.xdist_group("cluster"), pytest.mark.slow]
TWO_SETTINGS = {"association": ["high", "low"], "methods": ["MI-RY", "Reg-NR", "CCA"]}
QUICKLY = ("--seconds-between-status-checks", "1")


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    project = Project.small(tmp_path_factory.mktemp("local") / "p", **TWO_SETTINGS)
    project.snakemake(SUMMARY, TABLE)
    return project.contents(SUMMARY, TABLE)


def test_slurm_gives_the_bytes_of_a_local_run(local, tmp_path):
    require("munged", "slurmctld", "slurmd", "sbatch", "unshare", "ip")
    if os.geteuid():
        unavailable("only root can start a SLURM of its own")
    project = Project.small(tmp_path / "p", **TWO_SETTINGS)
    with tempfile.TemporaryDirectory() as state:  # A socket's path must be short.
        project.run(
            *(
                "unshare",
                "--net",
                "--mount",
                "bash",
                Path(__file__).with_name("with_slurm.sh"),
                state,
            ),
            *("snakemake", SUMMARY, TABLE, "--profile", "workflow/profiles/slurm", *QUICKLY),
            *("--default-resources", "slurm_partition=chosen"),
            *("--slurm-status-command", "squeue", "--slurm-no-account"),
            *("--slurm-init-seconds-before-status-checks", "1"),
        )
        jobs = Path(state, "jobs.txt").read_text().splitlines()
    assert len(jobs) == 3  # one for each setting, and one to aggregate
    assert all("JobState=COMPLETED" in job and "Partition=chosen" in job for job in jobs)
    assert project.contents(SUMMARY, TABLE) == local


def stand_in(folder, name, answer):
    """A submit command that notes its flags, and runs the job here."""
    folder.mkdir()
    (folder / name).write_text(
        f'#!/bin/sh\nprintf "%s\\n" "$*" >>"{folder}/calls"\njob=$(cat)\n'
        f'sh -c "$job" >/dev/null 2>&1 &\necho "{answer}"\n'
    )
    (folder / name).chmod(0o755)
    return os.pathsep.join([str(folder), ENVIRONMENT["PATH"]])


def test_the_generic_profile_gives_the_bytes_of_a_local_run(local, tmp_path):
    project = Project.small(tmp_path / "p", **TWO_SETTINGS)
    project.run(
        *("snakemake", SUMMARY, TABLE, "--profile", "workflow/profiles/generic", *QUICKLY),
        *("--default-resources", "scheduler=pbs", "account=lab", "queue=short"),
        PATH=stand_in(tmp_path / "bin", "qsub", "$$.server"),
    )
    calls = (tmp_path / "bin/calls").read_text().splitlines()
    assert len(calls) == 3
    assert all("walltime=" in call and call.endswith("-A lab -q short") for call in calls)
    assert project.contents(SUMMARY, TABLE) == local


@pytest.mark.parametrize(
    ("scheduler", "program", "answer", "flags"),
    [
        ("sge", "qsub", "42", "-pe smp 4 -l h_vmem=500M,h_rt=01:30:00"),
        ("lsf", "bsub", "Job <42> is submitted.", "-n 4 -R span[hosts=1] -M 2000MB -W 90"),
    ],
)
def test_the_other_schedulers_get_the_jobs_resources(scheduler, program, answer, flags, tmp_path):
    project = Project.small(tmp_path / "p")
    resources = f'{{"mem_mb": 2000, "runtime": 90, "scheduler": "{scheduler}"}}'
    (project / "job.sh").write_text(f'# properties = {{"threads": 4, "resources": {resources}}}\n')
    path = stand_in(tmp_path / "bin", program, answer)
    assert (
        project.run("python", "workflow/profiles/generic/submit.py", "job.sh", PATH=path) == "42\n"
    )
    assert flags in (tmp_path / "bin/calls").read_text()


def test_a_retry_gets_more_memory_and_time(tmp_path):
    project = Project.small(tmp_path / "p")
    (project / "workflow/scripts/generate.py").write_text("raise SystemExit('out of luck')")
    path = stand_in(tmp_path / "bin", "qsub", "$$.server")
    project.run(
        *(
            "snakemake",
            SUMMARY,
            "--profile",
            "workflow/profiles/generic",
            *QUICKLY,
            "--retries",
            "1",
        ),
        *("--default-resources", "scheduler=pbs"),
        succeeds=False,
        PATH=path,
    )
    first, second = (tmp_path / "bin/calls").read_text().splitlines()
    assert "mem=1000mb -l walltime=00:07:00" in first
    assert "mem=2000mb -l walltime=00:14:00" in second
