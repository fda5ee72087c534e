"""The paper's Figures 1, 2 and S1 to S5."""

from pathlib import Path

from _job import run

from rctimpute.files import by_stem, read_frame
from rctimpute.paper.exhibits import BY_FIGURE
from rctimpute.render.simulation_figures import distributions
from rctimpute.render.style import save


def main(out: list[Path], replications: Path) -> None:
    for name, paths in by_stem(out).items():
        exhibit = BY_FIGURE[name.removeprefix("figure_")]
        save(distributions(read_frame(replications, exhibit.where)), paths)


if __name__ == "__main__":
    run(main)
