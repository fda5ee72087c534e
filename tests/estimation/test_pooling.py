import numpy as np
import pytest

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
