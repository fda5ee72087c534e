"""The default build of this copy beside that of a git revision: their CPU, and their numbers."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmark.runs import Cost, snakemake
from rctimpute.cli.init import initialize
from rctimpute.files import ROOT

_PAPER = ("results/*.csv", "results/studies/*/summary.csv", "manuscript/tables/table_*")


def _export(revision: str, folder: Path) -> None:
    archive = subprocess.run(["git", "archive", revision], cwd=ROOT, capture_output=True)
    if archive.returncode:
        sys.exit(f"git cannot export {revision}: {archive.stderr.decode().strip()}")
    folder.mkdir()
    subprocess.run(["tar", "-x"], cwd=folder, input=archive.stdout, check=True)


def _build(folder: Path) -> Cost:
    """As its own ./run would, which in some revisions adds a profile."""
    profile = "workflow/profiles/local"
    return snakemake(folder, *["--profile", profile] * (folder / profile).is_dir())


def side_by_side(revision: str, scratch: Path) -> None:
    """Both build at the same time and in this environment, so they meet the same conditions."""
    theirs, ours = scratch / "theirs", scratch / "ours"
    _export(revision, theirs)
    initialize(ours)
    with ThreadPoolExecutor() as pool:
        before, now = pool.map(_build, (theirs, ours))
    print(f"{revision}: {before}\nThis copy: {now}\nRatio of CPU: {now.cpu / before.cpu:.3f}")
    names = sorted(path.relative_to(theirs) for pattern in _PAPER for path in theirs.glob(pattern))
    differing = [
        name
        for name in names
        if not (ours / name).exists() or (ours / name).read_bytes() != (theirs / name).read_bytes()
    ]
    print(f"Of the paper's {len(names)} files, {len(differing)} differ.", *differing, sep="\n")
