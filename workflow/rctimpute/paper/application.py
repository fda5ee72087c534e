"""The paper's Table 4: the experiment of Foos and Gilardi."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import pandas as pd

from rctimpute.errors import InputError, plural
from rctimpute.paper import deposit
from rctimpute.paper import roles as described
from rctimpute.paper.column_search import search
from rctimpute.paper.deposit import Found
from rctimpute.paper.roles import ROWS, VARIABLES, Roles, content
from rctimpute.trials.analysis import findings_of
from rctimpute.trials.findings import Findings

METHODS = [
    *("MI-R", "MI-NR", "MI-RY", "MI-NRY"),
    *("Mean-R", "Mean-NR", "Mean-NRY", "Reg-R", "Reg-NR", "Reg-NRY", "CCA"),
]


def _tables_of_its_size(place: Path, given: Roles) -> list[Found]:
    """The tables in a file, an archive or a folder that have the paper's number of rows."""
    fitting, others = [], []
    for table in deposit.tables(place, [role["column"] for role in given.values()]):
        if isinstance(table, str):
            others.append(table)
        elif len(table.data) == ROWS:
            fitting.append(table)
        else:
            others.append(f"{table.name} has {plural(len(table.data), 'row')}.")
    if not fitting:
        lines = [f"Table 4 is of {ROWS} participants, and nothing in {place} has that many rows."]
        remedy = f"Save the {ROWS} rows as data/foos_gilardi.csv. Other trials go under `trials:`."
        raise InputError("\n".join([*lines, *others, remedy]))
    return fitting


def identify(place: Path, given: Roles, estimate: float, se: float) -> tuple[Found, Roles]:
    """The experiment and its columns. A deposit may hold it in several formats."""
    versions: dict[tuple[bytes, ...], tuple[Found, Roles]] = {}
    failures = []
    # If none will do, the widest table's reason is the likeliest to help.
    for table in sorted(_tables_of_its_size(place, given), key=lambda t: -len(t.data.columns)):
        try:
            complete = given.keys() == VARIABLES.keys()
            roles = given if complete else search(table.data, given, estimate, se)
            contents = (content(n, described.recode(table.data, n, roles[n])) for n in VARIABLES)
            versions.setdefault(tuple(contents), (table, roles))
        except InputError as error:
            failures.append(f"In {table.name}: {error}")
    if len(versions) > 1:
        names = " and ".join(table.name for table, _ in versions.values())
        raise InputError(f"{names} differ, and each fits. Name one as foos_gilardi.file.")
    if not versions:
        raise InputError(failures[0])
    return next(iter(versions.values()))


def provenance(table: Found, place: Path, doi: str) -> str:
    receipt = deposit.Receipt.of(place)
    if receipt.doi not in ("", doi):
        raise InputError(
            f"{place} holds doi:{receipt.doi}, but foos_gilardi.doi is {doi}. "
            "Delete the folder to download that one."
        )
    origin = f"downloaded from doi:{doi}" if place.is_dir() else "a local copy, not verified"
    if original := receipt.converted.get(table.name):
        origin += f" as the server's conversion of {original}, which has no checksum to verify"
    return f"Data: {table.name} (SHA-256 {table.digest[:12]}), {origin}."


def table_4(data: pd.DataFrame, roles: Roles, seed: int, imputations: int) -> Findings:
    variables = described.variables(data, roles)
    findings = findings_of(
        variables,
        model=described.MODEL,
        treatment="t",
        methods=METHODS,
        restrictions=["icin", "mar-onestep"],
        imputation_model="saturated",
        degrees_of_freedom="rubin",
        imputations=imputations,
        seed=seed,
    )
    codings = "; ".join(
        f"{variable} is 1 where {roles[name]['column']} is "
        f"{' or '.join(map(str, roles[name]['ones']))}"
        for name, variable in VARIABLES.items()
    )
    notes = [
        findings.notes[0],
        f"Coding: {codings}.",
        "MI-RY is pooled like the other MI methods; the published rows look like posterior "
        "quantiles, under a prior that the paper does not give.",
    ]
    warnings = [*_misfits(variables), *findings.warnings]
    if any("`" in warning for warning in warnings):
        warnings.append("Table 4 keeps the paper's options. Others can be set under `trials:`.")
    return replace(findings, notes=notes, warnings=warnings, primary={})


def _misfits(variables: pd.DataFrame) -> Iterator[str]:
    for name, variable in VARIABLES.items():
        ones, missing = (variables[variable] == 1).mean(), variables[variable].isna().mean()
        if described.misfit(name, ones, missing):
            yield (
                f"{variable} is not as the paper describes it: {ones:.1%} ones and "
                f"{missing:.1%} missing. Check foos_gilardi.columns.{name}."
            )
