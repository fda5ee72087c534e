import json

import pytest
from matplotlib import font_manager

from rctimpute.cli import analyze, main
from support.trials import worded_trial


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    worded_trial().replace({"Active": "药"}).to_csv("trial.csv", index=False)

    def call(*flags):
        start = ["analyze", "trial.csv", "--model", "died ~ arm + smoker", "--treatment", "arm"]
        return main([*start, "--method", "CCA", *flags]), *capsys.readouterr()

    return call


def test_a_missing_glyph_is_said_once_and_the_json_has_no_summary(command, tmp_path, monkeypatch):
    monkeypatch.setattr(font_manager, "findSystemFonts", list)
    status, out, err = command("--report", "a/b.PDF", "--plot", "c.svg", "--format", "json")
    assert (status, err.count("Warning: No font")) == (0, 1)
    assert (tmp_path / "a/b.PDF").read_bytes().startswith(b"%PDF")
    assert "summary" not in json.loads(out)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--report report.docx", "End it in .pdf"),
        ("--report folder.pdf", "is a folder"),
        ("--report trial.csv/report.pdf", "Not a directory"),
        (f"--report {'x' * 250}.pdf", "too long"),
        ("--report trial.csv", "own file"),
        ("--report link.pdf", "own file"),
        ("--completed new/../trial.csv", "own file"),
        ("--report a.pdf --plot ./a.pdf", "both name"),
        ("--plot trial.csv/plot.png", "Not a directory"),
    ],
)
def test_a_bad_path_is_refused_before_the_analysis(flags, cause, command, tmp_path, monkeypatch):
    monkeypatch.setattr(analyze, "analyze", lambda *_, **__: pytest.fail("The analysis ran."))
    (tmp_path / "folder.pdf").mkdir()
    (tmp_path / "link.pdf").symlink_to("trial.csv")
    status, out, err = command(*flags.split())
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert cause in err
    assert len(list(tmp_path.iterdir())) == 3
