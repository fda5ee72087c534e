import io
import json

import pandas as pd
import pytest

import rctimpute
from rctimpute.cli import main
from support.trials import worded_trial

MODEL = "died ~ arm * smoker + pain"


@pytest.fixture
def command(tmp_path, capsys):
    worded_trial().to_csv(tmp_path / "trial.csv", index=False)

    def call(*flags):
        start = ["analyze", str(tmp_path / "trial.csv"), "--model", MODEL, "--treatment", "arm"]
        status = main([*start, "--imputations", "5", *map(str, flags)])
        return status, *capsys.readouterr()

    return call


def test_csv_is_the_python_result_and_alone_on_standard_output(command):
    status, out, err = command("--format", "csv", "--seed", "7", "--marginal")
    expected = rctimpute.analyze(
        worded_trial(), MODEL, treatment="arm", imputations=5, seed=7, marginal=True
    )
    found = pd.read_csv(io.StringIO(out)).fillna({"restriction": "", "role": ""})
    pd.testing.assert_frame_equal(found, expected.to_frame(), check_dtype=False)
    assert list(found)[:10] == "method restriction term estimate se ci_low ci_high df fmi n".split()  # noqa: SIM905
    assert status == 0
    assert "Patterns of missing covariates" in err


def test_the_other_formats(command):
    assert len(json.loads(command("--format", "json", "--method", "cca")[1])["estimates"]) == 6
    assert command("--format", "latex", "--method", "CCA")[1].count(r"\toprule") == 2
    text = command()[1]
    assert text.count("\nMI-RY (") == 4
    assert max(map(len, text.splitlines())) <= 100


def test_side_outputs(command, tmp_path):
    plot, long = tmp_path / "plot.png", tmp_path / "long.csv"
    assert command("--method", "MI-R", "--plot", plot, "--completed", long)[0] == 0
    assert plot.read_bytes().startswith(b"\x89PNG")
    assert len(pd.read_csv(long)) == 6 * 400


def test_an_error_is_one_message_and_the_trial_is_never_overwritten(command, tmp_path):
    before = (tmp_path / "trial.csv").read_bytes()
    status, out, err = command("--method", "MI-R", "--completed", tmp_path / "trial.csv")
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert (tmp_path / "trial.csv").read_bytes() == before


def test_init_refuses_a_folder_in_use(tmp_path, capsys):
    (tmp_path / "mine.txt").touch()
    assert main(["init", str(tmp_path)]) == 1
    assert "not an empty folder" in capsys.readouterr().err


def test_the_public_names():
    public = {name for name in dir(rctimpute.Analysis) if not name.startswith("_")}
    members = {"to_frame", "completed", "plot", "patterns", "notes", "warnings", "failures"}
    assert public == members | {"tipping_points", "report"}
    assert set(rctimpute.__all__) == {
        "analyze",
        "Analysis",
        "simulate",
        "Simulation",
        "InputError",
        "MethodError",
        "RctimputeError",
    }


def test_the_primary_row_comes_first_and_one_row_when_nothing_is_missing(command, tmp_path):
    lines = command()[1].splitlines()
    assert lines[lines.index("Primary") + 1].startswith("MI-RY (ICIN)")
    assert lines[lines.index("For comparison") + 1].startswith("MI-R ")
    worded_trial().dropna().to_csv(tmp_path / "trial.csv", index=False)
    rows = [line for line in command()[1].splitlines() if line.startswith(("Any", "MI", "CCA"))]
    assert [row.split()[0] for row in rows] == ["Any", "Any"]  # the effect, and its interaction
    assert len(pd.read_csv(io.StringIO(command("--format", "csv")[1]))) == 16 * 6


def test_without_a_finite_effect_the_status_is_one(command, tmp_path):
    data = worded_trial()
    data.loc[data["arm"] == "Active", "died"] = "No"
    data.to_csv(tmp_path / "trial.csv", index=False)
    status, _, err = command("--method", "CCA")
    assert (status, "No method gave a finite estimate" in err) == (1, True)
    assert command("--method", "CCA", "--firth")[0] == 0
