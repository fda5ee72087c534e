"""The tables, figures and documents that each target builds under a config."""

import csv
from collections import Counter
from collections.abc import Collection, Iterable
from pathlib import Path

from rctimpute.errors import plural
from rctimpute.pipeline.departures import departures
from rctimpute.pipeline.lineage import Planned
from rctimpute.pipeline.plan import Plan

SUMMARY, AUDIT = "results/summary.csv", "results/audit.csv"
REPLICATION, EXTENSIONS = "manuscript/replication.pdf", "manuscript/extensions.pdf"
VALIDATED, VALIDATION = "results/validation.csv", "manuscript/validation.pdf"
TRIAL_REPORT = "manuscript/trial_{trial}.pdf"
SIMULATION_REPORT = "manuscript/simulation_{study}.pdf"
DIAGNOSTICS = ("published_against_rebuilt", "lollipop", "zip", "overview")


def tables(names: Iterable[str]) -> list[str]:
    return [f"manuscript/tables/{name}.{kind}" for name in names for kind in ("tex", "csv")]


def figures(names: Iterable[str]) -> list[str]:
    return [f"figures/{name}.{kind}" for name in names for kind in ("pdf", "png")]


def paper_tables(plan: Plan) -> list[str]:
    numbers = ["1"] * plan.has_table_1 + [exhibit.table for exhibit in plan.exhibits]
    return [f"table_{number}" for number in numbers] + ["precision_gain", "conclusions"]


def paper_figures(plan: Plan) -> list[str]:
    return [f"figure_{exhibit.figure}" for exhibit in plan.exhibits] + list(DIAGNOSTICS)


def trial_names(plan: Plan) -> list[str]:
    return [f"trial_{name}" for name in plan.trials]


def applied(plan: Plan) -> list[str]:
    """The exhibits of real data in the replication report."""
    return ["table_4"] * plan.has_application + trial_names(plan)


def trials(plan: Plan) -> list[str]:
    return tables(trial_names(plan)) + figures(trial_names(plan)) + trial_reports(plan)


def trial_reports(plan: Plan) -> list[str]:
    return [TRIAL_REPORT.format(trial=name) for name in plan.trials]


def simulation_reports(plan: Plan) -> list[str]:
    asking = (name for name in plan.own_studies if plan.studies[name].power_analysis)
    return [SIMULATION_REPORT.format(study=name) for name in asking]


def application() -> list[str]:
    return tables(["table_4"]) + figures(["table_4"])


def studies(names: Collection[str]) -> list[str]:
    exhibits = [f"study_{name}" for name in names]
    return tables(exhibits) + figures(exhibits) + summaries(names)


def summaries(names: Iterable[str]) -> list[str]:
    return [f"results/studies/{name}/summary.csv" for name in names]


def extensions(plan: Plan) -> list[str]:
    return [*studies(plan.extensions), EXTENSIONS] if plan.extensions else []


def validation() -> list[str]:
    return [VALIDATED, VALIDATION, *figures(["validation"])]


def every(plan: Plan) -> list[str]:
    return default(plan) + extensions(plan) + validation() * bool(plan.validation)


def default(plan: Plan) -> list[str]:
    built = trials(plan) + studies(plan.own_studies) + application() * plan.has_application
    built += simulation_reports(plan)
    if plan.paper:
        built += [SUMMARY, AUDIT, "results/audit_other.csv", REPLICATION]
        built += summaries([plan.paper.name, *plan.rereadings])
        built += tables(paper_tables(plan)) + figures(paper_figures(plan))
    return built


def closing_lines(plan: Plan, jobs: Collection[Planned]) -> list[str]:
    """Where the results of a run are, given the jobs that its targets rest on."""
    outputs = {path for job in jobs for path in job.outputs}
    absent = {path for path in every(plan) if not Path(path).exists()}
    if due := sum(not (job.is_current and absent.isdisjoint(job.outputs)) for job in jobs):
        return [
            f"The results are not up to date: {plural(due, 'job')} must still run. "
            "Run snakemake again, without --touch, --until or --omit-from."
        ]
    lines = [f"Not run, since `only` matches no setting: {key}" for key in plan.skipped]
    places = (
        REPLICATION,
        EXTENSIONS,
        VALIDATION,
        VALIDATED,
        *trial_reports(plan),
        *simulation_reports(plan),
        SUMMARY,
        "manuscript/tables/",
        "figures/",
        "results/exports/",
    )
    if found := [place for place in places if any(path.startswith(place) for path in outputs)]:
        lines.append(f"Results: {'  '.join(found)}")
    if AUDIT in outputs:
        with Path(AUDIT).open(encoding="utf-8") as file:
            verdicts = Counter(row["verdict"] for row in csv.DictReader(file))
        lines.append(
            f"Of {verdicts.total():,} published cells, {verdicts['agrees']:,} agree, "
            f"{verdicts['explained']} are explained and {verdicts['differs']} differ: {AUDIT}"
        )
        if plan.paper and (changed := departures(plan.paper)):
            lines.append(
                f"That is no test of the paper: the config changes its {', '.join(changed)}."
            )
    if REPLICATION in outputs and not plan.has_application:
        lines.append(
            "Table 4 needs the Foos-Gilardi data. To get it: snakemake --cores 1 foos_gilardi"
        )
    return lines
