"""A study's claims with their verdicts, or where it makes none, each method's performance."""

from pathlib import Path

from _job import run

from rctimpute.files import read_frame
from rctimpute.pipeline.job import Spec
from rctimpute.render import simulation_tables as tables
from rctimpute.render.table_files import write_tables
from rctimpute.simulation.claims import judge


def main(out: list[Path], spec: Spec, measures: Path) -> None:
    measured = read_frame(measures)
    if spec["claims"]:
        verdicts = judge(measured, spec["claims"])
        table = tables.claims_table(
            verdicts, "Statements and verdicts.", tables.true_values(measured)
        )
        write_tables(out, [table], verdicts)
    else:
        write_tables(out, [tables.study_table(measured)], tables.study_numbers(measured))


if __name__ == "__main__":
    run(main)
