"""Clusters and sites in the imputation models."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy.special import expit

from rctimpute.imputation_models.posterior import Posterior
from rctimpute.imputation_models.predictors import SlotDesign
from support.baselines import analyze_family, outcome, with_holes

WARD = np.repeat(np.arange(24), 25)
EFFECTS = np.random.default_rng(1).permutation(np.linspace(-1.7, 1.7, 24))  # with an SD of 1


def imputed(data, family, terms, column, **options):
    """The imputations of a column, with a row for each unit that lacks it."""
    drawn = analyze_family(data, family, terms, **{"methods": "MI-NRY"} | options).completed()
    wide = drawn.query("`.imp` > 0").pivot(index=".id", columns=".imp", values=column)
    return wide.astype(float).set_axis(data.index)[data[column].isna()]


def test_the_posterior_is_that_of_a_mixed_model():
    rng, ward = np.random.default_rng(1), np.repeat(np.arange(40), 8)
    data = pd.DataFrame({"x": rng.normal(size=320), "t": ward % 2})
    data["y"] = 0.5 * data["x"] + 0.7 * rng.normal(size=40)[ward] + rng.normal(size=320)
    mixed = smf.mixedlm("y ~ x + t", data, groups=ward).fit()
    matrix, y = mixed.model.exog.T, data["y"].to_numpy()
    moving = np.tile(matrix[:, 300:], (1000, 1, 1, 1))
    design = SlotDesign(matrix[None, :, :300], moving, ward[None])
    posterior = Posterior(design, np.ones((1, 320)), np.zeros((1000, 1, 3)), np.zeros(3), True)
    for _ in range(5):
        posterior.draw(lambda x: (y - x, np.ones((1, 320))), rng, mixed.scale)
    drawn = posterior.coefficients[:, 0]
    assert drawn.mean(axis=0) == pytest.approx(mixed.fe_params.to_numpy(), abs=0.03)
    assert drawn.std(axis=0) == pytest.approx(mixed.bse_fe.to_numpy(), rel=0.1)


@pytest.mark.parametrize("family", ["binary", "continuous", "count", "ordinal"])
def test_imputed_outcomes_follow_their_cluster(family):
    rng = np.random.default_rng(1)
    own, x = 1.5 * EFFECTS, rng.normal(size=600)
    data = pd.DataFrame({"ward": WARD, "t": WARD % 2, "x": x} | outcome(family, own[WARD], rng))
    holed = with_holes(data, rng, y=0.3)
    drawn = imputed(holed, family, "x + t", "y", cluster="ward", impute_outcome=True).mean(axis=1)
    deleted = data["y"][drawn.index].groupby(data["ward"]).mean()
    assert drawn.groupby(data["ward"]).mean().corr(deleted) > 0.6


@pytest.mark.parametrize("method", ["MI-RY", "MI-NRY"])
def test_a_cluster_without_a_covariate_gets_an_effect_of_its_own(method):
    rng = np.random.default_rng(1)
    x = EFFECTS[WARD] + rng.normal(size=600)
    data = pd.DataFrame({"ward": WARD, "t": WARD % 2, "y": rng.normal(size=600)})
    data["x"] = np.where(WARD < 4, np.nan, x)
    drawn = imputed(data, "continuous", "x + t", "x", cluster="ward", methods=method)
    # Without one, the means of 25 imputations would have an SD of 0.3.
    assert 0.7 < drawn.groupby(data["ward"]).mean().std(axis=1).mean() < 1.6


@pytest.mark.parametrize("method", ["MI-R", "MI-RY", "MI-NRY"])
@pytest.mark.parametrize("levels", [2, 24])
def test_a_covariate_of_the_cluster_is_imputed_once(method, levels):
    rng = np.random.default_rng(1)
    size = (rng.permutation(24) % levels)[WARD] * 1.0
    data = pd.DataFrame({"ward": WARD, "t": WARD % 2, "x": rng.normal(size=600)})
    data["y"], data["size"] = size / levels + rng.normal(size=600), np.where(WARD < 5, np.nan, size)
    data = with_holes(data, rng, size=0.1, x=0.1)
    drawn = imputed(data, "continuous", "size + x + t", "size", cluster="ward", methods=method)
    assert (drawn.groupby(data["ward"]).nunique() == 1).all().all()
    known = WARD[drawn.index] >= 5
    assert (size[drawn.index[known]] == drawn[known].T).all().all()
    assert (drawn[~known].nunique(axis=1) > 1).any()


def test_many_sites_do_not_inflate_imputed_events():
    rng, gaps = np.random.default_rng(1), []
    for _ in range(6):
        data = pd.DataFrame(rng.normal(size=(400, 3)), columns=["a", "b", "c"])
        data["site"], data["t"] = rng.integers(20, size=400), np.arange(400) % 2
        data["y"] = 1.0 * (rng.random(400) < expit(-2.3 + 0.5 * data["a"]))
        data = with_holes(data, rng, y=0.3)
        options = {"impute_outcome": True, "imputations": 8}
        drawn = imputed(data, "binary", "a + b + c + C(site) + t", "y", **options)
        gaps.append(drawn.to_numpy().mean() - data["y"].mean())
    assert abs(np.mean(gaps)) < 0.02
