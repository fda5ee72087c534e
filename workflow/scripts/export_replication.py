"""Draw one simulated replication again, and write it as a CSV with a row per unit."""

from pathlib import Path

from _job import run

from rctimpute.files import write_csv
from rctimpute.pipeline.job import Spec
from rctimpute.simulation.export import as_rows
from rctimpute.simulation.on_units.trials import Trials


def main(spec: Spec, replication: int, out: Path) -> None:
    design = spec["design"]
    trial = Trials(design, spec["seeds"], spec["layout"]).replication(replication - 1)
    write_csv(out, as_rows(trial, design))


if __name__ == "__main__":
    run(main)
