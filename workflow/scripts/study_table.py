"""A study's claims with their verdicts, or where it makes none, each method's performance."""

from pathlib import Path

from _job import run

from rctimpute.files import read_frame
from rctimpute.pipeline.job import Spec
from rctimpute.render import simulation_tables as tables
from rctimpute.render.labels import setting_name
from rctimpute.render.table_files import write_tables
from rctimpute.simulation.claims import judge


def main(out: list[Path], spec: Spec, measures: Path) -> None:
    measured = read_frame(measures)
    if spec["claims"]:
        verdicts = judge(measured, spec["claims"])
        write_tables(out, [tables.claims_table(verdicts, "Statements and verdicts.")], verdicts)
        return
    by_setting = [
        tables.performance_table(
            rows, f"{setting_name(levels) or 'The study'}: performance by method.", list(levels)
        )
        for levels, rows in tables.by_setting(measured)
    ]
    write_tables(out, by_setting, tables.printed_numbers(measured))


if __name__ == "__main__":
    run(main)
