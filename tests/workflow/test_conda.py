"""`--sdm conda`, with a stand-in that hands pip what conda would, and downloads nothing."""

import sys

import pytest
import yaml

from rctimpute.pipeline.conda import self_contained
from support.project import SUMMARY, Project
from support.stand_ins import stand_ins

CONDA = """
case "$1" in
--version) echo conda 25.1.0 ;;
info) echo '{"conda_prefix": "BASE", "platform": "linux-64"}' ;;
config) echo '{"get": {"channel_priority": "strict"}}' ;;
env)
    set -e
    while [ "$1" != --file ]; do shift; done
    file=$2 prefix=$4
    cd "$(dirname "$file")"
    PYTHON -c 'import sys, yaml
print(*yaml.safe_load(sys.stdin)["dependencies"][-1]["pip"], sep="\\n")' <"$file" >pip.txt
    PYTHON -m pip install --dry-run --no-index --no-deps --requirement pip.txt
    mkdir -p "$prefix/bin"
    printf '#!/bin/sh\\ntouch BASE/used\\nexec PYTHON "$@"\\n' >"$prefix/bin/python"
    chmod +x "$prefix/bin/python"
    ;;
esac
"""


def test_the_pins_are_written_into_the_environment_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    source = tmp_path / "environment.yaml"
    source.write_text("dependencies: [python=3.11, {pip: [-r pins.txt, extra==3]}]")
    for version in (1, 2):
        (tmp_path / "pins.txt").write_text(f"# Pins\n\nfirst=={version}  # why\n")
        assert yaml.safe_load(self_contained(source).read_text()) == {
            "dependencies": ["python=3.11", {"pip": [f"first=={version}", "extra==3"]}]
        }


@pytest.mark.slow
def test_the_environment_is_built_and_runs_the_jobs(tmp_path):
    project = Project.small(tmp_path / "p", methods=["CCA"])
    conda = CONDA.replace("BASE", str(tmp_path)).replace("PYTHON", sys.executable)
    path = stand_ins(tmp_path / "bin", conda=conda, activate='export PATH="$1/bin:$PATH"')
    project.snakemake(SUMMARY, "--sdm", "conda", PATH=path)
    assert "polyagamma==" in (project / ".snakemake/conda/pip.txt").read_text()
    assert (tmp_path / "used").exists()
