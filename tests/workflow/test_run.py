"""What ./run adds to a command."""

import sys

import pytest

from support.project import Project
from support.stand_ins import stand_ins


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
