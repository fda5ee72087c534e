"""Table 1: the observed covariates of one data set, with "missing" as a level of each."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from rctimpute.counts import Pattern, missing_axes
from rctimpute.simulation.laws import Design
from rctimpute.simulation.population import describe

MISSING = "missing"


def cross_tabulate(full: Mapping[Pattern, Any]) -> pd.Series:
    """From amounts before deletion with axes (x1, x2, ...) to a series indexed by (x1, x2)."""
    levels = next(iter(full.values())).shape[:2]
    table = np.zeros([size + 1 for size in levels])
    for pattern, amounts in full.items():
        seen = amounts.reshape(*levels, -1).sum(axis=(*missing_axes(pattern), 2), keepdims=True)
        place = tuple(slice(-1, None) if missing else slice(-1) for missing in pattern)
        table[place] = seen[..., 0]
    labels = [[*map(str, range(size)), MISSING] for size in levels]
    return pd.Series(table.ravel(), pd.MultiIndex.from_product(labels, names=["x1", "x2"]))


def expected_shares(design: Design) -> pd.Series:
    return cross_tabulate(describe(design).baseline)
