"""The pages that teach are run as they stand."""

import re
import shlex

import pandas as pd
import pytest

from benchmark import __main__ as benchmark
from rctimpute.cli import build_parser
from rctimpute.cli.init import initialize
from rctimpute.files import ROOT
from rctimpute.pipeline.schema import config_schema
from support import manual
from support.project import SUMMARY, Project
from support.trials import shipped_config

PAGES = ["README.md", *(f"docs/{page.name}" for page in (ROOT / "docs").glob("*.md"))]
EXAMPLES = {
    "README.md": r"Results: manuscript/repl.*Primary\nMI-RY.*Jump to reference.*primary method is",
    "docs/trials.md": "the interaction",
    "docs/visits.md": "week12.*Jump to reference.*Week 12",
    "docs/simulate.md": "than complete.*n_low.*Results: manuscript/simulation_mine.pdf",
    "docs/exhibits.md": r"(\d+) of \1 jobs done",
    "docs/report.md": "manuscript/trial_opt.pdf",
}


def follow(page, folder, start="", end=None):
    initialize(folder)
    return (project := Project(folder)), manual.follow(f"docs/{page}", project, start, end)


def test_every_page_with_a_command_is_run():
    """The first three are followed below, and the rest by tests of their own subjects."""
    others = ("tutorial", "running", "extending", "files", "clusters", "performance")
    teaching = {page for page in PAGES if manual.commands(page)}
    assert teaching == {*EXAMPLES, *(f"docs/{name}.md" for name in others)}
    assert "./run pytest\n" in (ROOT / ".ci/run").read_text("utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("page", EXAMPLES)
def test_the_examples_of_a_page(page, tmp_path):
    project = manual.with_users_files(Project.small(tmp_path / "p"))
    if page == "docs/report.md":
        with project.config() as config:
            config["trials"] = shipped_config()["trials"]
    assert re.search(EXAMPLES[page], "".join(manual.follow(page, project)), re.DOTALL)


@pytest.mark.slow
def test_the_commands_for_an_interruption(tmp_path):
    project = Project.small(tmp_path / "p")
    (project / ".snakemake/locks").mkdir(parents=True)
    (project / ".snakemake/locks/0.output.lock").write_text(f"{SUMMARY}\n")
    assert "cannot be locked" in project.snakemake(succeeds=False)
    manual.follow("docs/running.md", project, end="## Your own settings")
    assert (project / SUMMARY).exists()


@pytest.mark.slow
def test_the_benchmark(tmp_path):
    """Its first command is run on a small study. The others take many minutes, or need R."""
    project = Project.small(tmp_path / "p", methods=["CCA"])
    first, *others = (shlex.split(x, comments=True) for x in manual.commands("docs/performance.md"))
    printed = project.run(*first[1:], PYTHONPATH="workflow")
    assert re.search(r"times less CPU.*CCA +-?0\.0 +0\.0 +1\.0", printed, re.DOTALL)
    assert all(benchmark.parser().parse_args(command[4:]) for command in others)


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
    for command in ("analyze", "simulate"):
        with pytest.raises(SystemExit):
            build_parser().parse_args([command, "--help"])
    flags = set(re.findall(r"^  (--[a-z-]+)", capsys.readouterr().out, re.MULTILINE))
    schema = config_schema()
    parts = schema["$defs"]
    entries = (schema, parts["design"], parts["trial"], parts["study"])
    keys = {f"`{key}`" for entry in entries for key in entry["properties"]}
    pages = "".join(
        (ROOT / "docs" / name).read_text("utf-8")
        for name in ("trials.md", "files.md", "visits.md", "simulate.md", "configuration.md")
    )
    assert len(flags) > 20
    assert {name for name in flags | keys if name not in pages} == set()
