"""What a person sees of a run."""

import os
import pty
import subprocess
import termios
from contextlib import suppress

import pytest

from snakemake_logger_plugin_rctimpute.failures import MOST_LINES, Failure, why_it_failed
from support.project import ENVIRONMENT, SUMMARY, Project


@pytest.mark.xdist_group("built")
def test_the_console_is_short_and_the_log_is_whole(built):
    lines = built.console.splitlines()
    (log,) = (line.removeprefix("Full log: ") for line in lines if line.startswith("Full log: "))
    assert len(lines) <= 100
    assert "%|" not in built.console
    assert "Job stats" not in built.console
    assert "of the replications failed" not in built.console
    assert "impute paper icin_1_high 1-200 MI-RY" in (built / log).read_text("utf-8")


def test_a_terminal_shows_a_bar_and_a_study_that_mostly_fails_is_named(tmp_path):
    project = Project.small(tmp_path / "p", methods=["CCA"])
    with project.config() as config:
        config["studies"]["paper"]["design"]["n"] = 30
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (40, 100))
    command = ["snakemake", SUMMARY, "--cores", "2"]
    shown = b""
    with subprocess.Popen(command, cwd=project.folder, env=ENVIRONMENT, stderr=theirs) as run:
        os.close(theirs)
        with suppress(OSError):  # This is how Linux says that the other end has closed.
            while chunk := os.read(ours, 4096):
                shown += chunk
    os.close(ours)
    assert run.returncode == 0
    assert "| 5 of 5 jobs" in shown.decode()
    assert "in the study paper, over 10% of the replications failed for CCA" in shown.decode()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("script", "last"),
    [
        ("from rctimpute import InputError\nraise InputError('Cause. Remedy.')", "Cause. Remedy."),
        ("1 / 0", "ZeroDivisionError: division by zero"),
        ("import os\nos.kill(os.getpid(), 9)", "Run again with fewer --cores"),
    ],
)
def test_the_cause_comes_last_however_many_jobs_fail(script, last, tmp_path):
    project = Project.small(tmp_path / "p", mechanism=["icin", "mar"], scenario=[1, 2, 3])
    (project / "workflow/scripts/generate.py").write_text(script)
    lines = project.snakemake(SUMMARY, "--keep-going", succeeds=False).splitlines()
    assert last in lines[-1]
    assert any(line.startswith("This job failed (and 5 more): generate paper") for line in lines)
    assert len(lines) <= 100


def test_a_long_cause_keeps_its_start_and_its_remedy(tmp_path):
    (log := tmp_path / "log").write_text("chatter\nError: cause\n" + "detail\n" * 500 + "remedy\n")
    bystander = Failure.read("in the same group", "rule", [str(tmp_path / "none")], "")
    lines = why_it_failed([bystander, Failure.read("job", "rule", [str(log)], "")], [])
    assert (lines[0], lines[2], lines[-1]) == ("This job failed: job", "Error: cause", "remedy")
    assert len(lines) == MOST_LINES + 2
