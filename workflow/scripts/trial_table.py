"""A trial's estimates of the treatment's effect, arranged like the paper's Table 4."""

from dataclasses import replace
from pathlib import Path

from _job import run

from rctimpute.files import read_json
from rctimpute.pipeline.job import Spec
from rctimpute.render.table_files import write_tables
from rctimpute.render.trial.tables import printed_tables
from rctimpute.trials.findings import Findings


def main(out: list[Path], spec: Spec, findings: Path) -> None:
    found = Findings.from_json(read_json(findings))
    tables = [replace(t, caption=f"{spec['title']}. {t.caption}") for t in printed_tables(found)]
    write_tables(out, tables, found.estimates[found.estimates["term"].isin(found.effects)])


if __name__ == "__main__":
    run(main)
