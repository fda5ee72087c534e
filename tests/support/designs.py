"""Small designs, and large trials drawn from them."""

import numpy as np
import pandas as pd

from rctimpute.pipeline.studies import DEFAULTS
from rctimpute.simulation.estimands import Analyst
from rctimpute.simulation.on_units.population import Population
from rctimpute.simulation.on_units.truth import true_values

NORMAL = {"mean": 0, "sd": 1}
BASE = DEFAULTS | {"covariates": {"x1": NORMAL}, "outcome": {"t": 0.3}, "model": "y ~ t"}


def drawn(design, n, seed=1):
    """A trial before deletion. `d_NAME` is 1 where NAME is missing."""
    trial = Population(BASE | {"n": n} | design).draw(n, np.random.default_rng(seed))
    flags = {f"d_{name}": 1 * np.isnan(trial.seen(name)) for name in trial.values}
    return pd.DataFrame(trial.values | flags)


def truth_of(design):
    analyst = Analyst(BASE | design)
    return dict(zip(analyst.model.quantities, true_values(analyst), strict=True))


def assert_near(estimates, errors, expected):
    assert np.max(errors) < 0.1
    assert np.abs((np.asarray(estimates) - expected) / errors).max() < 3.5
