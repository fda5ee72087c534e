"""Apply the methods to one trial of the config."""

import sys
from pathlib import Path

from _job import run

from rctimpute.files import write_json
from rctimpute.option_names import called_by
from rctimpute.pipeline.job import Spec
from rctimpute.render.trial.tables import cautions_text, preamble, results_text
from rctimpute.trials.analysis import findings_of


def main(spec: Spec, data: Path, out: Path) -> None:
    with called_by("config"):
        findings = findings_of(data, **spec)
        print(preamble(findings), results_text(findings), sep="\n\n")
        if cautions := cautions_text(findings):
            print(f"On {data}:\n{cautions}", file=sys.stderr)
    write_json(out, findings.as_json())


if __name__ == "__main__":
    run(main)
