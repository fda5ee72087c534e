import os
import re
import signal
import subprocess
import time

import pandas as pd
import pytest

from support.project import ENVIRONMENT, SUMMARY, TABLE, Project
from support.trials import worded_trial

pytestmark = pytest.mark.xdist_group("reference")
REPLICATIONS = "results/studies/paper/replications.parquet"
SIZE = ("--config", "replications=300")


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    project = Project.small(tmp_path_factory.mktemp("reference") / "p")
    project.snakemake(SUMMARY, TABLE, *SIZE)
    return project


def test_cores_and_job_grain_change_no_byte(reference, tmp_path):
    project = Project.small(tmp_path / "p")
    project.snakemake(SUMMARY, TABLE, *SIZE, "replications_per_job=200", cores=1)
    assert (project / "results/studies/paper/icin_1_high/201-400").is_dir()
    assert project.contents(SUMMARY, TABLE) == reference.contents(SUMMARY, TABLE)


@pytest.mark.slow
def test_more_methods_settings_and_replications_keep_the_earlier_numbers(reference, tmp_path):
    project = Project.small(
        tmp_path / "p", methods=["CCA", "Reg-NR", "MI-R"], association=["low", "high"]
    )
    project.snakemake(REPLICATIONS, "--config", "replications=450")
    earlier, later = (pd.read_parquet(p / REPLICATIONS) for p in (reference, project))
    assert (len(earlier), len(later)) == (2 * 2 * 300, 2 * 3 * 2 * 450)
    assert len(earlier.merge(later)) == len(earlier)


@pytest.mark.slow
def test_a_second_thousand_replications_reuses_the_first(tmp_path):
    project, fresh = (Project.small(tmp_path / name, methods=["Reg-NR"]) for name in "pq")
    project.snakemake(SUMMARY, "--config", "replications=1000")
    project.snakemake(SUMMARY, "--config", "replications=2000")
    assert set(re.findall(r"Job \d+: \w+ paper \w+ ([\d-]+)", project.last_log())) == {"1001-2000"}
    fresh.snakemake(SUMMARY, "--config", "replications=2000", "replications_per_job=800")
    assert project.contents(SUMMARY) == fresh.contents(SUMMARY)


@pytest.mark.slow
def test_a_study_has_its_own_replications_unless_the_command_line_asks_for_fewer(tmp_path):
    project = Project.small(tmp_path / "p", methods=["CCA"])
    with project.config() as config:
        config["studies"]["paper"]["replications"] = 50
    for flags, expected in (((), 50), (("--config", "replications=10"), 10)):
        project.snakemake(SUMMARY, *flags)
        assert set(pd.read_csv(project / SUMMARY)["n_used"]) == {expected}


@pytest.mark.slow
def test_another_seed_or_fewer_replications_leave_nothing_stale(reference, tmp_path):
    project = reference.copy(tmp_path / "p")
    project.snakemake(SUMMARY, *SIZE, "seed=2")
    assert project.contents(SUMMARY) != reference.contents(SUMMARY)
    project.snakemake(SUMMARY, "--config", "replications=250", "seed=2")
    assert set(pd.read_csv(project / SUMMARY)["n_used"]) == {250}


def heed_interrupts():
    """A shell tells what it starts in the background to ignore Ctrl-C."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def interrupt(project, marker, how):
    command = ["snakemake", SUMMARY, TABLE, *SIZE, "--cores", "2", "--rerun-incomplete"]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(
        command,
        cwd=project.folder,
        env=ENVIRONMENT,
        start_new_session=True,
        preexec_fn=heed_interrupts,
        **quiet,
    ) as run:
        while not any(project.folder.glob(marker)):
            assert run.poll() is None
            time.sleep(0.005)
        os.killpg(run.pid, how)
    assert run.returncode != 0


@pytest.mark.slow
def test_a_run_that_is_killed_again_and_again_ends_with_the_same_bytes(reference, tmp_path):
    project = Project.small(tmp_path / "p")
    for marker, how in (
        ("results/logs/generate/*/*/*.log", signal.SIGKILL),
        ("results/logs/impute/*/*/*/MI-R.log", signal.SIGINT),
        ("results/logs/estimate/*/*/*/MI-R.log", signal.SIGKILL),
        ("results/logs/aggregate/*.log", signal.SIGKILL),
    ):
        interrupt(project, marker, how)
        project.run("snakemake", "--unlock")
    project.snakemake(SUMMARY, TABLE, *SIZE, "--rerun-incomplete")
    assert project.contents(SUMMARY, TABLE) == reference.contents(SUMMARY, TABLE)


@pytest.mark.parametrize("stage", ["imputed", pytest.param("estimates", marks=pytest.mark.slow)])
def test_a_truncated_intermediate_is_named_on_the_console(stage, reference, tmp_path):
    project, name = (
        reference.copy(tmp_path / "p"),
        f"results/studies/paper/icin_1_high/1-400/{stage}/MI-R.npz",
    )
    (project / name).write_bytes((project / name).read_bytes()[:-2000])
    assert f"Error: {name} is damaged or cut short" in project.snakemake(
        SUMMARY, *SIZE, succeeds=False
    )


def test_a_bad_config_starts_no_job(tmp_path):
    project = Project.small(tmp_path / "p")
    console = project.snakemake("--config", "replicatons=5", succeeds=False)
    assert "replicatons: there is no such key" in console
    assert not (project / "results").exists()


@pytest.mark.slow
def test_a_changed_file_reruns_its_trial_and_a_dropped_trial_is_moved_aside(tmp_path):
    project = Project.small(tmp_path / "p")
    entry = {"model": "died ~ arm + smoker", "treatment": "arm", "methods": ["CCA"]}
    with project.config() as config:
        for name in "ab":
            worded_trial().to_csv(project / f"data/{name}.csv")
            config["trials"][name] = entry | {"file": f"data/{name}.csv"}
    project.snakemake("trials")
    assert not (project / "results/studies").exists()
    worded_trial(seed=2).to_csv(project / "data/a.csv")
    os.utime(project / "data/a.csv", (0, 0))
    assert project.planned("trials") == {
        "analyze the trial a",
        "render the table of a",
        "render the figure of a",
        "typeset the report of a",
    }
    with project.config() as config:
        del config["trials"]["a"]
    project.snakemake("trials")
    assert sorted(path.name for path in project.folder.glob("figures/*.png")) == ["trial_b.png"]
    assert (project / "results/outdated/figures/trial_a.png").exists()
