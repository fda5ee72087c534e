"""A figure of every measure in the paper's study."""

from pathlib import Path

from rctimpute.files import read_frame
from rctimpute.render.measure_figures import lollipop, overview
from rctimpute.render.style import save

FIGURES = {"lollipop": lollipop, "overview": overview}


def main(out: list[Path], name: str, measures: Path) -> None:
    save(FIGURES[name](read_frame(measures)), out)
