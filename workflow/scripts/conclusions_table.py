"""The paper's conclusions, each with the verdict of the rebuilt results."""

from pathlib import Path

from _job import run

from rctimpute.files import read_frame
from rctimpute.pipeline.job import Spec
from rctimpute.render.simulation_tables import claims_table, true_values
from rctimpute.render.table_files import write_tables
from rctimpute.simulation.claims import judge


def main(out: list[Path], spec: Spec, measures: Path) -> None:
    measured = read_frame(measures)
    verdicts = judge(measured, spec["claims"])
    caption = (
        "The paper's conclusions, in our words and by our criteria, against the rebuilt results."
    )
    write_tables(out, [claims_table(verdicts, caption, true_values(measured))], verdicts)


if __name__ == "__main__":
    run(main)
