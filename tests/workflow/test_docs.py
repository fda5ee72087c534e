"""The pages that teach are run as they stand."""

import re

import pandas as pd
import pytest

from rctimpute.cli import build_parser
from rctimpute.cli.init import initialize
from rctimpute.files import ROOT
from rctimpute.pipeline.schema import config_schema
from support.project import Project

BLOCK = re.compile(r"^```(\w+)(?: (file|entry)=(\S+))?\n(.*?)^```", re.MULTILINE | re.DOTALL)


def follow(page, folder, start="", end=None):
    """Returns the project, and the output of each block that is a command."""
    initialize(folder)
    project, outputs = Project(folder), []
    (project / "run").write_text('#!/bin/sh\nPYTHONPATH=workflow exec "$@"\n')  # no new .venv
    whole = (ROOT / "docs" / page).read_text("utf-8")
    for language, kind, name, text in BLOCK.findall(
        whole[whole.index(start) : end and whole.index(end)]
    ):
        if kind == "file":
            (project / name).parent.mkdir(exist_ok=True)
            (project / name).write_text(text)
        elif kind == "entry":
            (project / name).write_text(
                (project / name).read_text().removesuffix("}\n") + text + "}\n"
            )
        elif language != "text":
            outputs.append(
                project.run(
                    "./run", *{"sh": ("sh", "-ec"), "python": ("python", "-c")}[language], text
                )
            )
    return project, outputs


@pytest.mark.slow
def test_the_tutorial(tmp_path):
    project, outputs = follow("tutorial.md", tmp_path / "p")
    _, every, weight, one, visits, python, workflow = outputs
    assert "9 rows with a missing outcome" in every
    assert re.search(r"Difference in means.*MI-RY .* 809\n.*CCA .* 600\n", weight, re.DOTALL)
    assert (project / "birthweight.pdf").read_bytes().startswith(b"%PDF")
    assert "Marginal risk difference" in one
    assert "ipping point" in one
    assert re.search(
        r"267 at 24.*Primary\nIndicator .* 470\n.*Jump to reference", visits, re.DOTALL
    )
    assert (project / "help.pdf").read_bytes().startswith(b"%PDF")
    assert "odds_ratio" in python
    assert "Group:Use.Tob" in workflow
    assert len(pd.read_csv(project / "opt_long.csv", low_memory=False)) == 101 * 814


@pytest.mark.slow
def test_a_cleaning_step_a_rule_and_use_as_a_module(tmp_path):
    project, _ = follow("running.md", tmp_path / "rctimpute", "## Your own settings")
    adults = pd.read_csv(project / "data/adults.csv").dropna(subset="Birthweight")
    table = pd.read_csv(project / "manuscript/tables/trial_adults.csv", index_col="method")
    assert adults["Age"].min() == 18
    assert table.loc["Indicator", "n"] == len(adults)
    assert list(pd.read_csv(project / "results/widths/adults.csv")["method"]) == list(table.index)
    assert (tmp_path / "thesis/manuscript/trial_opt.pdf").read_bytes().startswith(b"%PDF")
    assert not (project / "manuscript/trial_opt.pdf").exists()


def test_adding_a_study_and_a_method(tmp_path):
    project, _ = follow("extending.md", tmp_path / "p", end="## A study from scratch")
    rerun = re.findall(r"Job \d+: (?:generate|impute) .* (\S+)", project.last_log())
    assert set(rerun) == {"Hot-deck"}
    summary = pd.read_csv(project / "results/studies/more_missing/summary.csv")
    spread = summary.query("coefficient == 'beta_tx2'").set_index(["method", "percent"])
    assert spread.loc[("CCA", 60), "mc_sd"] > spread.loc[("CCA", 20), "mc_sd"]
    assert spread.loc[("Hot-deck", 60), "bias"] < -0.1


@pytest.mark.slow
def test_a_study_from_scratch_and_a_method_on_units(tmp_path):
    project, _ = follow("extending.md", tmp_path / "p", "## A study from scratch")
    rerun = re.findall(r"Job \d+: (?:generate|estimate) .* (\S+)", project.last_log())
    assert set(rerun) == {"Hot-deck"}
    power = pd.read_csv(project / "results/studies/power/summary.csv").set_index(["method", "n"])
    # With 200 complete cases, the effect of 3 has a standard error of 7 × 2 / √200, or 0.99.
    assert power.loc[("CCA", 300), "power"] == pytest.approx(0.854, abs=0.075)
    assert power.loc[("Hot-deck", 300), "coverage"] > 0.9
    assert "Power" in (project / "manuscript/tables/study_power.tex").read_text("utf-8")


def test_every_flag_and_config_key_is_documented(capsys):
    with pytest.raises(SystemExit):
        build_parser().parse_args(["analyze", "--help"])
    flags = set(re.findall(r"^  (--[a-z-]+)", capsys.readouterr().out, re.MULTILINE))
    schema = config_schema()
    parts = schema["$defs"]
    entries = (schema, parts["design"], parts["trial"], parts["study"])
    keys = {f"`{key}`" for entry in entries for key in entry["properties"]}
    pages = "".join(
        (ROOT / "docs" / name).read_text("utf-8")
        for name in ("trials.md", "files.md", "configuration.md")
    )
    assert len(flags) > 20
    assert {name for name in flags | keys if name not in pages} == set()
