"""One of the paper's Figures 1, 2 and S1 to S5."""

from pathlib import Path

from rctimpute.files import read_frame
from rctimpute.paper.exhibits import BY_FIGURE
from rctimpute.render.simulation_figures import distributions
from rctimpute.render.style import save


def main(out: list[Path], number: str, replications: Path) -> None:
    save(distributions(read_frame(replications, BY_FIGURE[number].where)), out)
