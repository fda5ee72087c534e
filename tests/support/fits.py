"""Fits on units straight from arrays, without the reading and coding of a trial."""

import numpy as np
import pandas as pd

from rctimpute.estimation.design import build_model
from rctimpute.estimation.formula import parse
from rctimpute.estimation.intervals import Inference
from rctimpute.estimation.on_units import estimate
from rctimpute.units import Column, Filled, Units


def as_filled(outcome, terms, t, clusters=None, marginal=False, **covariates):
    """Whole numbers are categories, and NaN is missing."""
    columns = tuple(
        Column(name, x, tuple(map(str, range(x.max() + 1))), named_by_level=True)
        if x.dtype.kind == "i"
        else Column.of_numbers(name, x)
        for name, x in covariates.items()
    )
    units = Units(columns, Column("t", np.asarray(t), ("0", "1")), outcome, clusters=clusters)
    model = build_model(parse(f"y ~ {terms}").terms, units.variables, outcome.family, marginal)
    return Filled(units, model)


def table(filled, **inference):
    found = vars(estimate(filled, Inference(**inference)))
    return pd.DataFrame({key: each[:, 0] for key, each in found.items()}, filled.model.quantities)
