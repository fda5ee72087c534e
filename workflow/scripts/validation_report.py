"""Typeset the report of the validation."""

from pathlib import Path

from _job import run

from rctimpute.pipeline.job import Spec
from rctimpute.render.typeset import typeset
from rctimpute.render.validation import read_validated, report_data


def main(spec: Spec, out: Path, sources: list[Path], figure: Path, validated: Path) -> None:
    data = report_data(read_validated(validated), spec["designs"])
    typeset(sources, spec | data, [], [figure], out)


if __name__ == "__main__":
    run(main)
