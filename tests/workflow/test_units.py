"""A study on units, built by the same rules as the paper's."""

import pandas as pd
import pytest

from support.project import SUMMARY, Project

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("units")]
STUDY = {
    "based_on": "paper",
    "replications": 4,
    "design": {"n": 200},
    "factors": {
        "kind": {"numbers": {"family": "continuous"}, "auto": {"imputation_model": "auto"}}
    },
    "methods": ["MI-NRY"],
    "answer": {"says": "Its power is {power}.", "values": {"power": {"measure": "power"}}},
}
EXPORT = "results/exports/mine/icin_1_high_numbers/3.csv"


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    project = Project.small(tmp_path_factory.mktemp("units") / "p", methods=["CCA"])
    with project.config() as config:
        config["extensions"] = {"mine": STUDY}
    project.snakemake("extensions", SUMMARY, EXPORT)
    return project


def test_it_has_its_own_replications_its_power_and_an_export(built):
    summary = pd.read_csv(built / "results/studies/mine/summary.csv")
    assert list(summary["n_used"]) == [4] * 4
    assert summary["power"].between(0, 1).all()
    assert "power" not in pd.read_csv(built / SUMMARY)
    trial = pd.read_csv(built / EXPORT)
    assert trial["y"].nunique() == 200
    assert trial["x1"].isna().any() and trial["x1_full"].notna().all()


@pytest.mark.parametrize(
    ("file", "stages"),
    [
        ("methods/on_units/multiple.py", {"impute", "estimate"}),
        ("estimation/families/continuous.py", {"generate", "impute", "estimate"}),
    ],
)
def test_code_for_units_reruns_it_and_not_the_paper(file, stages, built, tmp_path):
    project = built.copy(tmp_path / "p")
    project.append(f"workflow/rctimpute/{file}", "# changed\n")
    planned = project.planned("extensions", SUMMARY)
    assert {job.split()[0] for job in planned} == stages | {"aggregate", "render", "typeset"}
    assert not any("paper" in job for job in planned)
