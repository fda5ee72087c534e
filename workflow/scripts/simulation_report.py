"""Typeset the report on a study that is drawn from a file."""

import sys
from pathlib import Path

import pandas as pd
from _job import run

from rctimpute.files import read_frame
from rctimpute.option_names import called_by
from rctimpute.pipeline.from_file import PilotFile
from rctimpute.pipeline.job import Spec
from rctimpute.render.formats import wrap
from rctimpute.render.pilot_report import write_report


def main(spec: Spec, out: Path, sources: list[Path], data: Path, replications: Path) -> None:
    frame, parts = read_frame(replications), []
    for setting in spec["settings"]:
        own = (frame[list(setting["levels"])] == pd.Series(setting["levels"])).all(axis=1)
        parts.append(frame[own].assign(effect=setting["effect"], n=setting["n"]))
    with called_by("config"):
        outlook = PilotFile(data, spec["pilot"], spec["seed"]).outlook(pd.concat(parts), spec)
    print(outlook.text())
    for text in filter(None, [*outlook.warnings(), write_report(outlook, out, sources)]):
        print(wrap(f"Warning on {out}: {text}", "  "), file=sys.stderr)


if __name__ == "__main__":
    run(main)
