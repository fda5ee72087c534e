"""Typeset the replication report."""

from pathlib import Path

from _job import run

from rctimpute.files import read_frame, read_json
from rctimpute.paper.report import variables
from rctimpute.pipeline.job import Spec
from rctimpute.render.typeset import typeset


def main(
    spec: Spec,
    out: Path,
    sources: list[Path],
    tables: list[Path],
    figures: list[Path],
    measures: Path,
    audited: Path,
) -> None:
    results = variables(read_frame(measures), read_json(audited))
    typeset(sources, spec | results, tables, figures, out)


if __name__ == "__main__":
    run(main)
