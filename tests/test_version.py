import shutil

import pytest

import rctimpute
from rctimpute import version
from rctimpute.files import PACKAGE, ROOT


@pytest.mark.parametrize(
    ("changed", "kept"),
    [
        ("rctimpute/estimation/pooling.py", False),
        ("scripts/aggregate.py", False),
        ("rctimpute/render/style.py", True),
    ],
)
def test_a_change_that_can_move_a_result_moves_the_version(changed, kept, tmp_path, monkeypatch):
    before, copy = rctimpute.__version__, tmp_path / "workflow"
    shutil.copytree(ROOT / "workflow", copy, ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(version, "ROOT", tmp_path)
    monkeypatch.setattr(version, "PACKAGE", copy / PACKAGE.name)
    assert rctimpute.__version__ == before
    with (copy / changed).open("a") as file:
        file.write("# changed\n")
    assert (rctimpute.__version__ == before) == kept
