"""The command line. Results go to standard output, and all else to standard error."""

import argparse
import json
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from rctimpute import __version__
from rctimpute.cli.arguments import add_analyze_arguments, analysis_keywords
from rctimpute.cli.init import initialize
from rctimpute.errors import InputError, RctimputeError
from rctimpute.spelling import called_by

_PICTURES = (".pdf", ".png", ".svg")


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
            with called_by("flag"):
                _analyze(arguments)
    except RctimputeError as error:
        print(f"Error: {error}", file=sys.stderr)
        return 1
    except BrokenPipeError:  # The reader, such as `head`, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    return 0


def _analyze(arguments: argparse.Namespace) -> None:
    # Imported here so that --help answers at once.
    from rctimpute.api import analyze
    from rctimpute.files import write_csv
    from rctimpute.render import trial_tables
    from rctimpute.trials.findings import run_name
    from rctimpute.trials.options import Options

    keywords = analysis_keywords(arguments)
    options = Options.from_keywords(keywords)
    _check_outputs(arguments, len(options.methods))
    analysis = analyze(arguments.file, sheet=arguments.sheet, **keywords)
    findings = analysis._findings
    print(trial_tables.preamble(findings), file=sys.stderr, flush=True)
    text = _formatted(findings, arguments.format)
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding), end="", flush=True)
    if cautions := trial_tables.cautions_text(findings):
        print(f"\n{cautions}", end="", file=sys.stderr)
    try:
        if arguments.completed:
            write_csv(arguments.completed, analysis.completed(), missing="NA")
            drawn = run_name(*findings.estimates.iloc[0][["method", "restriction"]])
            print(
                f"Wrote the data sets of {drawn} to {arguments.completed}. R orders levels "
                "alphabetically: relevel to match the arm, event and references above.",
                file=sys.stderr,
            )
        if arguments.plot:
            from rctimpute.render.style import save

            save(analysis.plot(), [arguments.plot])
    except OSError as error:
        raise InputError(f"Cannot write the output ({error}). Name another place.") from error


def _check_outputs(arguments: argparse.Namespace, methods: int) -> None:
    if arguments.completed and methods > 1:
        raise InputError("--completed writes one method's data sets. Give --method just once.")
    if arguments.completed and arguments.completed.suffix.lower() != ".csv":
        raise InputError(f"--completed writes CSV, so end {arguments.completed} in .csv.")
    if arguments.plot and arguments.plot.suffix.lower() not in _PICTURES:
        raise InputError(f"--plot cannot write {arguments.plot}. End it in {', '.join(_PICTURES)}.")
    for path in filter(None, (arguments.completed, arguments.plot)):
        if path.exists() and arguments.file.exists() and path.samefile(arguments.file):
            raise InputError(f"{path} is the trial's own file. Name another for the output.")


def _formatted(findings: Any, kind: str) -> str:
    from rctimpute.files import csv_text
    from rctimpute.render import formats, trial_tables

    if kind == "csv":
        return csv_text(findings.estimates)
    if kind == "json":
        return json.dumps(findings.as_json(), indent=1, allow_nan=False) + "\n"
    if kind == "latex":
        return formats.to_latex_file(trial_tables.printed_tables(findings), "trial")
    return trial_tables.results_text(findings)
