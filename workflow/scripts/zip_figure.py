"""The intervals of one setting, ranked by their distance from the truth."""

from pathlib import Path

from _job import run

from rctimpute.files import read_frame
from rctimpute.pipeline.job import Spec
from rctimpute.render.simulation_figures import zip_plot
from rctimpute.render.style import save


def main(out: list[Path], spec: Spec, replications: Path) -> None:
    save(zip_plot(read_frame(replications, where=spec)), out)


if __name__ == "__main__":
    run(main)
