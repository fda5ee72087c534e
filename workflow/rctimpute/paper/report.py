"""The variables and tables from which the replication report's prose is generated."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from rctimpute.paper import audit, audit_other
from rctimpute.render.formats import to_typst_data
from rctimpute.render.labels import MEASURES
from rctimpute.render.simulation_tables import randomization_gains, with_error
from rctimpute.render.table import Section, Table, number

_VERDICTS = ("agrees", "explained", "differs")
_NUMBERS = dict.fromkeys(("published", "rebuilt", "tolerance"), float)
_OTHER_MEASURES = {
    "count": "Count",
    "chi_squared": "Chi-squared",
    "estimate": "Estimate",
    "ci_low": "Lower limit",
    "ci_high": "Upper limit",
}


def variables(measures: pd.DataFrame, record: Mapping[str, Any]) -> dict[str, Any]:
    cells = pd.DataFrame(record["cells"], columns=["table", *audit.COLUMNS, "cause"]).astype(
        _NUMBERS
    )
    other = pd.DataFrame(record["other"], columns=audit_other.COLUMNS).astype(_NUMBERS)
    tables = {
        "verdicts": _verdicts_table(cells),
        "evidence": _evidence_table(record["evidence"]),
        "differing": _cells_table(cells[cells["verdict"] == "differs"], "Cells that differ."),
        "conflicts": _conflicts_table(cells),
        "other": _other_table(other),
    }
    return {
        "audit": {verdict: int((cells["verdict"] == verdict).sum()) for verdict in _VERDICTS}
        | {
            "published": record["published"],
            "compared": len(cells),
            "by_chance": number(record["expected_by_chance"], 1),
            "standard_errors": audit.STANDARD_ERRORS,
            "relative": f"{audit.RELATIVE:.0%}",
            "level": audit.EVIDENCE,
            "causes": _causes(cells),
            "evidence": record["evidence"],
            "refit": record["refit"] | {"largest": _power_of_ten(record["refit"]["largest"])},
            "other": [
                {
                    "source": source,
                    "all": len(rows),
                    "agrees": int((rows["verdict"] == "agrees").sum()),
                }
                for source, rows in other.groupby("source", sort=False)
            ],
            "fit": next(iter(other.loc[other["measure"] == "chi_squared", "reason"]), None),
            "tables": {name: to_typst_data(table) for name, table in tables.items()},
        },
        "gains": _gains(measures),
        "failures": _failures(measures),
    }


def _power_of_ten(value: float) -> dict[str, Any]:
    digits, _, exponent = f"{value:.1e}".partition("e")
    return {"digits": digits, "exponent": int(exponent)}


def _causes(cells: pd.DataFrame) -> list[dict[str, Any]]:
    return [
        {
            "cause": cause,
            "is_conflict": cause == audit.SE_CONFLICT,
            "cells": len(rows),
            "tables": list(rows["table"].unique()),
            "methods": list(rows["method"].unique()),
        }
        for cause, rows in cells[cells["verdict"] == "explained"].groupby("cause")
    ]


def _gains(measures: pd.DataFrame) -> list[dict[str, Any]]:
    found = []
    for pair, rows in randomization_gains(measures).dropna().groupby("method", sort=False):
        least, most = (
            rows.loc[index] for index in (rows["value"].idxmin(), rows["value"].idxmax())
        )
        found.append(
            {
                "pair": pair,
                "results": len(rows),
                "median": number(rows["value"].median(), 1),
                "least": with_error(least["value"], least["mcse"], "precision_gain"),
                "most": with_error(most["value"], most["mcse"], "precision_gain"),
                "gains": int((rows["value"] > audit.STANDARD_ERRORS * rows["mcse"]).sum()),
                "losses": int((rows["value"] < -audit.STANDARD_ERRORS * rows["mcse"]).sum()),
            }
        )
    return found


def _failures(measures: pd.DataFrame) -> dict[str, int]:
    rows = measures[measures["measure"] == "bias"].drop_duplicates(audit.KEYS[:-1])
    failed = int(rows["n_failed"].sum())
    return {"failed": failed, "all": failed + int(rows["n_used"].sum())}


def _verdicts_table(cells: pd.DataFrame) -> Table:
    def row(label: str, rows: pd.DataFrame) -> list[str]:
        return [label, f"{len(rows):,}", *(f"{(rows['verdict'] == v).sum():,}" for v in _VERDICTS)]

    by_table = [row(f"Table {name}", rows) for name, rows in cells.groupby("table", sort=False)]
    sections = [Section("", by_table), Section("", [row("All", cells)])]
    return Table("The audit's verdicts.", ["", "Cells", "Agree", "Explained", "Differ"], sections)


def _evidence_table(evidence: list[dict[str, Any]]) -> Table:
    sections: dict[str, list[list[str]]] = {}
    for block in evidence:
        counts = [str(block[key]) for key in ("cells", "stated", "reread")]
        row = [block["mechanism"].upper(), block["family"], *counts]
        sections.setdefault(block["rereading"], []).append(
            [*row, "yes" if block["fits_better"] else "no"]
        )
    return Table(
        "How many published cells agree with the main study, and with other readings of the paper.",
        [
            "Mechanism",
            "Methods",
            "Cells",
            "Agree with the\nmain study",
            "Agree with the\nrereading",
            "Rereading\nfits better",
        ],
        [Section(f"Rereading: {text}", rows) for text, rows in sections.items()],
        text_columns=2,
    )


def _place(cell: Mapping[Any, Any]) -> list[str]:
    return [cell["table"], cell["association"], cell["method"], cell["coefficient"]]


_PLACE = ["Table", "Association", "Method", "Coefficient"]


def _cells_table(cells: pd.DataFrame, caption: str) -> Table:
    body = [
        [*_place(cell), MEASURES[cell["measure"]], *(number(cell[name]) for name in _NUMBERS)]
        for cell in cells.to_dict("records")
    ]
    header = [*_PLACE, "Measure", "Published", "Rebuilt", "Tolerance"]
    return Table(caption, header, [Section("", body)], text_columns=5)


def _conflicts_table(cells: pd.DataFrame) -> Table:
    errors = audit.standard_errors(cells)
    body = [
        [*_place(c), *(number(c[name]) for name in ("published", "length", "implied", "rebuilt"))]
        for c in errors[errors["cause"] == audit.SE_CONFLICT].to_dict("records")
    ]
    header = [
        *_PLACE,
        "Printed\nSE",
        "Printed\nlength",
        f"Length\n/ {audit.LENGTH_PER_SE}",
        "Rebuilt\nSE",
    ]
    caption = "Printed standard errors that conflict with the interval length beside them."
    return Table(caption, header, [Section("", body)], text_columns=4)


def _other_table(other: pd.DataFrame) -> Table:
    sections = []
    for source, rows in other.groupby("source", sort=False):
        digits = 1 if source == "Table 1" else 3
        body = [
            [
                row["item"],
                (MEASURES | _OTHER_MEASURES)[row["measure"]],
                *(number(row[name], digits) for name in _NUMBERS),
                row["verdict"],
            ]
            for row in rows.to_dict("records")
        ]
        sections.append(Section("Quoted in the text" if source == "text" else str(source), body))
    return Table(
        "The published numbers outside the simulation tables.",
        ["Item", "Measure", "Published", "Rebuilt", "Tolerance", "Verdict"],
        sections,
        text_columns=2,
        notes=[
            "Where the text names no scenario, we take it to mean the first. "
            "For Table 1, the rebuilt value is the expectation under the design."
        ],
    )
