"""What a job records of itself, and when that record says that it must run again."""

import importlib
import shutil
import sys
import time
from pathlib import Path

import pytest

from rctimpute import RctimputeError
from rctimpute.files import PACKAGE, write_json
from rctimpute.pipeline import records, runner
from rctimpute.pipeline.job import Job


def afresh():
    """Forget what one run of Snakemake may take as fixed."""
    records._code.cache_clear()
    records._libraries.cache_clear()


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(records, "WORKFLOW", tmp_path)
    monkeypatch.setattr(records, "PACKAGE", tmp_path)
    monkeypatch.setattr(runner, "_STARTED", time.time() + 60)
    monkeypatch.syspath_prepend(tmp_path)
    for name, text in {"raw": "a", "loaded_by_name.py": "", "never_loaded.py": ""}.items():
        Path(name).write_text(text)
    write_json(records.LIBRARIES, {"pytest": "1", "never_imported": "1"})
    afresh()
    yield
    afresh()
    sys.modules.pop("loaded_by_name", None)


def copy(source: Path, out: Path):
    importlib.import_module("loaded_by_name")
    out.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(source, out)


def make(out, source, main=copy):
    job = Job({"source": [source], "out": [out], "fingerprint": "A"}, [source], [out])
    runner.perform(job, lambda: main)


@pytest.mark.parametrize(
    ("name", "text", "current"),
    [
        ("raw", "b", False),
        ("raw", "a", True),
        ("loaded_by_name.py", "# changed", False),
        ("never_loaded.py", "# changed", True),
        (records.LIBRARIES, '{"pytest": "2", "never_imported": "1"}', False),
        (records.LIBRARIES, '{"pytest": "1", "never_imported": "2"}', True),
    ],
)
def test_a_file_is_outdated_by_what_its_job_used_and_nothing_else(name, text, current):
    make("results/a", "raw")
    assert records.is_current("results/a", "A")
    assert not records.is_current("results/a", "B")
    Path(name).write_text(text)
    afresh()
    assert records.is_current("results/a", "A") == current


def test_code_that_changed_while_the_job_ran_leaves_it_outdated(monkeypatch):
    monkeypatch.setattr(runner, "_STARTED", time.time() - 60)
    make("results/a", "raw")
    assert not records.is_current("results/a", "A")


def test_a_deleted_input_counts_as_it_was_and_one_whose_job_failed_does_not():
    make("results/deep/a", "raw")
    make("results/b", "results/deep/a")
    shutil.rmtree("results/deep")
    assert records.is_current("results/b", "A")
    with pytest.raises(ZeroDivisionError):
        make("results/deep/a", "raw", main=lambda: 1 / 0)
    assert not records.is_current("results/b", "A")


def test_a_replaced_input_is_refused():
    make("results/a", "raw")
    Path("results/a").write_text("other")
    with pytest.raises(RctimputeError, match="results/a is damaged or cut short, or was replaced"):
        make("results/b", "results/a")


def test_the_registry_counts_as_code_except_for_its_lines_of_methods():
    text = (PACKAGE / "methods/registry.py").read_text("utf-8")
    Path("methods").mkdir()
    added = text.replace('    "CCA":', '    "New": 1,\n    "CCA":')
    digests = []
    for edited in (text, added, text + "A = 1\n"):
        (path := Path("methods/registry.py").absolute()).write_text(edited, "utf-8")
        afresh()
        digests.append(records._code(path))
    assert added != text
    assert digests[0] == digests[1] != digests[2]
