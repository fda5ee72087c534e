"""What ./run and the default profile add to a command."""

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


@pytest.mark.parametrize(("flags", "limited"), [([], False), (["--profile", "site"], True)])
def test_only_a_sites_own_limit_on_the_rate_of_jobs_is_kept(project, flags, limited):
    (project / "site").mkdir()
    (project / "site/config.yaml").write_text("max-jobs-per-timespan: 5/1s")
    project.append(
        "Snakefile", '    print("Limited:", bool(workflow.scheduler.job_rate_limiter))\n'
    )
    assert f"Limited: {limited}" in project.snakemake("results/products.json", *flags)
