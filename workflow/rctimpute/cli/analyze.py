"""`rctimpute analyze`: what it prints, and the files that it writes."""

import argparse
import json
import sys
from collections.abc import Iterator
from pathlib import Path

from rctimpute.api import analyze
from rctimpute.cli.arguments import settle
from rctimpute.errors import InputError, MethodError, listing
from rctimpute.files import csv_text, write_data
from rctimpute.render import formats
from rctimpute.render.destination import check_destination, writing
from rctimpute.render.trial import tables as trial_tables
from rctimpute.trials.findings import Findings, run_name
from rctimpute.trials.options import Options

_OUTPUTS = {"completed": [".csv"], "plot": [".pdf", ".png", ".svg"], "report": [".pdf"]}


def run(arguments: argparse.Namespace) -> None:
    keywords, overruled = settle(arguments)
    layout = keywords.pop("format", "table")
    outputs = {key: keywords.pop(key) for key in _OUTPUTS if key in keywords}
    _check_outputs(outputs, arguments.file, len(Options.from_keywords(keywords).methods))
    analysis = analyze(arguments.file, **keywords)
    findings = analysis._findings
    findings.warnings[:0] = overruled
    print(trial_tables.preamble(findings), file=sys.stderr, flush=True)
    show(_formatted(findings, layout))
    if cautions := trial_tables.cautions_text(findings):
        print(f"\n{cautions}", end="", file=sys.stderr)
    with writing():
        if path := outputs.get("completed"):
            formulas = write_data(path, analysis.completed())
            drawn = run_name(*findings.estimates.iloc[0][["method", "restriction"]])
            print(
                f"Wrote the data sets of {drawn} to {path}. R orders levels "
                "alphabetically: relevel to match the arm, event and references above.",
                file=sys.stderr,
            )
            if formulas:
                changed = "Cells that a spreadsheet would run now start with a '"
                print(f"Warning: {changed}: {listing(formulas, 4)}.", file=sys.stderr)
        for notice in filter(None, dict.fromkeys(_draw(findings, outputs))):
            print(formats.wrap(f"Warning: {notice}", "  "), file=sys.stderr)
    if not findings.has_effect:
        raise MethodError("No method gave a finite estimate of the treatment's effect. See above.")


def show(text: str) -> None:
    """Print results, with an escape for each character that the terminal lacks."""
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding), end="", flush=True)


def _draw(findings: Findings, outputs: dict[str, Path]) -> Iterator[str]:
    """Writes the plot and the report, and yields their notices. matplotlib is slow to import."""
    if "plot" in outputs:
        from rctimpute.render import style
        from rctimpute.render.trial import figures as trial_figures

        style.save(trial_figures.trial_figure(findings), [outputs["plot"]])
        yield trial_figures.figure_lettering(findings).notice
    if "report" in outputs:
        from rctimpute.render.trial.report.document import write_report

        yield write_report(findings, outputs["report"])


def _check_outputs(outputs: dict[str, Path], file: Path, methods: int) -> None:
    if "completed" in outputs and methods > 1:
        raise InputError(
            "--completed writes one method's data sets. Give --method just once, as in "
            "--method MI-NRY."
        )
    for key, path in outputs.items():
        check_destination(path, f"--{key}", _OUTPUTS[key], file)
    if len({path.resolve() for path in outputs.values()}) < len(outputs):
        raise InputError(
            f"--plot and --report both name {outputs['plot']}. Give each its own file."
        )


def _formatted(findings: Findings, kind: str) -> str:
    if kind == "csv":
        return csv_text(findings.estimates)
    if kind == "json":
        shown = {key: value for key, value in findings.as_json().items() if key != "summary"}
        return json.dumps(shown, indent=1, allow_nan=False) + "\n"
    if kind == "latex":
        return formats.to_latex_file(trial_tables.printed_tables(findings), "trial")
    return trial_tables.results_text(findings)
