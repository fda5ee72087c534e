"""The hot deck that the release's manual had its readers add to their own copies."""

import re
import shutil

import pandas as pd
import pytest

from released.calls import MODEL, THIN_MODEL, dense_trial, thin_trial
from released.recorded import V1, assert_estimates, assert_includes, old_project

pytestmark = pytest.mark.xdist_group("hot deck")
REGISTRY_LINE = '    "Hot-deck": Method("hot_deck.impute", "Hot deck"),\n'


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = old_project(tmp_path_factory.mktemp("hot_deck") / "p")
    methods = project / "workflow/rctimpute/methods"
    shutil.copy(V1 / "hot_deck.py.txt", methods / "hot_deck.py")
    registry = (methods / "registry.py").read_text("utf-8")
    end = re.search(r"^METHODS\b.*?^(?=\})", registry, re.MULTILINE | re.DOTALL).end()
    (methods / "registry.py").write_text(registry[:end] + REGISTRY_LINE + registry[end:], "utf-8")
    return project


@pytest.mark.parametrize(
    ("case", "trial", "model"),
    [("dense hot deck", dense_trial, MODEL), ("thin hot deck", thin_trial, THIN_MODEL)],
)
def test_on_a_trial(case, trial, model, project):
    trial().to_csv(project / "trial.csv", index=False)
    project.run(
        "sh",
        "-c",
        f"python -m rctimpute analyze trial.csv --model '{model}' --treatment arm "
        "--method Hot-deck --format csv >estimates.csv",
        PYTHONPATH="workflow",
    )
    assert_estimates(pd.read_csv(project / "estimates.csv"), case)


def test_on_a_study(project):
    summary = "results/studies/more_missing/summary.csv"
    (project / "my_method.yaml").write_text("studies:\n  more_missing: {methods: [Hot-deck]}\n")
    project.snakemake(
        *(summary, "--configfile", V1 / "my_study.yaml", "my_method.yaml"),
        *("--config", "replications=200"),
    )
    released = pd.read_csv(V1 / "hot_deck_summary.csv")
    assert_includes(pd.read_csv(project / summary), released, ["percent", "coefficient"])
