"""Fetch the Foos-Gilardi data from Dataverse."""

from pathlib import Path

from _job import run

from rctimpute.paper.dataverse import download
from rctimpute.pipeline.job import Spec


def main(spec: Spec, out: Path) -> None:
    download(spec["server"], spec["doi"], out)


if __name__ == "__main__":
    run(main)
