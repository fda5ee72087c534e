"""This copy beside a git revision. Both run at the same time, and so meet the same conditions."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path

import pandas as pd
import yaml

from benchmark.runs import Cost, snakemake
from benchmark.trials import command, star
from rctimpute.cli.init import initialize
from rctimpute.files import ROOT

_PAPER = ("results/*.csv", "results/studies/*/summary.csv", "manuscript/tables/table_*.csv")
_FAMILIES = ("continuous", "binary", "count", "ordinal", "survival")
_FEW = 25
_DESIGN = {
    "n": 300,
    "covariates": {
        "x1": {"mean": 0, "sd": 1},
        "x2": {"mean": 0, "sd": 1, "correlation": {"x1": 0.5}},
    },
    "missingness": {"x1": 0.3, "x2": 0.3},
    "outcome": {"x1": 0.4, "x2": 0.4, "t": 0.3, "t:x2": 0.4},
    "model": "y ~ x1 + x2 + t + t:x2",
    "imputations": 20,
}


def _export(revision: str, folder: Path) -> None:
    archive = subprocess.run(["git", "archive", revision], cwd=ROOT, capture_output=True)
    if archive.returncode:
        sys.exit(f"git cannot export {revision}: {archive.stderr.decode().strip()}")
    folder.mkdir()
    subprocess.run(["tar", "-x"], cwd=folder, input=archive.stdout, check=True)


def _copies(revision: str, scratch: Path) -> tuple[Path, Path]:
    _export(revision, scratch / "theirs")
    initialize(scratch / "ours")
    return scratch / "theirs", scratch / "ours"


def _build(folder: Path, *arguments: str) -> Cost:
    """As its own ./run would, which in some revisions adds a profile."""
    profile = "workflow/profiles/local"
    return snakemake(folder, *arguments, *["--profile", profile] * (folder / profile).is_dir())


def _same(theirs: Path, ours: Path) -> bool:
    """Digit for digit, except that ours may have further columns."""
    if not ours.exists():
        return False
    before, now = (pd.read_csv(path, dtype=str) for path in (theirs, ours))
    return before.equals(now.reindex(columns=before.columns))


def builds(revision: str, scratch: Path) -> None:
    """The default build: its CPU, and the paper's numbers."""
    theirs, ours = _copies(revision, scratch)
    with ThreadPoolExecutor() as pool:
        before, now = pool.map(_build, (theirs, ours))
    print(f"{revision}: {before}\nThis copy: {now}\nRatio of CPU: {now.cpu / before.cpu:.3f}")
    names = sorted(path.relative_to(theirs) for pattern in _PAPER for path in theirs.glob(pattern))
    differing = [name for name in names if not _same(theirs / name, ours / name)]
    print(f"Of the paper's {len(names)} files, {len(differing)} differ.", *differing, sep="\n")


def _replication(folder: Path, further: int, family: str, method: str) -> float:
    """The CPU that one more replication adds to a study, with its share of starting jobs."""
    costs = []
    for replications in (_FEW, _FEW + further):
        name = f"{family}-{method}-{replications}"
        study = {
            "design": _DESIGN | {"family": family},
            "methods": [method],
            "coefficients": {"effect": "t"},
            "replications": replications,
        }
        (folder / "study.yaml").write_text(yaml.safe_dump({"studies": {name: study}}))
        target = f"results/studies/{name}/summary.csv"
        costs.append(_build(folder, target, "--configfile", "study.yaml").cpu)
    return (costs[1] - costs[0]) / further


def trials(revision: str, scratch: Path) -> None:
    """A simulated trial of each family, and then a real one."""
    copies = _copies(revision, scratch)
    with ThreadPoolExecutor() as pool:
        for family, method in product(_FAMILIES, ("MI-RY", "MI-NRY")):
            timed = partial(_replication, family=family, method=method)
            before, now = pool.map(timed, copies, (175, 975))  # so that both take about as long
            print(
                f"{family}, {method}: {1000 * before:.0f} ms in {revision}, and {1000 * now:.1f} "
                f"ms in this copy. Ratio: {now / before:.2f}",
                flush=True,
            )
        arguments = star(scratch)
        old, new = pool.map(lambda copy: command(arguments, copy), copies)
    print(f"STAR in {revision}: {old}\nIn this copy: {new}\nRatio: {new.cpu / old.cpu:.2f}")
