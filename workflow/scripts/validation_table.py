"""Give each row of the validation its role, and judge the primary ones against the bar."""

import sys
from pathlib import Path

import pandas as pd
from _job import run

from rctimpute.errors import InputError
from rctimpute.files import read_frame, write_csv
from rctimpute.pipeline.job import Spec
from rctimpute.render.validation import verdict
from rctimpute.simulation.on_units.trials import Trials
from rctimpute.simulation.validation import judge_design


def main(spec: Spec, measures: list[Path], out: Path) -> None:
    if not measures:
        raise InputError("The config has no `validation`. Name its file under `study_files`.")
    frames = []
    for each, path in zip(spec["designs"], measures, strict=True):
        trials = Trials(each["design"], each["seeds"], each["layout"])
        asked = each["coefficients"], each["hold_for"]
        frames.append(judge_design(each["name"], trials, read_frame(path), *asked))
    table = pd.concat(frames, ignore_index=True)
    write_csv(out, table)
    print(verdict(table), file=sys.stderr)


if __name__ == "__main__":
    run(main)
