"""The wheel, away from the checkout."""

import subprocess
import sys

import pandas as pd
import pytest

from rctimpute import __version__
from rctimpute.files import ROOT
from support.project import Project, shrink
from support.trials import worded_trial


@pytest.mark.slow
def test_an_installed_wheel_starts_a_project_that_builds(tmp_path):
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-index", "--no-deps"]
    subprocess.run([*pip, "--no-build-isolation", "--target", tmp_path / "site", ROOT], check=True)
    outside, site = Project(tmp_path), str(tmp_path / "site")
    assert site in outside.run(
        "python", "-c", "import rctimpute; print(rctimpute)", PYTHONPATH=site
    )
    worded_trial().to_csv(tmp_path / "trial.csv")
    flags = ["--model=died ~ arm + age", "--treatment=arm", "--method=CCA", "--report=trial.pdf"]
    outside.run(f"{site}/bin/rctimpute", "analyze", "trial.csv", *flags, PYTHONPATH=site)
    assert (tmp_path / "trial.pdf").read_bytes().startswith(b"%PDF")
    flags[-1:] = ["--report=power.pdf", "--effect=-0.5", "--replications=25"]
    outside.run(f"{site}/bin/rctimpute", "simulate", "trial.csv", *flags, PYTHONPATH=site)
    assert (tmp_path / "power.pdf").read_bytes().startswith(b"%PDF")
    outside.run(f"{site}/bin/rctimpute", "init", "study", PYTHONPATH=site)

    study = Project(tmp_path / "study")
    for source in (site, str(study / "workflow")):
        shown = outside.run("python", "-m", "rctimpute", "--version", PYTHONPATH=source)
        assert shown.split() == ["rctimpute", __version__]
    assert (tmp_path / "site/snakemake_logger_plugin_rctimpute/__init__.py").exists()
    assert len(study.planned()) > 500
    with study.config() as config:
        shrink(config, methods=["CCA"], scenario=2, association="low")
    study.snakemake(PYTHONPATH=site)
    assert list(pd.read_csv(study / "results/summary.csv")["n_used"]) == [30, 30]
    assert (study / "manuscript/replication.pdf").read_bytes().startswith(b"%PDF")
