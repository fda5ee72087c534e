"""The precision gained by respecting randomization. The CSV has every pair of the config."""

from pathlib import Path

from _job import run

from rctimpute.files import read_frame
from rctimpute.render.simulation_tables import paired_numbers, precision_table
from rctimpute.render.table_files import write_tables


def main(out: list[Path], measures: Path) -> None:
    measured = read_frame(measures)
    write_tables(out, [precision_table(measured)], paired_numbers(measured))


if __name__ == "__main__":
    run(main)
