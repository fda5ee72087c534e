"""Two figures of every measure in the paper's study."""

from pathlib import Path

from _job import run

from rctimpute.files import by_stem, read_frame
from rctimpute.render.measure_figures import lollipop, overview
from rctimpute.render.style import save

FIGURES = {"lollipop": lollipop, "overview": overview}


def main(out: list[Path], measures: Path) -> None:
    for name, paths in by_stem(out).items():
        save(FIGURES[name](read_frame(measures)), paths)


if __name__ == "__main__":
    run(main)
