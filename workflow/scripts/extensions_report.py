"""Typeset the report on the studies that go beyond the paper."""

from pathlib import Path

from rctimpute.pipeline.job import Spec
from rctimpute.render.typeset import typeset


def main(
    spec: Spec, out: Path, sources: list[Path], tables: list[Path], figures: list[Path]
) -> None:
    typeset(sources, spec, tables, figures, out)
