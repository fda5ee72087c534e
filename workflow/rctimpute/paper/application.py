"""The paper's Table 4: the experiment of Foos and Gilardi."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import pandas as pd

from rctimpute.errors import InputError
from rctimpute.paper import roles as described
from rctimpute.paper.roles import ROWS, VARIABLES, Roles
from rctimpute.reading.formats import read_trial
from rctimpute.trials.analysis import findings_of
from rctimpute.trials.findings import Findings

METHODS = [
    *("MI-R", "MI-NR", "MI-RY", "MI-NRY"),
    *("Mean-R", "Mean-NR", "Mean-NRY", "Reg-R", "Reg-NR", "Reg-NRY", "CCA"),
]


def read_experiment(place: Path, given: Roles) -> tuple[Path, pd.DataFrame]:
    """The file at `place`, or in that folder, that has the paper's number of rows."""
    paths = sorted(p for p in place.iterdir() if p.name[0] != ".") if place.is_dir() else [place]
    fitting, others = [], []
    for path in paths:
        try:
            data = read_trial(path, [role["column"] for role in given.values()])
        except InputError as error:
            others.append(str(error))
            continue
        if len(data) == ROWS:
            fitting.append((path, data))
        else:
            others.append(f"{path} has {len(data):,} rows.")
    if len(fitting) > 1:
        names = ", ".join(str(path) for path, _ in fitting)
        raise InputError(f"{names} each have {ROWS} rows. Name one as foos_gilardi.file.")
    if not fitting:
        raise InputError(
            f"Table 4 is of {ROWS} participants, and no file has that many rows. "
            f"{' '.join(others)} Save the {ROWS} rows as data/foos_gilardi.csv. "
            "Any other trial goes under `trials:`."
        )
    return fitting[0]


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
    return replace(
        findings, notes=notes, warnings=[*_misfits(variables), *findings.warnings], advice={}
    )


def _misfits(variables: pd.DataFrame) -> Iterator[str]:
    for name, variable in VARIABLES.items():
        values = variables[variable]
        if not described.fits_description(name, values.to_numpy()):
            yield (
                f"{variable} is not as the paper describes it: {(values == 1).mean():.1%} ones and "
                f"{values.isna().mean():.1%} missing. Check foos_gilardi.columns.{name}."
            )
