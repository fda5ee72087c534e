"""The command line. Results go to standard output, and all else to standard error."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from rctimpute import __version__
from rctimpute.cli.arguments import add_analyze_arguments, add_simulate_arguments
from rctimpute.cli.init import initialize
from rctimpute.errors import RctimputeError
from rctimpute.option_names import called_by


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="rctimpute", description="Missing baseline covariates in randomized experiments."
    )
    parser.add_argument("--version", action="version", version=f"rctimpute {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    init = commands.add_parser("init", help="copy the workflow into a new folder")
    init.add_argument("directory", type=Path, metavar="DIR")
    analyze = commands.add_parser(
        "analyze", help="apply the methods to a trial", allow_abbrev=False
    )
    add_analyze_arguments(analyze)
    simulate = commands.add_parser(
        "simulate",
        help="find each method's power, from a pilot or blinded data",
        allow_abbrev=False,
    )
    add_simulate_arguments(simulate)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    arguments = build_parser().parse_args(argv)
    try:
        if arguments.command == "init":
            initialize(arguments.directory)
            print(
                f"Now go into {arguments.directory} and run: snakemake --cores 8", file=sys.stderr
            )
        else:
            # Imported here so that --help answers at once.
            command = import_module(f"rctimpute.cli.{arguments.command}")
            with called_by("flag"):
                command.run(arguments)
    except RctimputeError as error:
        print(f"Error: {error}", file=sys.stderr)
        return 1
    except BrokenPipeError:  # The reader, such as `head`, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    return 0
