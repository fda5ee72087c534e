"""Compute Table 4. The published estimate is read only to search for columns that are not set."""

import sys
from dataclasses import replace
from pathlib import Path

import pandas as pd
from _job import run

from rctimpute.files import write_json, write_text
from rctimpute.option_names import called_by
from rctimpute.paper.application import identify, provenance, table_4
from rctimpute.paper.roles import as_yaml
from rctimpute.pipeline.job import Spec

_SEARCHED = (
    "The columns were found by matching the published complete-case estimate, "
    "so the CCA row is no independent check."
)


def main(spec: Spec, data: Path, published: Path, out: Path, columns: Path) -> None:
    printed = pd.read_csv(published, index_col="method").loc["CCA"]
    with called_by("config"):
        table, roles = identify(data, spec["columns"], printed["estimate"], printed["se"])
        findings = table_4(table.data, roles, spec["seed"], spec["imputations"])
    notes = [provenance(table, data, spec["doi"])]
    print(*notes, file=sys.stderr)
    if roles != spec["columns"]:
        notes.append(_SEARCHED)
        print(f"{_SEARCHED} For config.yaml:\n{as_yaml(roles)}", file=sys.stderr)
    write_text(columns, as_yaml(roles))
    write_json(out, replace(findings, notes=[*notes, *findings.notes]).as_json())


if __name__ == "__main__":
    run(main)
