"""Imputed outcomes, in trials large enough that one shows a bias."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from support.baselines import analyze_family, by_term, with_holes

OPTIONS = {"methods": "MI-NRY", "impute_outcome": True, "imputations": 8}


@pytest.mark.parametrize(("method", "restriction"), [("MI-RY", "icin"), ("MI-NRY", "mar")])
def test_dropout_by_an_incomplete_covariate_leaves_no_bias(method, restriction):
    rng, t = np.random.default_rng(1), np.arange(30_000) % 2
    x = rng.normal(size=30_000)
    lost = rng.random(30_000) < np.where(t, 0.2, expit(-1 + 3 * x))
    y = np.where(lost, np.nan, 0.8 * x + 0.6 * rng.normal(size=30_000))
    data = with_holes(pd.DataFrame({"x": x.round(2), "t": t, "y": y}), rng, x=0.4)
    options = OPTIONS | {"methods": method, "restrictions": restriction, "imputations": 4}
    found = by_term(analyze_family(data, "continuous", "t + x", **options))
    assert abs(found.loc["t", "estimate"]) < 0.03


def test_an_earlier_count_enters_on_the_log_scale():
    rng, t = np.random.default_rng(1), np.arange(30_000) % 2
    v, y = rng.poisson(rng.gamma(2, 1.5, 30_000), (2, 30_000))
    lost = (t == 0) & (rng.random(30_000) < expit(-3 + 2 * np.log(v + 1)))
    data = pd.DataFrame({"t": t, "v": v, "y": np.where(lost, np.nan, y)})
    found = by_term(analyze_family(data, "count", "t", auxiliary="v", **OPTIONS))
    assert abs(found.loc["t", "estimate"]) < 0.04


def test_outcomes_and_auxiliaries_go_beyond_the_observed_range():
    rng = np.random.default_rng(1)
    x, t = rng.normal(size=400), np.arange(400) % 2
    v, y = np.where(x > 0.7, np.nan, x + 0.2 * rng.normal(size=(2, 400)))
    data = pd.DataFrame({"x": x, "t": t, "v": v, "y": y})
    drawn = analyze_family(data, "continuous", "x + t", auxiliary="v", **OPTIONS).completed()
    far = drawn.query("`.imp` > 0 and x > 1.5")
    for name in "vy":
        assert far[name].astype(float).mean() == pytest.approx(far["x"].mean(), abs=0.15)
        assert far[name].astype(float).mean() > data[name].max()
