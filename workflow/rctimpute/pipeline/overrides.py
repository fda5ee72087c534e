"""A check of `--config` and `--configfile`, which `./run` makes before it starts Snakemake.

Snakemake reads both before the Snakefile. It answers `--config n=500` with a traceback, and a
fault in a file with neither the file's name nor the line.
"""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from snakemake.exceptions import WorkflowError

from rctimpute.pipeline.config_files import check_files
from rctimpute.pipeline.schema import config_schema, no_such_key


def check_overrides(arguments: Sequence[str]) -> None:
    parser = argparse.ArgumentParser(prog="snakemake", add_help=False, allow_abbrev=False)
    parser.add_argument("--config", "-C", nargs="*", default=[])
    parser.add_argument("--configfile", "--configfiles", nargs="+", type=Path, default=[])
    given, _ = parser.parse_known_args(arguments)
    known = config_schema()["properties"]
    for entry in given.config:
        name, equals, _ = entry.partition("=")
        if not equals:
            raise WorkflowError(f"--config {entry}: write KEY=VALUE, and targets before --config.")
        if name not in known:
            raise WorkflowError(f"--config {no_such_key([], name, known)}")
    for path in given.configfile:
        if not path.is_file():
            raise WorkflowError(f"--configfile {path}: no such file. Put targets before the flag.")
    check_files(given.configfile)


if __name__ == "__main__":
    try:
        check_overrides(sys.argv[1:])
    except WorkflowError as error:
        sys.exit(f"The config is refused.\n{error}")
