"""What ./run and the default profile add to a command."""

import sys

import pytest

from support.project import Project
from support.stand_ins import stand_ins

RATE = """
from snakemake.cli import parse_args
given = parse_args(None)[1]
print(given.max_jobs_per_timespan.max_jobs, *given.logger)
"""


@pytest.fixture
def project(tmp_path):
    """This environment stands in for the one that ./run would make."""
    project = Project.small(tmp_path / "my study")
    (project / ".venv").mkdir()
    stand_ins(project / ".venv/bin", python=f'exec "{sys.executable}" "$@"')
    project.run("sh", "-c", "(pwd; cat envs/requirements.txt) >.venv/made-from")
    return project


def test_an_override_that_snakemake_would_choke_on_is_explained(project):
    console = project.run(
        *("./run", "snakemake", "--cores", "1", "--config", "n=500"),
        succeeds=False,
        PYTHONPATH="workflow",
    )
    assert "studies.NAME.design" in console
    assert "Traceback" not in console


@pytest.mark.parametrize(
    ("flags", "variable", "rate"),
    [([], {}, 300), (["--profile", "site"], {}, 5), ([], {"SNAKEMAKE_PROFILE": "site"}, 5)],
)
def test_the_default_profile_gives_way_to_a_sites_own_limit(project, flags, variable, rate):
    (project / "site").mkdir()
    (project / "site/config.yaml").write_text("max-jobs-per-timespan: 5/1m")
    console = project.run("python", "-c", RATE, *flags, **variable)
    assert console.splitlines()[-1] == f"{rate} rctimpute"
