"""One of the figures on the paper's study that the paper does not have."""

from pathlib import Path

import pandas as pd

from rctimpute.files import read_frame, read_json
from rctimpute.pipeline.job import run
from rctimpute.render.audit_figure import published_against_rebuilt
from rctimpute.render.measure_figures import lollipop, overview
from rctimpute.render.simulation_figures import zip_plot
from rctimpute.render.simulation_tables import by_setting
from rctimpute.render.style import save

_PLOTTED = {
    "measure": str,
    "verdict": str,
    "published": float,
    "rebuilt": float,
    "tolerance": float,
}


def main(out: list[Path], name: str, measures: Path, replications: Path, audited: Path) -> None:
    measured = read_frame(measures)
    first_setting = next(by_setting(measured))[0]
    cells = pd.DataFrame(read_json(audited)["cells"], columns=list(_PLOTTED)).astype(_PLOTTED)
    figures = {
        "published_against_rebuilt": lambda: published_against_rebuilt(cells),
        "lollipop": lambda: lollipop(measured),
        "zip": lambda: zip_plot(read_frame(replications, first_setting)),
        "overview": lambda: overview(measured),
    }
    save(figures[name](), out)


if __name__ == "__main__":
    run(main)
