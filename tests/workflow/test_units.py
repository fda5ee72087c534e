"""A study on units, built by the same rules as the paper's."""

import pandas as pd
import pytest

from support.programs import pdf_text
from support.project import SUMMARY, Project
from support.trials import shipped_config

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
        ("methods/on_units/multiple.py", {"estimate"}),
        ("estimation/families/continuous.py", {"generate", "estimate"}),
    ],
)
def test_code_for_units_reruns_it_and_not_the_paper(file, stages, built, tmp_path):
    project = built.copy(tmp_path / "p")
    project.append(f"workflow/rctimpute/{file}", "# changed\n")
    planned = project.planned("extensions", SUMMARY)
    assert {job.split()[0] for job in planned} == stages | {"aggregate", "render", "typeset"}
    assert not any("paper" in job for job in planned)


def test_the_validation_opens_with_its_verdict_and_its_figure(built):
    shipped = shipped_config()["validation"]
    with built.config() as config:
        config["validation"] = {name: shipped[name] for name in ("S", "Y")}
    built.snakemake("validation", "--config", "replications=25")
    table = pd.read_csv(built / "results/validation.csv").query("role == 'primary'")
    assert table[["design", "method", "n_used"]].to_numpy().tolist() == [
        [design, "Indicator", 25] for design in "SSY"
    ]
    first = pdf_text(built / "manuscript/validation.pdf").partition("Figure 1")[0]
    assert "of the 1 design " in first and "Three arms" in first
