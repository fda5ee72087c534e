"""Fetch the Foos-Gilardi data from Dataverse."""

from pathlib import Path

from rctimpute.paper.dataverse import download
from rctimpute.pipeline.job import Spec


def main(spec: Spec, out: Path) -> None:
    download(spec["server"], spec["doi"], out)
