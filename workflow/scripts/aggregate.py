"""Gather a study's estimates into one table, and measure each method's performance."""

import sys
from pathlib import Path

import pandas as pd
from _job import run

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
    replication_rows,
    summary,
)


def gather(paths: list[Path], truth: list[float], confidence: float, spec: Spec) -> pd.DataFrame:
    """The estimates of one method in one setting, from the files of its jobs."""

    def with_limits(block: Arrays) -> Arrays:
        # Student's limits need SciPy, which takes as long to load as a job on counts takes to fit.
        return block if "ci_low" in block else vars(with_intervals(Pooled(**block), confidence))

    blocks = [with_limits(block) for path in paths for _, block in read_blocks(path)]
    true = dict(zip(read_header(paths[0])["quantities"], truth, strict=True))
    return replication_rows(blocks, true, spec["coefficients"], spec["replications"])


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
    study: str,
    spec: Spec,
    generated: list[Path],
    estimates: list[Path],
    replications: Path,
    measures: Path,
    table: Path,
) -> None:
    """`generated` has a file for each setting. `estimates` are by setting, method and part."""
    frames, files = [], iter(estimates)
    for setting, path in zip(spec["settings"], generated, strict=True):
        truth = read_header(path)["truth"]
        for method, parts in setting["parts"].items():
            frame = gather([next(files) for _ in range(parts)], truth, setting["confidence"], spec)
            keys = pd.DataFrame(setting["levels"] | {"method": method}, frame.index)
            frames.append(keys.join(frame).assign(interval_level=setting["confidence"]))
    tidy = pd.concat(frames, ignore_index=True)
    measured = performance(tidy, spec["factors"], spec["pairs"])
    write_frame(replications, tidy)
    write_frame(measures, measured)
    power = summary(measured, ["power"])[["power", "power_mcse"]]
    wide = summary(measured)
    write_csv(table, wide.drop(columns="true_value").join([power, wide["true_value"]]))
    if spec["doubt"]:
        print(
            f"Warning: in the study {study}, {spec['doubt']}.\n"
            "  Its estimates are compared with the coefficients of `outcome`, which the model may "
            "not estimate.\n  Give the design `truth: before-deletion` to compare them with the "
            "model's limit on full data, or `truth: outcome` to keep this.",
            file=sys.stderr,
        )
    warn_of_failures(study, measured, table)


if __name__ == "__main__":
    run(main)
