"""Write the paper's study where its readers look for it."""

from pathlib import Path

from _job import run

from rctimpute.files import read_frame, write_csv
from rctimpute.simulation.performance import summary


def main(measures: Path, out: Path) -> None:
    write_csv(out, summary(read_frame(measures)))


if __name__ == "__main__":
    run(main)
