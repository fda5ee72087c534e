"""Coverage and bias in each design of the validation."""

from pathlib import Path

from _job import run

from rctimpute.pipeline.job import Spec
from rctimpute.render.style import save
from rctimpute.render.validation import read_validated
from rctimpute.render.validation_figure import validation_figure


def main(out: list[Path], spec: Spec, validated: Path) -> None:
    titles = {name: design["title"] for name, design in spec["designs"].items()}
    save(validation_figure(read_validated(validated), titles), out)


if __name__ == "__main__":
    run(main)
