import io
import json

import pandas as pd
import pytest
from matplotlib.figure import Figure

import rctimpute
from rctimpute.cli import main
from rctimpute.render.formats import to_latex_file
from rctimpute.render.trial_figures import trial_figure
from rctimpute.render.trial_tables import printed_tables
from rctimpute.trials.findings import Findings
from released.calls import CALLS, MODEL, dense_trial
from released.recorded import V1, assert_columns_start_with, assert_estimates, assert_includes

STORED = json.loads((V1 / "findings.json").read_text("utf-8"))
STORED_FLAGS = (
    "--method MI-NRY --method CCA --restriction icin --imputations 10 --marginal "
    "--sensitivity smoker --sensitivity-odds-ratios 4"
)


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs `rctimpute analyze` in a folder with the trial, and returns its standard output."""
    monkeypatch.chdir(tmp_path)
    dense_trial().to_csv("trial.csv", index=False)

    def run(flags, model=MODEL, file="trial.csv", status=0):
        words = ["analyze", file, "--model", model, "--treatment", "arm", *flags.split()]
        assert main(words) == status
        return capsys.readouterr().out

    return run


def analyze(case, **more):
    model, _, keywords = CALLS[case]
    return rctimpute.analyze(data=dense_trial(), model=model, treatment="arm", **keywords | more)


@pytest.mark.parametrize("case", CALLS)
def test_keywords(case):
    assert_estimates(analyze(case).to_frame(), case)


@pytest.mark.parametrize("case", CALLS)
def test_flags(case, command):
    model, flags, _ = CALLS[case]
    assert_estimates(pd.read_csv(io.StringIO(command(f"{flags} --format csv", model))), case)


def test_the_sheet_of_a_workbook(command):
    with pd.ExcelWriter("trial.xlsx") as book:
        dense_trial(50).to_excel(book, sheet_name="pilot", index=False)
        dense_trial().to_excel(book, sheet_name="main", index=False)
    model, flags, keywords = CALLS["groups"]
    text = command(f"{flags} --sheet main --format csv", model, "trial.xlsx")
    assert_estimates(pd.read_csv(io.StringIO(text)), "groups")
    analysis = rctimpute.analyze("trial.xlsx", model, treatment="arm", sheet="main", **keywords)
    assert_estimates(analysis.to_frame(), "groups")


def test_the_flags_for_output(command, tmp_path):
    assert "-0.585" in command("--method CCA --format table --plot forest.png")
    assert (tmp_path / "forest.png").read_bytes().startswith(b"\x89PNG")
    assert r"\begin{tabular}" in command("--method CCA --format latex")
    command("--method MI-R --imputations 3 --completed long.csv")
    assert_is_long_form(pd.read_csv("long.csv"))
    assert command("--method nonesuch", status=1) == ""


def assert_is_long_form(completed):
    assert_columns_start_with(completed, ".imp,.id,died,arm,smoker,pain,site,age")
    assert completed[".id"].tolist() == list(range(1, 1201)) * 4
    assert completed["smoker"].isna().groupby(completed[".imp"]).sum().tolist() == [247, 0, 0, 0]


def test_the_members_of_an_analysis():
    analysis = analyze("tilting", methods=["MI-R", "Mean-NRY"])
    assert isinstance(analysis, rctimpute.Analysis)
    assert_includes(analysis.patterns, pd.DataFrame(STORED["patterns"]), ["missing"])
    assert any("Active" in note for note in analysis.notes)
    assert any("Mean-NRY" in warning for warning in analysis.warnings)
    assert analysis.failures == {}
    assert analysis.tipping_points == pytest.approx([1.181148], rel=1e-4)
    assert isinstance(analysis.plot(), Figure)
    assert "MI-R" in str(analysis)
    few = analyze("defaults", methods=["MI-R"], imputations=3)
    assert_is_long_form(few.completed(method="MI-R", restriction="mar"))


def test_the_errors():
    assert issubclass(rctimpute.InputError, ValueError)
    assert issubclass(rctimpute.InputError, rctimpute.RctimputeError)
    assert issubclass(rctimpute.MethodError, rctimpute.RctimputeError)
    with pytest.raises(rctimpute.InputError):
        analyze("defaults", methods=["nonesuch"])


def test_the_keys_of_the_json(command):
    written = json.loads(command(f"{STORED_FLAGS} --format json"))
    for key in ("model", "treatment", "effects", "imputations", "firth", "degrees_of_freedom"):
        assert written[key] == STORED[key]
    assert {key: type(written[key]) for key in STORED} == {k: type(v) for k, v in STORED.items()}
    assert written["sensitivity"].keys() >= STORED["sensitivity"].keys()
    for key, by in (
        ("patterns", ["missing"]),
        ("estimates", ["method", "term", "missingness_odds_ratio"]),
    ):
        assert_includes(pd.DataFrame(written[key]), pd.DataFrame(STORED[key]), by)


def test_stored_findings_open_and_render():
    findings = Findings.from_json(STORED)
    latex = to_latex_file(printed_tables(findings), "trial")
    assert all(estimate in latex for estimate in ("0.438", "0.585", "0.0831", "0.455"))
    assert trial_figure(findings).axes
