"""`rctimpute simulate`: what it prints, and the files that it writes."""

import argparse
import shlex
import sys
import warnings

from rctimpute.cli.analyze import show
from rctimpute.cli.arguments import settle
from rctimpute.errors import InputError
from rctimpute.files import csv_text
from rctimpute.planning import Request, from_project
from rctimpute.render.destination import check_destination
from rctimpute.render.formats import wrap


def run(arguments: argparse.Namespace) -> None:
    keywords, cautions = settle(arguments)
    layout, report, config = (keywords.pop(key, None) for key in ("format", "report", "config"))
    if config and (report or layout):
        raise InputError("--config writes the study and does not run it. Give it no other output.")
    if report:
        check_destination(report, "--report", [".pdf"], arguments.file)
    if config:
        check_destination(config, "--config", [".yaml", ".yml"], arguments.file)
        if config.exists():
            raise InputError(f"--config would replace {config}. Delete it, or name a new file.")
    request = Request(arguments.file, **keywords)
    read = request.source.trial.warnings
    _say(request.notes, cautions + read)
    if config:
        name = request.write_config(config)
        print(
            f"Wrote the study {name}. In the project's folder, run:\n  snakemake --configfile "
            f"{shlex.quote(str(from_project(config)))} --cores 8 manuscript/simulation_{name}.pdf",
            file=sys.stderr,
        )
        return
    simulation = request.run()
    _say([simulation.notes[-1], ""], [])
    show(csv_text(simulation.to_frame()) if layout == "csv" else simulation._outlook.text())
    _say([], simulation.warnings[len(read) :])
    if report:
        with warnings.catch_warnings(record=True) as notices:
            simulation.report(report)
        _say([], [str(notice.message) for notice in notices])


def _say(notes: list[str], cautions: list[str]) -> None:
    for text in (*notes, *(f"Warning: {caution}" for caution in cautions)):
        print(wrap(text, "  "), file=sys.stderr, flush=True)
