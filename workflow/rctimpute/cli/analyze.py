"""`rctimpute analyze`: what it prints, and the files that it writes."""

import argparse
import json
import sys

from rctimpute.api import analyze
from rctimpute.cli.arguments import analysis_keywords
from rctimpute.errors import InputError, MethodError
from rctimpute.files import csv_text, write_csv
from rctimpute.render import formats, trial_tables
from rctimpute.trials.findings import Findings, run_name
from rctimpute.trials.options import Options

_PICTURES = (".pdf", ".png", ".svg")


def run(arguments: argparse.Namespace) -> None:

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
    if not findings.has_effect:
        raise MethodError("No method gave a finite estimate of the treatment's effect. See above.")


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


def _formatted(findings: Findings, kind: str) -> str:

    if kind == "csv":
        return csv_text(findings.estimates)
    if kind == "json":
        shown = {key: value for key, value in findings.as_json().items() if key != "background"}
        return json.dumps(shown, indent=1, allow_nan=False) + "\n"
    if kind == "latex":
        return formats.to_latex_file(trial_tables.printed_tables(findings), "trial")
    return trial_tables.results_text(findings)
