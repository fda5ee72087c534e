"""The rule for the primary row, as docs/choosing.md states it."""

import numpy as np
import pandas as pd
import pytest

from rctimpute.methods.registry import METHODS
from rctimpute.methods.roles import choose_rows
from rctimpute.trials.options import Options
from rctimpute.trials.prepare import prepare

INDICATOR, CCA, RY, NRY = ("Indicator", ""), ("CCA", ""), ("MI-RY", "icin"), ("MI-NRY", "icin")


def choices(model, lost=0, **keywords):
    """`x` and `g` are incomplete, `z` and `h` are not, and `lost` of 200 lack the outcome."""
    rng, place = np.random.default_rng(1), np.arange(200)
    data = pd.DataFrame(rng.normal(size=(200, 3)), columns=["x", "z", "y"])
    data[["t", "g", "h", "died"]] = rng.integers(2, size=(200, 4))
    data["visits"], data["days"] = rng.poisson(2, 200), rng.exponential(size=200)
    data.loc[place % 5 == 0, ["x", "g"]] = np.nan
    data["y"] = data["y"].mask(place < lost)
    options = Options(model, "t", **keywords)
    trial = prepare(data, options)
    rows = [(m, r) for r in options.restrictions for m in options.methods if METHODS[m].multiple]
    rows += [(m, "") for m in options.methods if not METHODS[m].multiple]
    return choose_rows(trial.model, trial.units, rows, int(trial.left_out["outcome"].sum()))


@pytest.mark.parametrize(
    ("model", "keywords", "primary"),
    [
        ("y ~ t + x", {}, {"t": INDICATOR}),
        ("visits ~ t + x", {"family": "count"}, {"t": INDICATOR}),
        ("died ~ t + x", {}, {"t": RY}),
        ("visits ~ t + x", {"family": "ordinal"}, {"t": RY}),
        ("Surv(days, died) ~ t + x", {}, {"t": RY}),
        ("y ~ t * z + x", {}, {"t": INDICATOR, "t:z": INDICATOR}),
        ("y ~ t * (z + x)", {}, {"t": RY, "t:z": RY, "t:x": RY}),
        ("y ~ t * x", {"marginal": True}, {"t": RY, "t:x": RY, "mean difference": INDICATOR}),
        ("y ~ t + x", {"lost": 9}, {"t": INDICATOR}),
        ("y ~ t + x", {"lost": 10}, {"t": NRY}),
        ("y ~ t + x", {"lost": 9, "impute_outcome": True}, {"t": INDICATOR}),
        ("y ~ t + x", {"lost": 10, "impute_outcome": True}, {"t": NRY}),
        ("y ~ t + z", {"lost": 50}, {"t": CCA}),
        ("y ~ t + z", {"lost": 1, "impute_outcome": True}, {"t": NRY}),
        ("died ~ t + x", {"restrictions": ["mar", "icin"]}, {"t": ("MI-RY", "mar")}),
        ("y ~ t + x", {"methods": ["CCA", "MI-NRY"]}, {"t": NRY}),
        ("died ~ t + x", {"methods": ["MI-R", "Mean-NRY", "CCA"]}, {"t": CCA}),
        ("y ~ t + x", {"methods": ["Reg-NRY"]}, {"t": ("Reg-NRY", "")}),
    ],
)
def test_the_primary_row(model, keywords, primary):
    assert {term: c.primary for term, c in choices(model, **keywords).items()} == primary


def test_an_effect_within_levels_is_an_average_if_the_modifier_is_complete():
    assert choices("y ~ t * h + x", modifier="h")["mean difference | h=1"].primary == INDICATOR
    assert choices("y ~ t * g + x", modifier="g")["mean difference | g=1"].primary == RY


def test_a_few_rows_support():
    assert choices("y ~ t + x + g")["t"].supporting == (RY, NRY, CCA)
    conditional = choices("died ~ t + x + g")["t"]
    assert conditional.supporting == (("MI-RY", "mar"), NRY, CCA)
    assert [conditional.role(row) for row in (RY, CCA, INDICATOR)] == [
        "primary",
        "supporting",
        "comparison",
    ]
    assert choices("y ~ t + z")["t"].supporting == ()
