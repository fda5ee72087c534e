"""Compare every published number with the rebuilt one."""

from pathlib import Path

import pandas as pd
from _job import run

from rctimpute.files import json_rows, read_frame, read_json, write_csv, write_json
from rctimpute.paper import audit, audit_other
from rctimpute.pipeline.job import Spec
from rctimpute.trials.findings import Findings


def _read(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, dtype=dict.fromkeys(["table", "scenario", "x1", "x2"], str))


def main(
    spec: Spec,
    measures: Path,
    rereadings: list[Path],
    application: list[Path],
    refitted: Path,
    simulation: Path,
    text: Path,
    table_1: Path,
    table_4: Path,
    cells: Path,
    other: Path,
    record: Path,
) -> None:
    published, rebuilt = audit.cells_of(_read(simulation)), read_frame(measures)
    compared = audit.compare(published, rebuilt)
    weighed = {
        reading: audit.weigh(compared, audit.compare(published, read_frame(path)))
        for reading, path in zip(spec["rereadings"].values(), rereadings, strict=True)
    }
    judged = audit.judge(compared, weighed)

    rows = list(audit_other.text_figures(_read(text), rebuilt))
    if spec["table_1"]:
        rows += audit_other.table_1_fit(_read(table_1), spec["table_1"]["design"])
    for path in application:
        rows += audit_other.table_4(_read(table_4), Findings.from_json(read_json(path)))
    others = pd.DataFrame(rows, columns=audit_other.COLUMNS)

    write_csv(cells, judged[audit.COLUMNS])
    write_csv(other, others)
    evidence = [audit.evidence(both).assign(rereading=name) for name, both in weighed.items()]
    write_json(
        record,
        {
            "published": len(published),
            "expected_by_chance": audit.expected_by_chance(compared),
            "cells": json_rows(judged[["table", *audit.COLUMNS, "cause"]]),
            "evidence": [row for frame in evidence for row in json_rows(frame)],
            "refit": read_json(refitted),
            "other": json_rows(others),
        },
    )


if __name__ == "__main__":
    run(main)
