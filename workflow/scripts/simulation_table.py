"""One of the paper's Tables 2, 3 and S1 to S5."""

from pathlib import Path

from rctimpute.files import read_frame
from rctimpute.paper.exhibits import BY_TABLE
from rctimpute.render.simulation_tables import performance_table, printed_numbers
from rctimpute.render.table_files import write_tables
from rctimpute.simulation.claims import select


def main(out: list[Path], number: str, measures: Path) -> None:
    exhibit = BY_TABLE[number]
    rows = select(read_frame(measures), exhibit.where)
    caption = f"Performance of each method under {exhibit.setting}."
    write_tables(
        out, [performance_table(rows, caption, list(exhibit.where))], printed_numbers(rows)
    )
