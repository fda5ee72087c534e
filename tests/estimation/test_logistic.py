import numpy as np
import pytest
import statsmodels.api as sm
from scipy import optimize, stats

from rctimpute.completed import Model, Rows
from rctimpute.estimation.intervals import Inference
from rctimpute.estimation.linear import CellDesign
from rctimpute.estimation.logistic import Binomial, fit
from rctimpute.estimation.on_counts import estimate

X1, X2, T = np.indices((2, 2, 2)).reshape(3, -1)
CELLS = np.column_stack([np.ones(8), X1, X2, T, T * X2])
TWO_GROUPS = np.array([[1.0, 0], [1, 1]])


def likelihood(design, events, trials, firth=False):
    events, trials = (np.array(a, dtype=float).reshape(len(design), -1) for a in (events, trials))
    return Binomial(CellDesign(design[..., None]), events, trials, firth)


def random_counts(fits, seed):
    rng = np.random.default_rng(seed)
    trials = rng.integers(15, 60, (8, fits))
    return rng.binomial(trials, rng.uniform(0.2, 0.8, trials.shape)), trials


def unit_rows(design, events, trials):
    y = np.concatenate([np.arange(n) < k for k, n in zip(events, trials, strict=True)])
    return y.astype(float), np.repeat(design, trials, axis=0)


def glm(y, x, offset=None):
    return sm.GLM(y, x, family=sm.families.Binomial(), offset=offset).fit(tol=1e-12)


@pytest.mark.parametrize("own_designs", [False, True])
def test_a_batch_of_fits_matches_statsmodels_on_units(own_designs):
    events, trials = random_counts(6, seed=1)
    designs = np.repeat(CELLS[..., None], 6, axis=-1)
    designs[:, 1] += own_designs * np.random.default_rng(2).normal(0, 0.3, (8, 6))
    batch = CellDesign(designs if own_designs else designs[..., :1])
    fitted = fit(Binomial(batch, events.astype(float), trials.astype(float)))
    for i in range(6):
        oracle = glm(*unit_rows(designs[..., i], events[:, i], trials[:, i]))
        np.testing.assert_allclose(fitted.beta[:, i], oracle.params, atol=1e-8)
        np.testing.assert_allclose(fitted.covariance[..., i], oracle.cov_params(), atol=1e-7)
    assert fitted.estimable.all()


@pytest.mark.parametrize(("term", "confidence"), [(3, 0.95), (4, 0.9)])
def test_profile_limits_are_where_the_statsmodels_deviance_rises_enough(term, confidence):
    events, trials = random_counts(3, seed=3)
    counts = np.stack([trials - events, events], axis=1).reshape(4, 2, 2, 1, 3)
    rows = Rows(CELLS.reshape(4, 2, 5, 1), counts, np.zeros((4, 0), bool), np.zeros(3, bool))
    model = Model(tuple("abcde"), CELLS, (), rows.membership)
    found = estimate(rows, model, Inference(interval="profile", confidence=confidence))
    y, x = unit_rows(CELLS, events[:, 2], trials[:, 2])

    def rise(value):
        return glm(y, np.delete(x, term, 1), value * x[:, term]).deviance - glm(y, x).deviance

    low, high = found.ci_low[term, 2], found.ci_high[term, 2]
    assert low < found.estimate[term, 2] < high
    assert [rise(low), rise(high)] == pytest.approx([stats.chi2.ppf(confidence, 1)] * 2, abs=1e-6)
    assert found.p_value[term, 2] == pytest.approx(stats.chi2.sf(rise(0), 1), abs=1e-7)


@pytest.mark.parametrize("scale", [1, 1000, 1_000_000])
def test_separation_is_flagged_for_its_term_and_its_fit_alone(scale):
    events, trials = np.array([[5, 5], [0, 1]]) * scale, np.full((2, 2), 20 * scale)
    fitted = fit(likelihood(TWO_GROUPS, events, trials))
    assert fitted.estimable.tolist() == [[True, True], [False, True]]
    assert fitted.beta[0, 0] == pytest.approx(np.log(5 / 15))


def test_an_empty_level_is_not_estimable():
    assert fit(likelihood(TWO_GROUPS, [5, 0], [20, 0])).estimable[:, 0].tolist() == [True, False]


def test_firth_adds_a_half_to_each_cell_of_a_two_by_two_table():
    fitted = fit(likelihood(TWO_GROUPS, [5, 0], [20, 12], firth=True))
    assert fitted.beta[1, 0] == pytest.approx(np.log(0.5 / 12.5 / (5.5 / 15.5)), abs=1e-5)
    assert fitted.estimable.all()


def test_firth_maximizes_the_penalized_likelihood():
    events, trials = np.array([0, 1, 2, 3, 0, 2, 4, 5]), np.array([4, 5, 6, 3, 2, 7, 6, 5])

    def loss(beta):
        risk = stats.logistic.cdf(CELLS @ beta)
        information = CELLS.T * (trials * risk * (1 - risk)) @ CELLS
        return (
            -stats.binom.logpmf(events, trials, risk).sum() - np.linalg.slogdet(information)[1] / 2
        )

    fitted = fit(likelihood(CELLS, events, trials, firth=True))
    np.testing.assert_allclose(fitted.beta[:, 0], optimize.minimize(loss, np.zeros(5)).x, atol=2e-4)
