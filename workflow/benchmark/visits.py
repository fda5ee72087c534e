"""Repeated outcomes, against R's mmrm."""

import shutil
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import rctimpute
from benchmark.runs import measure
from rctimpute.files import ROOT

_LONG: dict[str, Any] = {"treatment": "t", "id": "id", "visit": "visit"}


def _made_up(n: int, visits: int) -> pd.DataFrame:
    """A long file. A quarter leave, more often if they do badly, and 5% of visits are missed."""
    rng = np.random.default_rng(1)
    t, x = np.arange(n) % 2, rng.normal(size=n)
    y = x + 0.05 * np.outer(np.arange(visits), t) + rng.normal(size=(visits, n))
    y += rng.normal(size=(visits, n)).cumsum(axis=0) / 2
    leaves = rng.random(y.shape) < 0.6 / visits / (1 + np.exp(-y))
    seen = (leaves.cumsum(axis=0) == leaves) & (rng.random(y.shape) > 0.05)
    seen[0] = True
    visit, who = np.nonzero(seen)
    others = {f"z{i}": rng.normal(size=n)[who] for i in range(4)}
    partly = np.where(rng.random(n) < 0.2, np.nan, x)
    columns = {"id": who, "visit": visit + 1, "t": t[who], "x": x[who], "partly": partly[who]}
    return pd.DataFrame(columns | others | {"y": y[seen]})


def _timed(data: pd.DataFrame, **options: Any) -> tuple[float, pd.Series]:
    """The whole of `analyze`, from the long table on. As in R, loading is not counted."""
    rows = rctimpute.analyze(data, "y ~ t + x", **_LONG | options).to_frame()
    started = time.process_time()
    for _ in range(20):
        rctimpute.analyze(data, "y ~ t + x", **_LONG | options)
    return (time.process_time() - started) / 20, rows[rows["role"] == "primary"].iloc[0]


def against_mmrm(folder: Path) -> None:
    data = _made_up(172, 4)
    (one, row), (jackknife, _) = _timed(data), _timed(data, dropout="j2r")
    print(f"One MMRM: {one:.3f} s of CPU, giving {row['estimate']:.5f} ({row['se']:.5f})")
    print(f"j2r with the jackknife: {jackknife:.3f} s", flush=True)
    data.to_csv(folder / "for_r.csv", index=False)
    command = ["Rscript", str(Path(__file__).with_name("mmrm.R")), str(folder / "for_r.csv")]
    printed = shutil.which("Rscript") and subprocess.check_output(command, text=True)
    if not printed:
        print("mmrm is not installed. conda-forge has it as r-mmrm.")
        return
    its_one, its_jackknife, estimate, se = map(float, printed.split())
    print(f"mmrm: {its_one:.3f} s, {its_one / one:.1f} times ours; {estimate:.5f} ({se:.5f})")
    print(f"173 fits by mmrm: {its_jackknife:.1f} s, {its_jackknife / jackknife:.0f} times our j2r")


def large_trial(folder: Path) -> None:
    _made_up(2000, 10).to_csv(folder / "large.csv", index=False)
    flags = [f"--{name}={value}" for name, value in _LONG.items()]
    for label, baseline, dropout in (
        ("mar", "x", "mar"),
        ("j2r", "x", "j2r"),
        ("j2r, with 20% of baselines missing", "partly", "j2r"),
    ):
        model = f"--model=y ~ t + {baseline} + z0 + z1 + z2 + z3"
        arguments = ["analyze", str(folder / "large.csv"), model, f"--dropout={dropout}", *flags]
        cost = measure([sys.executable, "-m", "rctimpute", *arguments], ROOT)
        print(f"2,000 participants at ten visits, every row under {label}: {cost}", flush=True)
