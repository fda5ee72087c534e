"""No number outlives the config, code or data that it came from, whatever failed in between."""

import os
import shutil

import pytest

from support.project import SUMMARY, Project
from support.trials import worded_trial

pytestmark = pytest.mark.xdist_group("failures")
TRIAL = "manuscript/tables/trial_a.csv"
STUDY = "results/studies/paper"
SETTING = f"{STUDY}/icin_1_high/1-200"


def new_project(folder):
    project = Project.small(folder, methods=["Reg-NR"])
    worded_trial().to_csv(project / "data/a.csv")
    with project.config() as config:
        entry = {"model": "died ~ arm + smoker", "treatment": "arm", "methods": ["Reg-NR"]}
        config["trials"]["a"] = entry | {"file": "data/a.csv", "imputation_model": "saturated"}
    return project


@pytest.fixture(scope="module")
def before(tmp_path_factory):
    project = new_project(tmp_path_factory.mktemp("before") / "p")
    project.snakemake(SUMMARY, TRIAL)
    return project


def fewer_units(project):
    with project.config() as config:
        config["studies"]["paper"]["design"]["n"] = 300


def other_donors(project):
    with project.config() as config:
        config["studies"]["paper"]["method_options"]["Reg-NR"] = {"donors": "original"}


def penalized(project):
    with project.config() as config:
        config["studies"]["paper"]["design"]["firth"] = True


def fewer_replications(project):
    with project.config() as config:
        config["replications"] = 20


def other_code(project):
    project.append("workflow/rctimpute/methods/regression.py", "JEFFREYS = 5000.0\n")


def other_data_with_an_older_date(project):
    worded_trial(seed=2).to_csv(project / "data/a.csv")
    os.utime(project / "data/a.csv", (0, 0))


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


@pytest.mark.parametrize(
    ("change", "failing", "target"),
    [
        (fewer_units, f"{SETTING}/generated.npz", SUMMARY),
        slow(other_code, f"{SETTING}/imputed/Reg-NR.npz", SUMMARY),
        slow(penalized, f"{SETTING}/estimates/Reg-NR.npz", SUMMARY),
        slow(fewer_replications, f"{STUDY}/measures.parquet", SUMMARY),
        slow(other_data_with_an_older_date, "results/trials/a/findings.json", TRIAL),
    ],
)
def test_a_change_survives_a_failure(change, failing, target, before, tmp_path):
    project, fresh = before.copy(tmp_path / "p"), new_project(tmp_path / "fresh")
    change(project)
    with project.obstructing(failing):
        console = project.snakemake(target, succeeds=False)
    assert ".partial." in console.splitlines()[-1]
    project.snakemake(target)
    change(fresh)
    fresh.snakemake(target)
    assert project.contents(target) == fresh.contents(target) != before.contents(target)


def test_a_change_is_noticed_without_snakemakes_own_records(before, tmp_path):
    project = before.copy(tmp_path / "p")
    shutil.rmtree(project / ".snakemake")
    other_donors(project)
    planned = {job.split()[0] for job in project.planned(SUMMARY, TRIAL)}
    assert planned == {"impute", "estimate", "aggregate", "write"}


def test_intermediates_that_were_only_deleted_are_not_rebuilt(before, tmp_path):
    project = before.copy(tmp_path / "p")
    shutil.rmtree(project / SETTING)
    assert project.planned(SUMMARY) == set()


@pytest.mark.slow
def test_results_of_a_release_that_kept_no_records_are_rebuilt(before, tmp_path):
    project = before.copy(tmp_path / "p")
    for records in list(project.folder.glob("*/.made-from")):
        shutil.rmtree(records)
    assert project.planned(SUMMARY, TRIAL) == new_project(tmp_path / "new").planned(SUMMARY, TRIAL)
