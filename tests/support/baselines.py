"""Made-up trials with ordinary baseline tables, whose true coefficients are known."""

import numpy as np
import pandas as pd
from scipy.special import expit

import rctimpute

THIN_MODEL = "y ~ a + b + t + t:b + C(site) + sex + C(age) + C(stage)"
FAMILIES = ("binary", "continuous", "count", "ordinal", "survival")


def with_holes(data, rng, **shares):
    return data.assign(**{x: data[x].mask(rng.random(len(data)) < p) for x, p in shares.items()})


def thin_trial(rng, n=600):
    """Six categorical covariates, and so about one unit in each cell. The true t:b is 1."""
    t, site, sex, age, stage = (rng.integers(size, size=n) for size in (2, 6, 2, 3, 3))
    a = 1 * (rng.random(n) < expit(-0.5 + 0.8 * sex))
    b = 1 * (rng.random(n) < expit(-0.8 + a + 0.3 * age))
    risk = expit(-1.5 + 0.8 * a + 0.9 * b + 0.3 * t + t * b + 0.2 * age + 0.2 * stage)
    y = 1 * (rng.random(n) < risk)
    columns = {"t": t, "site": site, "sex": sex, "age": age, "stage": stage, "a": a, "b": b}
    return pd.DataFrame(columns | {"y": y})


def outcome(family, predictor, rng):
    """Columns whose regression in that family has this linear predictor."""
    n = len(predictor)
    if family == "survival":
        time, censoring = rng.exponential(np.exp(-predictor)), rng.exponential(2, n)
        return {"y": np.minimum(time, censoring).round(3), "event": 1 * (time <= censoring)}
    return {
        "y": {
            "binary": lambda: 1 * (rng.random(n) < expit(predictor)),
            "continuous": lambda: predictor + rng.normal(size=n),
            "count": lambda: rng.poisson(np.exp(predictor)),
            "ordinal": lambda: np.digitize(predictor + rng.logistic(size=n), [-1, 0, 1.5]),
        }[family]()
    }


MIXED_TRUTH = {"x": 0.5, "b": -0.6, "z": 0.3, "t": 0.4, "t:x": 0.3}


def mixed_trial(family, rng, n=300, skewed=False):
    """`x` and `z` are numbers, `b` is binary, and `g` has three levels that do not matter."""
    t, g, z = rng.integers(2, size=n), rng.integers(3, size=n), rng.normal(size=n)
    x = 0.5 * z + np.sqrt(0.75) * rng.normal(size=n)
    b = 1 * (rng.random(n) < expit(0.7 * x))
    if skewed:
        x = (np.exp(0.75 * x) - 1.325) / 1.151
    predictor = 0.5 * x - 0.6 * b + 0.3 * z + 0.4 * t + 0.3 * t * x
    columns = {"t": t, "g": g, "z": z.round(3), "x": x.round(3), "b": b}
    return pd.DataFrame(columns | outcome(family, predictor, rng))


def analyze_family(data, family, terms="x + b + z + g + t + t:x", **options):
    response = "Surv(y, event)" if family == "survival" else "y"
    usual = {"treatment": "t", "family": family, "imputations": 20, "restrictions": "icin"}
    return rctimpute.analyze(data, f"{response} ~ {terms}", **usual | options)


def by_term(analysis, method=None):
    frame = analysis.to_frame()
    return (frame if method is None else frame[frame["method"] == method]).set_index("term")


def distances(analysis, truth, method=None):
    """From the truth, in standard errors."""
    rows = by_term(analysis, method).loc[list(truth)]
    return ((rows["estimate"] - rows.index.map(truth)) / rows["se"]).abs().fillna(np.inf)
