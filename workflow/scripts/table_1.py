"""Table 1: the first data set's observed covariates, beside their expected counts."""

from pathlib import Path

import pandas as pd
from _job import run

from rctimpute.paper.observed_table import cross_tabulate, expected_shares
from rctimpute.pipeline.archive import by_pattern, read_blocks, read_header
from rctimpute.pipeline.job import Spec
from rctimpute.render.table import Section, Table, number
from rctimpute.render.table_files import write_tables


def main(out: list[Path], spec: Spec, generated: Path) -> None:
    header, design = read_header(generated), spec["design"]
    full = by_pattern(header, next(read_blocks(generated))[1])
    counts = cross_tabulate({pattern: drawn[..., 0] for pattern, drawn in full.items()})
    numbers = pd.DataFrame(
        {"count": counts.astype(int), "expected": design["n"] * expected_shares(design)}
    ).reset_index()
    first, second = header["covariates"]
    body = [
        [f"{first} = {level}", *map(str, row["count"]), *(number(e, 1) for e in row["expected"])]
        for level, row in numbers.groupby("x1", sort=False)
    ]
    levels = [f"{second} = {level}" for level in numbers["x2"].unique()]
    table = Table(
        f"The observed covariates of {design['n']:,} simulated units under ICIN, scenario 1.",
        ["", *levels, *levels],
        [Section("", body)],
        spanners=[("First replication", len(levels)), ("Expected", len(levels))],
    )
    write_tables(out, [table], numbers)


if __name__ == "__main__":
    run(main)
