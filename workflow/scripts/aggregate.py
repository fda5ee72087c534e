"""Gather a study's estimates into one table, and measure each method's performance."""

import itertools
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from rctimpute.estimation.intervals import with_intervals
from rctimpute.estimation.pooling import Pooled
from rctimpute.files import write_csv, write_frame
from rctimpute.pipeline.archive import Arrays, read_blocks, read_header
from rctimpute.pipeline.job import Spec
from rctimpute.simulation.performance import (
    MANY_FAILURES,
    factors_of,
    many_failures,
    performance,
    summary,
)

_COLUMNS = ("estimate", "se", "ci_low", "ci_high")


def _with_limits(block: Arrays) -> Arrays:
    """Student's limits need SciPy, which would take as long to load in each job as its fits do."""
    return block if "ci_low" in block else vars(with_intervals(Pooled(**block)))


def gather(paths: list[Path], spec: Spec) -> pd.DataFrame:
    """One method in one setting. If any quantity could not be estimated, the replication failed."""
    header, n = read_header(paths[0]), spec["replications"]
    blocks = [_with_limits(block) for path in paths for _, block in read_blocks(path)]
    values = np.stack([np.hstack([block[name] for block in blocks]) for name in _COLUMNS])[..., :n]
    values[..., np.isnan(values).any(axis=(0, 1))] = np.nan
    rows = [header["quantities"].index(term) for term in spec["coefficients"].values()]
    return pd.DataFrame(
        {
            "coefficient": np.repeat(list(spec["coefficients"]), n),
            "replication": np.tile(np.arange(1, n + 1), len(rows)),
            "true_value": np.repeat(np.array(header["truth"])[rows], n),
        }
        | dict(zip(_COLUMNS, values[:, rows].reshape(len(_COLUMNS), -1), strict=True))
    )


def warn_of_failures(study: str, measured: pd.DataFrame, table: Path) -> None:
    failing = many_failures(measured)
    if len(failing):
        worst = failing.iloc[0]
        setting = ", ".join(f"{factor} {worst[factor]}" for factor in factors_of(measured))
        print(
            f"Warning: in the study {study}, over {MANY_FAILURES:.0%} of the replications failed "
            f"for {', '.join(failing['method'].unique())}.\n"
            f"  The worst is {worst['value']:.0%}, for {worst['method']}"
            f"{f' at {setting}' * bool(setting)}. A larger `n` or `firth: true` helps.\n"
            f"  The measures leave them out: see n_failed in {table}.",
            file=sys.stderr,
        )


def main(
    study: str, spec: Spec, estimates: list[Path], replications: Path, measures: Path, table: Path
) -> None:
    """`estimates` are in the order of settings, then methods, then parts."""
    frames, files = [], iter(estimates)
    for levels, method in itertools.product(spec["settings"], spec["methods"]):
        frame = gather([next(files) for _ in spec["parts"]], spec)
        frames.append(pd.DataFrame(levels | {"method": method}, frame.index).join(frame))
    tidy = pd.concat(frames, ignore_index=True)
    measured = performance(tidy, spec["factors"], spec["pairs"])
    write_frame(replications, tidy)
    write_frame(measures, measured)
    power = summary(measured, ["power"])[["power", "power_mcse"]]
    write_csv(table, summary(measured).join(power))
    warn_of_failures(study, measured, table)
