"""Whole runs: on a real SLURM, on a real Grid Engine, and on a stand-in for PBS."""

import os
import re
import shlex
import tempfile
from pathlib import Path

import pytest

from support.manual import commands
from support.programs import require, unavailable
from support.project import SUMMARY, TABLE, Project
from support.stand_ins import calls, stand_ins

pytestmark = [pytest.mark.xdist_group("cluster"), pytest.mark.slow]
TWO_SETTINGS = {"association": ["high", "low"], "methods": ["MI-RY", "CCA"]}
QUICKLY = "--seconds-between-status-checks 1 --latency-wait 5"
# The manual's commands, for two targets. Each test gives resources in place of the placeholders.
SLURM, GENERIC = (
    line.replace("./run snakemake", f"snakemake {SUMMARY} {TABLE} {QUICKLY}")
    for line in commands("docs/clusters.md")
)
SLURM += " --slurm-status-command squeue --slurm-init-seconds-before-status-checks 1"
PROGRAMS = {
    "slurm": ("munged", "slurmctld", "slurmd", "sbatch"),
    "sge": ("qconf", "/usr/lib/gridengine/sge_qmaster", "/usr/lib/gridengine/sge_execd"),
}
# Its processes and its network are its own, so nothing outlives it or reaches a real cluster.
ISOLATED = ("unshare", "--net", "--mount", "--uts", "--pid", "--mount-proc", "--kill-child")


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    project = Project.small(tmp_path_factory.mktemp("local") / "p", **TWO_SETTINGS)
    project.snakemake(SUMMARY, TABLE)
    return project.contents(SUMMARY, TABLE)


@pytest.fixture
def project(tmp_path):
    return Project.small(tmp_path / "my study", **TWO_SETTINGS)


def beside(scheduler, project, commands, **options):
    require(*PROGRAMS[scheduler], "unshare", "ip")
    if os.geteuid():
        unavailable("only root can start a scheduler of its own")
    starter = Path(__file__).with_name(f"with_{scheduler}.sh")
    with tempfile.TemporaryDirectory() as state:  # A socket's path must be short.
        return project.run(*ISOLATED, "bash", starter, state, "bash", "-ec", commands, **options)


def first_job_runs(project, command):
    """The first `generate` to start runs the command, and then waits to be killed."""
    script = project / "workflow/scripts/generate.py"
    once = f"if mkdir {shlex.quote(str(project / 'once'))}; then {command}; sleep 3600; fi"
    script.write_text(f"import os\nos.system({once!r})\n{script.read_text()}")


def test_slurm_retries_a_killed_job_and_gives_the_bytes_of_a_local_run(local, project, tmp_path):
    first_job_runs(project, "scancel $SLURM_JOB_ID")
    beside(
        "slurm",
        project,
        f"{SLURM} --default-resources slurm_account=012345 slurm_partition=24\n"
        "squeue --states=all --noheader --format='%T %a %P' >jobs",
        PATH=stand_ins(tmp_path / "bin", sacctmgr="echo 012345"),  # It keeps no accounts itself.
    )
    jobs = sorted((project / "jobs").read_text().splitlines())
    assert jobs == ["CANCELLED 012345 24"] + ["COMPLETED 012345 24"] * 3
    assert project.contents(SUMMARY, TABLE) == local


@pytest.mark.parametrize(
    ("resources", "message"),
    [
        ("slurm_account=lba", r"account lba\b.*\blab\b.*Correct slurm_account"),
        ("slurm_account=lab slurm_partition=42", "invalid partition specified: 42"),
    ],
)
def test_slurm_refuses_a_wrong_name_at_once(resources, message, project, tmp_path):
    console = beside(
        "slurm",
        project,
        f"{SLURM} --default-resources {resources}",
        succeeds=False,
        PATH=stand_ins(tmp_path / "bin", sacctmgr="echo lab"),
    )
    assert re.search(message, console, re.DOTALL)


def test_sge_retries_a_killed_job_and_gives_the_bytes_of_a_local_run(local, project):
    first_job_runs(project, "qdel $JOB_ID")
    console = beside(
        "sge",
        project,
        f"{GENERIC} --directory 'else where' "
        "--default-resources scheduler=sge account=lab queue=all.q\n"
        """for _ in $(seq 120); do
            qacct -j >jobs || true
            [ $(grep -c ^jobname jobs) -ge 4 ] && break || sleep 1
        done""",
    )
    records = (project / "jobs").read_text()
    names, statuses = (
        re.findall(rf"(?m)^{key} +(\S+)", records) for key in ("jobname", "exit_status")
    )
    assert sorted(statuses) == ["0", "0", "0", "137"], records
    assert set(names) == {
        "setting.paper.icin_1_high",
        "setting.paper.icin_1_low",
        "aggregate.paper",
    }
    assert set(re.findall(r"(?m)^project +(\S+)", records)) == {"lab"}
    assert console.count("was killed") == 1
    assert Project(project / "else where").contents(SUMMARY, TABLE) == local


def test_ctrl_c_leaves_no_job_on_sge(project):
    first_job_runs(project, "kill -INT $(cat pid)")
    run = f"echo $$ >pid; exec {GENERIC} --default-resources scheduler=sge"
    beside(
        "sge",
        project,
        f"if env --default-signal=INT sh -c '{run}'; then exit 1; fi\n"
        'for _ in $(seq 120); do [ -z "$(qstat)" ] && exit 0; sleep 1; done; qstat; exit 1',
    )
    assert (project / "once").exists()


def test_sge_refuses_a_wrong_queue_with_the_cause_last(project):
    command = f"{GENERIC} --default-resources scheduler=sge queue=24"
    console = beside("sge", project, command, succeeds=False)
    assert 'unknown queue "24"' in "\n".join(console.splitlines()[-6:])
    assert "killed" not in console


@pytest.fixture
def pbs(tmp_path):
    return stand_ins(
        tmp_path / "bin",
        qsub='job=$(cat); sh -c "$job" >/dev/null 2>&1 &\necho $!.server',
        qstat='kill -0 "${2%.*}" && echo "job_state = R" || echo "qstat: Unknown Job Id $2"',
        qdel="",
    )


def test_a_retry_gets_more_memory_and_time_on_the_same_account(pbs, tmp_path):
    project = Project.small(tmp_path / "p")
    (project / "workflow/scripts/generate.py").write_text("raise SystemExit('out of luck')")
    flags = "--retries 1 --default-resources scheduler=pbs account=12345 queue=24"
    project.run(*f"{GENERIC} {flags}".split(), succeeds=False, PATH=pbs)
    asked = [
        re.search(r"mem=(\d+)mb -l walltime=00:(\d+):00 .* -A 12345 -q 24$", call).groups()
        for call in calls(tmp_path / "bin", "qsub")
    ]
    first, second = ([int(number) for number in numbers] for numbers in asked)
    assert second == [2 * amount for amount in first]


def test_a_scheduler_that_is_not_named_stops_the_run_with_the_remedy_last(pbs, project):
    console = project.run(
        *f"{GENERIC} --retries 0 --default-resources".split(), succeeds=False, PATH=pbs
    )
    assert console.splitlines()[-1].startswith("Name the scheduler")
