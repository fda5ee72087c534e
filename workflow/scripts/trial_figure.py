"""A trial's forest plot."""

from pathlib import Path

from _job import run

from rctimpute.files import read_json
from rctimpute.render.style import save
from rctimpute.render.trial.figures import trial_figure
from rctimpute.trials.findings import Findings


def main(out: list[Path], findings: Path) -> None:
    save(trial_figure(Findings.from_json(read_json(findings))), out)


if __name__ == "__main__":
    run(main)
