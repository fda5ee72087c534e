import numpy as np
import pandas as pd
import pytest

import rctimpute
from rctimpute.estimation.diagnostics import convergence
from rctimpute.estimation.pooling import pool

# Within = 0.5, between = 1, so total = 0.5 + 4/3 = 11/6, of which 8/11 is due to missing values.
ESTIMATES, VARIANCES = np.array([1.0, 2, 3]), np.array([0.4, 0.5, 0.6])


def test_rubins_rules_by_hand():
    pooled = pool(ESTIMATES, VARIANCES)
    assert (pooled.estimate, pooled.se**2, pooled.df) == pytest.approx((2, 11 / 6, 121 / 32))
    assert pooled.fmi == pytest.approx((8 / 3 + 2 / (121 / 32 + 3)) / (8 / 3 + 1))


def test_barnard_rubin_by_hand():
    observed = 11 / 13 * 10 * 3 / 11
    assert pool(ESTIMATES, VARIANCES, np.array(10)).df == pytest.approx(
        1 / (32 / 121 + 1 / observed)
    )


def test_imputations_that_all_agree():
    same = np.full(3, 0.1)
    assert (pool(same, VARIANCES).df, pool(same, VARIANCES).fmi) == (np.inf, 0)
    assert pool(same, VARIANCES, np.array(10)).df == pytest.approx(110 / 13)


def test_effective_sample_size_of_an_autoregression():
    draws = np.random.default_rng(1).normal(size=(20_000, 4))
    for sweep in range(1, len(draws)):
        draws[sweep] += 0.8 * draws[sweep - 1]
    r_hat, ess = convergence(draws)
    assert r_hat < 1.01
    assert ess == pytest.approx(draws.size * 0.2 / 1.8, rel=0.1)
    assert convergence(draws + [0, 0, 0, 3])[0] > 1.2


def test_a_pooled_robust_interval_has_about_bell_and_mccaffreys_degrees_of_freedom():
    """One value of a useless covariate is missing, so the imputations hardly differ."""
    rng = np.random.default_rng(1)
    t, x, (z, y) = np.arange(300) % 2, rng.lognormal(size=300), rng.normal(size=(2, 300))
    data = pd.DataFrame({"t": t, "x": x, "z": np.r_[np.nan, z[1:]], "y": y})
    found = rctimpute.analyze(data, "y ~ t * x + z", treatment="t", methods="MI-NRY").to_frame()
    design = np.column_stack([np.ones(300), t, x, z, t * x])
    residual_maker = np.eye(300) - design @ np.linalg.pinv(design)
    spread = residual_maker * np.linalg.pinv(design)[-1] / np.sqrt(np.diag(residual_maker))
    values = np.linalg.eigvalsh(spread.T @ spread)
    exact = values.sum() ** 2 / (values**2).sum()
    assert exact < 30
    assert found.query("term == 't:x'")["df"].iloc[0] == pytest.approx(exact, rel=0.2)
