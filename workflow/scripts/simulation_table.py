"""The paper's Tables 2, 3 and S1 to S5."""

from pathlib import Path

from _job import run

from rctimpute.files import by_stem, read_frame
from rctimpute.paper.exhibits import BY_TABLE
from rctimpute.render.simulation_tables import performance_table, printed_numbers
from rctimpute.render.table_files import write_tables
from rctimpute.simulation.claims import select


def main(out: list[Path], measures: Path) -> None:
    measured = read_frame(measures)
    for name, paths in by_stem(out).items():
        exhibit = BY_TABLE[name.removeprefix("table_")]
        rows = select(measured, exhibit.where)
        caption = f"Performance of each method under {exhibit.setting}."
        table = performance_table(rows, caption, list(exhibit.where))
        write_tables(paths, [table], printed_numbers(rows))


if __name__ == "__main__":
    run(main)
