"""Typeset the report on the studies that go beyond the paper."""

from pathlib import Path

from _job import run

from rctimpute.files import read_frame
from rctimpute.pipeline.job import Spec
from rctimpute.render.study_text import answer, caption
from rctimpute.render.typeset import typeset


def main(
    spec: Spec,
    out: Path,
    sources: list[Path],
    tables: list[Path],
    figures: list[Path],
    measures: list[Path],
) -> None:
    for study, path in zip(spec["studies"], measures, strict=True):
        measured, entry = read_frame(path), study["entry"]
        study["answer"] = answer(measured, entry)
        study["caption"] = caption(measured, entry.get("figure", {}))
    typeset(sources, spec, tables, figures, out)


if __name__ == "__main__":
    run(main)
