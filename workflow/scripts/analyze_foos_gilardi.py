"""Compute Table 4. The published estimate is read only to search for columns that are not set."""

import sys
from dataclasses import replace
from pathlib import Path

import pandas as pd

from rctimpute.files import digest, write_json, write_text
from rctimpute.paper.application import read_experiment, table_4
from rctimpute.paper.column_search import search
from rctimpute.paper.roles import VARIABLES, as_yaml
from rctimpute.pipeline.job import Spec
from rctimpute.spelling import called_by

_SEARCHED = (
    "The columns were found by matching the published complete-case estimate, "
    "so the CCA row is no independent check."
)


def main(spec: Spec, data: Path, published: Path, out: Path, columns: Path) -> None:
    roles = spec["columns"]
    path, frame = read_experiment(data, roles)
    origin = f"downloaded from doi:{spec['doi']}" if data.is_dir() else "a local copy, not verified"
    notes = [f"Data: {path.name} (SHA-256 {digest(path)[:12]}), {origin}."]
    if roles.keys() != VARIABLES.keys():
        roles = search(
            frame, roles, pd.read_csv(published, index_col="method").loc["CCA", "estimate"]
        )
        notes.append(_SEARCHED)
        print(f"{_SEARCHED} For config.yaml:\n{as_yaml(roles)}", file=sys.stderr)
    with called_by("config"):
        findings = table_4(frame, roles, spec["seed"], spec["imputations"])
    write_text(columns, as_yaml(roles))
    write_json(out, replace(findings, notes=[*notes, *findings.notes]).as_json())
