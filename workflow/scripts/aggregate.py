"""Gather a study's estimates into one table, and measure each method's performance."""

import itertools
from pathlib import Path

import numpy as np
import pandas as pd

from rctimpute.files import write_csv, write_frame
from rctimpute.pipeline.archive import read_blocks, read_header
from rctimpute.pipeline.job import Spec, run
from rctimpute.simulation.performance import performance, summary

_COLUMNS = ("estimate", "se", "ci_low", "ci_high")


def gather(paths: list[Path], spec: Spec) -> pd.DataFrame:
    """One method in one setting. If any quantity could not be estimated, the replication failed."""
    header, n = read_header(paths[0]), spec["replications"]
    blocks = [block for path in paths for _, block in read_blocks(path)]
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


def main(spec: Spec, replications: Path, measures: Path, table: Path) -> None:
    # The paths come from a template: a long study's would overflow the command line.
    frames = []
    for (setting, levels), method in itertools.product(spec["settings"].items(), spec["methods"]):
        paths = [
            spec["estimates"].format(setting=setting, part=p, method=method) for p in spec["parts"]
        ]
        frame = gather([Path(path) for path in paths], spec)
        frames.append(pd.DataFrame(levels | {"method": method}, frame.index).join(frame))
    tidy = pd.concat(frames, ignore_index=True)
    measured = performance(tidy, spec["factors"], spec["pairs"])
    write_frame(replications, tidy)
    write_frame(measures, measured)
    write_csv(table, summary(measured))


if __name__ == "__main__":
    run(main)
