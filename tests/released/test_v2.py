"""What the second release (commit e9370a7) promised. It wrote or held the files in `v2/`.

A user's rule that calls `run_script` is tested in tests/workflow/test_habits.py.
"""

import io
import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

import rctimpute
from rctimpute.cli import main
from rctimpute.cli.init import initialize
from rctimpute.methods.registry import Method
from rctimpute.pipeline.plan import Plan
from rctimpute.render.trial.report.document import write_report
from rctimpute.render.trial.tables import results_text
from rctimpute.trials.findings import Findings
from released.calls_v2 import DRAWN, EXACT, EXACT_METHODS, mixed_trial
from released.recorded import (
    ESTIMATE_COLUMNS,
    ESTIMATE_KEYS,
    assert_columns_start_with,
    assert_includes,
)
from support.programs import pdf_text
from support.project import Project

V2 = Path(__file__).with_name("v2")
STORED = json.loads((V2 / "findings.json").read_text("utf-8"))
CONFIG = yaml.safe_load((V2 / "config.yaml").read_text("utf-8"))


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs `rctimpute analyze` in a folder with the trial, and returns its standard output."""
    monkeypatch.chdir(tmp_path)
    mixed_trial().to_csv("trial.csv", index=False)

    def run(model, treatment, flags):
        start = ["analyze", "trial.csv", "--model", model, "--treatment", treatment]
        assert main([*start, *flags.split()]) == 0
        return capsys.readouterr().out

    return run


@pytest.mark.parametrize("case", EXACT)
def test_flags_and_keywords(case, command):
    model, treatment, flags, keywords = EXACT[case]
    released = pd.read_csv(V2 / "estimates.csv").query("case == @case").drop(columns="case")
    added = [c for c in released if c not in ESTIMATE_COLUMNS.split(",") and released[c].any()]
    released = released[[*ESTIMATE_COLUMNS.split(","), *added]]
    methods = "".join(f" --method {name}" for name in EXACT_METHODS)
    printed = pd.read_csv(io.StringIO(command(model, treatment, f"{flags}{methods} --format csv")))
    analysis = rctimpute.analyze(
        "trial.csv", model, treatment=treatment, methods=EXACT_METHODS, **keywords
    )
    for frame in (printed, analysis.to_frame()):
        assert_columns_start_with(frame, ",".join(released))
        assert_includes(frame, released, ESTIMATE_KEYS)


def test_the_json_of_imputed_outcomes(command):
    model, treatment, flags, keywords = DRAWN
    written = json.loads(command(model, treatment, f"{flags} --format json"))
    keys = STORED.keys() - {"background"}
    assert {key: type(written[key]) for key in keys} == {key: type(STORED[key]) for key in keys}
    for key in keys - {"estimates", "notes", "warnings", "advice"}:
        assert written[key] == STORED[key] or key == "outcome_shift", key
    assert written["outcome_shift"].keys() >= STORED["outcome_shift"].keys()
    assert set(written["advice"].values()) <= {"recommended", "comparison"}

    old, new = pd.DataFrame(STORED["estimates"]), pd.DataFrame(written["estimates"])
    assert_columns_start_with(new, ",".join(old))
    labels = ["method", "restriction", "term", "outcome_shift", "n", "interval"]
    pd.testing.assert_frame_equal(new[labels], old[labels])
    assert ((new["estimate"] - old["estimate"]).abs() < old["se"]).all()
    same = rctimpute.analyze("trial.csv", model, treatment=treatment, **keywords).to_frame()
    np.testing.assert_allclose(same["estimate"], new["estimate"])


def test_stored_findings_open_whole():
    findings = Findings.from_json(STORED)
    again = findings.as_json()
    assert all(again[key] == STORED[key] for key in STORED.keys() - {"background"})
    assert "Slope for age within dose = High" in results_text(findings)


@pytest.mark.slow
def test_stored_findings_give_their_report(tmp_path):
    write_report(Findings.from_json(STORED), tmp_path / "report.pdf")
    text = pdf_text(tmp_path / "report.pdf")
    for piece in (
        "Marginal mean difference for dose = Low against Placebo",
        "Imputed by MI-RY (MAR)",
        "MI-RY ran 4 chains, discarded 20 sweeps of each and then kept one sweep in 5",
        "Those participants were left out of CCA",
        STORED["background"]["origin"]["sha256"],
    ):
        assert piece in text


@pytest.mark.slow
def test_the_report_by_flag_and_by_method(command, tmp_path):
    model, treatment, flags, keywords = EXACT["survival"]
    command(model, treatment, f"{flags} --method CCA --report flag.pdf")
    analysis = rctimpute.analyze("trial.csv", model, treatment=treatment, methods="CCA", **keywords)
    analysis.report("method.pdf")
    assert pdf_text(tmp_path / "flag.pdf") == pdf_text(tmp_path / "method.pdf") != ""


def test_the_config_is_accepted():
    studies = Plan(CONFIG).studies
    assert studies.keys() >= {*CONFIG["studies"], *CONFIG["extensions"]}
    assert all(study.settings for study in studies.values())


def test_an_added_method_may_say_what_it_assumes_and_suits():
    method = Method(
        "hot_deck.impute",
        "Hot deck",
        on_units="on_units.hot_deck.impute",
        assumes_equal_missingness=True,
        recommended_for=("average",),
        unsound_for=("interaction",),
        flaw="it ignores the outcome",
    )
    assert method.functions == ("hot_deck.impute", "on_units.hot_deck.impute")


@pytest.mark.slow
def test_its_config_plans_every_study_and_the_trials_report(tmp_path):
    initialize(tmp_path / "p")
    shutil.copy(V2 / "config.yaml", tmp_path / "p")
    table = Project(tmp_path / "p").snakemake("trials", "extensions", "--summary")
    wanted = {f"results/studies/{name}/summary.csv" for name in CONFIG["extensions"]}
    wanted |= {"manuscript/trial_opt.pdf", "manuscript/extensions.pdf"}
    assert wanted - {line.partition("\t")[0] for line in table.splitlines()} == set()
