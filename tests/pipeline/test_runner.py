"""The checks that a job makes for itself, whatever Snakemake believes."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from rctimpute.files import digest
from rctimpute.pipeline import records, sources
from rctimpute.pipeline.job import Job
from rctimpute.pipeline.plan import Plan
from support.project import ENVIRONMENT
from support.trials import shipped_config


def run(job):
    """The job's exit status and log."""
    done = subprocess.run(
        [sys.executable, "-m", "rctimpute.pipeline.runner"],
        input=json.dumps(job._asdict()),
        env=ENVIRONMENT | {"PYTHONPATH": str(sources.WORKFLOW)},
        capture_output=True,
        text=True,
    )
    return done.returncode, Path(job.log).read_text()


@pytest.fixture
def impute(tmp_path):
    """A job that is ready to run, on the output of one that has."""
    plan, setting = Plan(shipped_config()), ("paper", "icin_1_high")
    generated, imputed, log = (str(tmp_path / name) for name in ("g.npz", "i.npz", "log"))
    arguments = {"spec": plan.generation(*setting), "part": "1-200", "out": [generated]}
    first = Job("generate", arguments, [generated], log, "A", {}, {}, sources.code("generate"), {})
    assert run(first) == (0, "")
    arguments = {"spec": plan.imputation(*setting, "CCA"), "generated": [generated]}
    code = sources.code("impute", ("rctimpute.methods.complete_cases",))
    arguments["out"] = [imputed]
    return Job("impute", arguments, [imputed], log, "B", {generated: "A"}, {}, code, {})


def test_only_a_job_whose_inputs_and_code_are_as_planned_leaves_a_record(impute, tmp_path):
    (generated,), (imputed,) = impute.made, impute.outputs
    (raw := tmp_path / "trial.csv").write_text("a\n")
    faults = {
        "was made from another config, code or data": {"made": {generated: "other"}},
        "trial.csv changed during the run": {"raw": {str(raw): digest(generated)}},
        "counts.py changed during the run": {"code": impute.code | {"rctimpute/counts.py": "old"}},
        "loads rctimpute.methods.complete_cases without": {"code": sources.code("impute")},
    }
    for message, fault in faults.items():
        status, log = run(impute._replace(**fault))
        assert (status, message in log, records.read(imputed)) == (1, True, {}), log
    assert run(impute) == (0, "")
    assert not records.is_outdated(imputed, "B")
    assert records.is_outdated(imputed, "C")

    (tmp_path / "g.npz").write_bytes((tmp_path / "i.npz").read_bytes())
    assert "g.npz is damaged or cut short, or was replaced" in run(impute)[1]


def test_a_jobs_code_has_its_packages_and_no_other_method():
    code = sources.code("impute", ("rctimpute.methods.mean",))
    assert {"rctimpute/__init__.py", "rctimpute/methods/__init__.py"} <= code.keys()
    assert {"rctimpute/methods/mean.py", "rctimpute/imputation_models/em.py"} <= code.keys()
    assert not {"rctimpute/methods/regression.py", "rctimpute/api.py"} & code.keys()
