"""Apply the methods to one trial of the config."""

import sys
from pathlib import Path

from rctimpute.api import analyze
from rctimpute.files import write_json
from rctimpute.pipeline.job import Spec, run
from rctimpute.render.trial_tables import cautions_text


def main(spec: Spec, data: Path, out: Path) -> None:
    analysis = analyze(data, sheet=spec["sheet"], **spec["options"])
    print(analysis)
    if cautions := cautions_text(analysis._findings):
        print(f"On {data}:\n{cautions}", file=sys.stderr)
    write_json(out, analysis._findings.as_json())


if __name__ == "__main__":
    run(main)
