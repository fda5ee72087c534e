"""Each published number against the rebuilt one."""

from pathlib import Path

import pandas as pd
from _job import run

from rctimpute.files import read_json
from rctimpute.render.audit_figure import published_against_rebuilt
from rctimpute.render.style import save

_PLOTTED = {
    "measure": str,
    "verdict": str,
    "published": float,
    "rebuilt": float,
    "tolerance": float,
}


def main(out: list[Path], audited: Path) -> None:
    cells = pd.DataFrame(read_json(audited)["cells"], columns=list(_PLOTTED)).astype(_PLOTTED)
    save(published_against_rebuilt(cells), out)


if __name__ == "__main__":
    run(main)
