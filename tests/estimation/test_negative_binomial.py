"""Negative binomial regression, against statsmodels."""

from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import optimize, stats

from rctimpute.units import Outcome
from support.fits import as_filled, table

RNG = np.random.default_rng(1)
N = 200
T, X, OFFSET = np.arange(N) % 2, RNG.normal(size=N), RNG.uniform(-1, 1, N)
MATRIX = np.column_stack([np.ones(N), T, X])


def counts(typical=3, alpha=0.6):
    rng, mean = np.random.default_rng(2), typical * np.exp(0.4 * X - 0.3 * T + OFFSET)
    return 1.0 * rng.poisson(rng.gamma(1 / alpha, alpha * mean))


def filled(y, family="negative-binomial", **options):
    return as_filled(Outcome(family, y, offset=OFFSET), "t + x", T, x=X, **options)


def glm(y, matrix=MATRIX, offset=OFFSET):
    """The fit at the α whose likelihood is highest."""

    def at(log_alpha):
        family = sm.families.NegativeBinomial(alpha=np.exp(log_alpha))
        return sm.GLM(y, matrix, family=family, offset=offset).fit(tol=1e-12)

    return at(optimize.minimize_scalar(lambda a: -at(a).llf, bounds=(-7, 3)).x)


@pytest.mark.parametrize(("typical", "alpha"), [(3, 0.6), (0.3, 3), (5000, 0.01)])
def test_estimates_and_errors(typical, alpha):
    y = counts(typical, alpha)
    oracle, found = glm(y), table(filled(y))
    assert list(found["estimate"]) == pytest.approx(oracle.params, abs=1e-5)
    assert list(found["se"]) == pytest.approx(oracle.bse, rel=3e-4)


def test_robust_errors_and_the_marginal_effects():
    y = counts()
    oracle, found = glm(y), table(filled(y, marginal=True), se="robust")
    leverage = oracle.get_hat_matrix_diag(observed=False)
    influence = oracle.model.score_obs(oracle.params) @ oracle.cov_params()
    errors = np.sqrt((influence**2 / (1 - leverage[:, None])).sum(axis=0))
    assert list(found["se"][:3]) == pytest.approx(errors, rel=1e-4)
    rates = [np.exp(oracle.params @ [1, t, 0] + oracle.params[2] * X).mean() for t in (0, 1)]
    assert found["estimate"]["rate difference"] == pytest.approx(rates[1] - rates[0], rel=1e-4)
    # Without an interaction, the marginal ratio is the conditional one.
    assert list(found.iloc[-1, :2]) == pytest.approx(list(found.iloc[1, :2]))


def test_profile_limits_refit_the_dispersion():
    y = counts()
    limit = table(filled(y), interval="profile", confidence=0.9)["ci_high"]["t"]
    held = glm(y, MATRIX[:, [0, 2]], OFFSET + limit * T)
    assert 2 * (glm(y).llf - held.llf) == pytest.approx(stats.chi2.ppf(0.9, 1), abs=1e-4)


def test_without_overdispersion_it_is_poisson_regression():
    y = np.round(3 * np.exp(0.4 * X + OFFSET) + RNG.random(N))
    ours, poisson = (table(filled(y, family)) for family in ("negative-binomial", "count"))
    assert ours[["estimate", "se"]].to_numpy() == pytest.approx(
        poisson[["estimate", "se"]].to_numpy(), abs=1e-5
    )


def test_each_imputation_of_the_outcome_has_its_own_dispersion():
    versions = np.array([counts(), np.where(np.arange(N) < 50, counts(30, 2), counts())])
    gappy = filled(np.where(np.arange(N) < 50, np.nan, counts()))
    pooled = table(replace(gappy, outcomes=versions[:, :50])).loc["t"]
    values, errors = np.array([table(filled(y)).loc["t", ["estimate", "se"]] for y in versions]).T
    variance = np.mean(errors**2) + 1.5 * values.var(ddof=1)
    assert (pooled["estimate"], pooled["se"] ** 2) == pytest.approx((values.mean(), variance), 1e-4)
    assert pooled["mc_error"] == pytest.approx(stats.sem(values), rel=1e-4)
