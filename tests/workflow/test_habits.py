"""What a user of Snakemake tries first: rules of their own, a module, and its usual flags."""

import json

import pandas as pd
import pytest

from support.project import SUMMARY, Project
from support.trials import worded_trial

slow = pytest.mark.slow
FINDINGS = "results/trials/a/findings.json"
TRIAL = {"model": "died ~ arm + smoker", "treatment": "arm", "methods": ["CCA"]}


@pytest.fixture
def project(tmp_path):
    return Project.small(tmp_path / "rct", methods=["CCA"])


def add_rules(project, rules):
    marker = "# Include files with rules of your own"
    text = (project / "Snakefile").read_text()
    assert marker in text
    (project / "Snakefile").write_text(text.replace(marker, f"{rules}\n{marker}"))


OWN_RULES = """
rule plain:
    output: "plain.txt"
    threads: 2
    shell: "echo $OMP_NUM_THREADS $PYTHONPATH >{output}"

rule of_an_earlier_release:
    input: source="plain.txt"
    output: "results/mine/{name}.json"
    params:
        spec=lambda w: config["custom"],
        source_name=lambda wildcards, input, threads: f"{input.source} on {threads}",
        modules=["rctimpute.methods.*"],
    shell: run_script("mine")
"""
OWN_SCRIPT = """
import json, os, sys
from pathlib import Path

def main(name: str, spec: dict, source: Path, source_name: str, out: Path):
    print("Take note.", file=sys.stderr)
    told = [name, spec, source.read_text(), source_name, os.environ["PYTHONPATH"]]
    out.write_text(json.dumps(told))
"""


def test_own_rules_keep_their_threads_path_params_and_keys(project):
    add_rules(project, OWN_RULES)
    (project / "workflow/scripts/mine.py").write_text(OWN_SCRIPT)
    with project.config() as config:
        config["custom"] = {"share": "1/2"}
    assert "Take note." in project.snakemake("results/mine/x.json", PYTHONPATH="lib")
    told = json.loads((project / "results/mine/x.json").read_text())
    assert told == ["x", {"share": "1/2"}, "2 lib\n", "plain.txt on 1", "lib"]
    assert "Take note." in (project / "results/logs/of_an_earlier_release/x.log").read_text()


@slow
def test_a_rule_of_an_earlier_release_reruns_when_its_script_changes(project):
    test_own_rules_keep_their_threads_path_params_and_keys(project)
    assert "Nothing to be done" in project.snakemake("results/mine/x.json")
    project.append("workflow/scripts/mine.py", "# changed\n")
    assert "1 of 1 jobs done" in project.snakemake("results/mine/x.json", PYTHONPATH="lib")


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ('shell: "cat no_such_file"', "cat: no_such_file"),
        pytest.param('log: "a.log"\n    shell: "cat none 2>{log}"', "cat: none", marks=slow),
        pytest.param('run: dict()["absent"]', "KeyError", marks=slow),
    ],
)
def test_an_own_rule_that_fails_gets_snakemakes_report(body, cause, project):
    add_rules(project, f'rule mine:\n    output: "mine.txt"\n    {body}\n')
    console = project.snakemake("mine", succeeds=False)
    assert cause in console
    assert "Error in rule mine:" in console.partition("This job failed: mine")[2]
    assert "memory" not in console


CLEAN = """
rule clean:
    input: "data/raw.csv"
    output: "data/a.csv"
    params: rows=config["custom"]
    shell: "head -n {params.rows} {input} >{output}"
"""


@slow
def test_a_rule_makes_a_trials_file_and_makes_it_anew(project):
    add_rules(project, CLEAN)
    worded_trial().dropna().to_csv(project / "data/raw.csv")
    with project.config() as config:
        config["trials"]["a"] = TRIAL | {"file": "data/a.csv"}
    table = "manuscript/tables/trial_a.csv"
    for rows in (100, 150):
        console = project.snakemake(table, "--config", f"custom={rows + 1}")
        assert "Results: manuscript/tables/" in console
        assert set(pd.read_csv(project / table)["n"]) == {rows}
    assert "Nothing to be done" in project.snakemake(table, "--config", "custom=151")
    for _ in range(2):  # The first failure removes the file, which must not hide the second.
        project.snakemake(table, "--config", "custom=many", succeeds=False)


@slow
def test_an_absent_file_is_refused_although_its_results_are_there(project):
    worded_trial().to_csv(project / "data/a.csv")
    with project.config() as config:
        config["trials"]["a"] = TRIAL | {"file": "data/a.csv"}
    project.snakemake(FINDINGS)
    (project / "data/a.csv").unlink()
    console = project.snakemake("trials", succeeds=False)
    assert "trials.a.file: there is no file data/a.csv, and no rule makes it" in console
    with project.config() as config:
        config["foos_gilardi"]["file"] = "nowhere.csv"
    console = project.snakemake("foos_gilardi", succeeds=False)
    assert "foos_gilardi.file: there is no file nowhere.csv" in console


def importing(project, prefix):
    thesis = Project(project.folder.with_name("thesis"))
    thesis.folder.mkdir()
    (thesis / "Snakefile").write_text(
        'configfile: "../rct/config.yaml"\n'
        f'module rct:\n    snakefile: "../rct/Snakefile"\n    config: config\n    {prefix}\n'
        "use rule * from rct as rct_*\n"
    )
    return thesis


def test_a_module_finds_its_own_files_and_leaves_other_keys_alone(project):
    planned = importing(project, "").planned("rct_all", "--config", "samples=2")
    assert "typeset manuscript/replication.pdf" in planned


@slow
def test_a_module_builds_under_a_prefix_and_refuses_a_misspelt_key(project):
    thesis = importing(project, 'prefix: "paper"')
    thesis.snakemake("rct_all")
    assert (thesis / "paper/manuscript/replication.pdf").read_bytes().startswith(b"%PDF")
    assert {path.name for path in thesis.folder.iterdir()} == {".snakemake", "Snakefile", "paper"}
    assert "Nothing to be done" in thesis.snakemake("rct_all")
    console = thesis.snakemake("rct_all", "--config", "replicatons=5", succeeds=False)
    assert "replicatons: there is no such key" in console


@slow
def test_a_new_method_reruns_no_other_on_units(project):
    with project.config() as config:
        config["studies"]["paper"] |= {"replications": 2, "methods": ["CCA", "Indicator"]}
        config["studies"]["paper"]["design"] |= {"n": 100, "family": "continuous"}
    project.snakemake(SUMMARY)
    registry = project / "workflow/rctimpute/methods/registry.py"
    entry = '    "New": Method("complete_cases.keep", "CCA", on_units="on_units.mean.impute"),\n'
    text = registry.read_text().replace('    "CCA":', f'{entry}    "CCA":')
    registry.write_text(text.replace('"indicator.expand",', '"indicator.other",'))
    with project.config() as config:
        config["studies"]["paper"]["methods"].append("New")
    simulated = [job.split() for job in project.planned(SUMMARY) if "icin_1_high" in job]
    assert {words[-1] for words in simulated} == {"New", "Indicator"}


@slow
def test_touch_and_until_do_not_claim_results(project):
    project.snakemake(SUMMARY)
    for flags in (["--touch"], ["--until", "generate"]):
        console = project.snakemake(SUMMARY, *flags, "--config", "seed=2")
        assert "The results are not up to date" in console
        assert "Results:" not in console
    assert "Results:" in project.snakemake(SUMMARY, "--config", "seed=2")


@slow
def test_the_build_fails_if_statsmodels_disagrees(project):
    script = project / "workflow/scripts/aggregate.py"
    wrong = "write_frame(replications, tidy.assign(se=1.01 * tidy['se']))"
    script.write_text(script.read_text().replace("write_frame(replications, tidy)", wrong))
    assert "differs from statsmodels'" in project.snakemake("audit", succeeds=False)
