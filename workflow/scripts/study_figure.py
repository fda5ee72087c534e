"""The figure that a study describes in the config."""

from pathlib import Path

from _job import run

from rctimpute.files import read_frame
from rctimpute.pipeline.job import Spec
from rctimpute.render.study_figure import study_figure
from rctimpute.render.style import save


def main(out: list[Path], spec: Spec, measures: Path) -> None:
    save(study_figure(read_frame(measures), spec), out)


if __name__ == "__main__":
    run(main)
