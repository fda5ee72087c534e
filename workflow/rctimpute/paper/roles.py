"""Which columns and codes of the Foos-Gilardi file stand for the paper's four variables."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import yaml

from rctimpute.errors import InputError, listing
from rctimpute.reading.labels import find_column
from rctimpute.trials.coding.parse import code

ROWS = 612
MODEL = "y ~ x1 + x2 + t"
VARIABLES = {"outcome": "y", "treatment": "t", "x1": "x1", "x2": "x2"}
COVARIATES = ("x1", "x2")
DESCRIPTIONS = {
    "outcome": "1.5% ones",
    "treatment": "about two thirds ones",
    "x1": "2.3% missing",
    "x2": "26% missing, with its don't-knows",
}
# The paper's rounded percentages as ranges: of ones where there is one, and of missing values.
_ONES = {"outcome": (0.0145, 0.0155), "treatment": (0.60, 0.73)}
_MISSING = {"x1": (0.0225, 0.0235), "x2": (0.2545, 0.2655)}

Role = dict[str, Any]  # column, ones and missing, as in the config
Roles = Mapping[str, Role]


def recode(data: pd.DataFrame, name: str, role: Role) -> np.ndarray:
    """1, 0 or NaN for each row. Every level that is neither a one nor missing is a zero."""
    try:
        column = data.iloc[:, find_column(role["column"], list(data.columns))]
        coded = code(role["column"], column, role.get("missing", []))
        ones = [coded.level(label, "ones") for label in role["ones"]]
        if len(set(ones)) == len(coded.keys):
            raise InputError(f"{listing(role['ones'])} are all of its levels. Leave one out.")
    except InputError as error:
        raise InputError(f"foos_gilardi.columns.{name}: {error}") from error
    return np.where(coded.codes < 0, np.nan, np.isin(coded.codes, ones))


def variables(data: pd.DataFrame, roles: Roles) -> pd.DataFrame:
    return pd.DataFrame({VARIABLES[name]: recode(data, name, roles[name]) for name in VARIABLES})


def misfit(name: str, ones: float, missing: float) -> float:
    """How far these shares of the rows lie outside the paper's description."""
    ranges = (ones, _ONES.get(name, (0, 1))), (missing, _MISSING.get(name, (0, 0)))
    return round(sum(max(least - x, x - most, 0) for x, (least, most) in ranges), 9)


def content(name: str, values: np.ndarray) -> bytes:
    """The same for two copies of a variable, whichever level of a covariate each counts as 1."""
    if name in COVARIATES and 1 in values[~np.isnan(values)][:1]:
        values = 1 - values
    return np.nan_to_num(values, nan=-1).astype(np.int8).tobytes()


def as_yaml(roles: Roles) -> str:
    entry = {"foos_gilardi": {"columns": {name: roles[name] for name in VARIABLES}}}
    return yaml.safe_dump(entry, sort_keys=False, default_flow_style=None, allow_unicode=True)
