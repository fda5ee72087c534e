"""The MMRM and the assumptions on dropout, against textbook formulas on whole matrices."""

import numpy as np
import pytest

from rctimpute.errors import MethodError
from rctimpute.estimation.dropout import ASSUMPTIONS, Dropout, Repeated

VISITS = 3
ARM = np.array([[0.0, 1, 0]])


def made_up(n=40, seed=1, gaps=0.08):
    """Columns are the intercept, the arm and x. Those who do badly leave."""
    rng = np.random.default_rng(seed)
    x = np.column_stack([np.ones(n), np.arange(n) % 2, rng.normal(size=n)])
    y = x @ [[0, 0.3, 0.5], [0.2, 0.5, 0.9], [0.6, 0.5, 0.4]] + rng.normal(size=(n, 1)) * 0.7
    y += rng.normal(size=(n, VISITS)) * [0.5, 0.6, 0.8]
    left = (rng.random((n, 2)) < 1 / (1 + np.exp(2 - y[:, :2]))).cumsum(axis=1) > 0
    y[:, 1:][left] = np.nan
    y[:, 1][rng.random(n) < gaps] = np.nan
    return x, y


def fit(x, y, crossed=None, sets=1):
    control = x * (np.arange(x.shape[1]) != 1)
    crossed = np.ones(x.shape[1], bool) if crossed is None else np.array(crossed)
    return Repeated(*(np.tile(m, (sets, 1, 1)) for m in (x, control)), crossed, y, "abc")


def jackknife(x, y, sets=1):
    return fit(x, y, sets=sets).jackknife(x[:, 1:2] == [0, 1], ARM, np.arange(len(x)))


class Whole:
    """Every observation is a row, and the covariance is one block-diagonal matrix."""

    def __init__(self, x, y, crossed):
        self.seen = ~np.isnan(y)
        parts = [np.kron(c[:, None], np.eye(3) if own else np.ones((3, 1)))
                 for c, own in zip(x.T, crossed, strict=True)]  # fmt: skip
        self.x, self.y = np.hstack(parts)[self.seen.ravel()], y[self.seen]

    def v(self, entries):
        lower = np.zeros((3, 3))
        lower[np.tril_indices(3)] = entries
        sigma = lower + np.tril(lower, -1).T
        return np.kron(np.eye(len(self.seen)), sigma)[np.ix_(*[self.seen.ravel()] * 2)]

    def gls(self, entries):
        w = np.linalg.inv(self.v(entries))
        phi = np.linalg.inv(self.x.T @ w @ self.x)
        return w, phi, phi @ self.x.T @ w @ self.y

    def deviance(self, entries):
        w, phi, beta = self.gls(entries)
        r = self.y - self.x @ beta
        return r @ w @ r - np.linalg.slogdet(w)[1] - np.linalg.slogdet(phi)[1]

    def kenward_roger(self, entries, index):
        w, phi, _ = self.gls(entries)
        steps, f = 1e-4 * np.eye(6), lambda move: self.deviance(entries + move) / 2
        second = [[f(a + b) - f(a - b) - f(b - a) + f(-a - b) for a in steps] for b in steps]
        spread = np.linalg.inv(np.array(second) / 4e-8)
        dv, wx = [self.v(each) for each in np.eye(6)], w @ self.x
        p = [wx.T @ each @ wx for each in dv]
        middle = sum(
            spread[a, b] * (wx.T @ dv[a] @ w @ dv[b] @ wx - p[a] @ phi @ p[b])
            for a, b in np.ndindex(6, 6)
        )
        slope = np.array([(phi @ each @ phi)[index, index] for each in p])
        df = 2 * phi[index, index] ** 2 / (slope @ spread @ slope)
        return (phi + 2 * phi @ middle @ phi)[index, index], df


@pytest.mark.parametrize("crossed", [(True, True, True), (True, True, False)])
def test_reml_and_kenward_roger_match_the_formulas(crossed):
    x, y = made_up(30)
    ours, whole = fit(x, y, crossed), Whole(x, y, crossed)
    entries = ours.point.covariance[0][np.tril_indices(3)]
    for step in 1e-4 * np.vstack([np.eye(6), -np.eye(6)]):
        assert whole.deviance(entries + step) > whole.deviance(entries)
    values, variances, df = (each[0, -1, 0] for each in ours.reml.kenward_roger(ours.point, ARM))
    _, phi, beta = whole.gls(entries)
    assert values == pytest.approx(beta[5])
    assert (variances, df) == pytest.approx(whole.kenward_roger(entries, 5), rel=1e-4)
    assert ours.reml.kenward_roger(ours.point, ARM, False)[1][0, -1, 0] == pytest.approx(phi[5, 5])


def test_with_every_visit_seen_it_is_least_squares_at_each():
    x = made_up()[0]
    y = np.random.default_rng(2).normal(size=(len(x), VISITS)).cumsum(axis=1)
    ours, (beta, squares, *_) = fit(x, y), np.linalg.lstsq(x, y)
    values, variances, df = (each[0, :, 0] for each in ours.reml.kenward_roger(ours.point, ARM))
    assert values == pytest.approx(beta[1])
    assert variances == pytest.approx(squares / 37 * np.linalg.inv(x.T @ x)[1, 1], rel=1e-4)
    assert df == pytest.approx(37, rel=1e-4)


FITS = {}


def conditional_means(x, y, assumption):
    """One participant at a time, from the table of means in Carpenter et al. (2013)."""
    model = FITS[y.tobytes()] = FITS.get(y.tobytes()) or fit(x, y)
    beta, sigma = model.reml.by_visit(model.point.coefficients)[0], model.point.covariance[0]
    completed = y.copy()
    for row, values in zip(x, completed, strict=True):
        seen, own, control = ~np.isnan(values), row @ beta, row * [1, 0, 1] @ beta
        k = np.flatnonzero(seen)[-1] + 1
        later = {"mar": own, "j2r": control, "cr": control, "lmcf": np.full(3, own[k - 1])}
        later["cir"] = own[k - 1] + control - control[k - 1]
        mean = control if assumption == "cr" else np.r_[own[:k], later[assumption][k:]]
        slopes = sigma[:, seen] @ np.linalg.inv(sigma[np.ix_(seen, seen)])
        gap, moved = (m + slopes @ (values[seen] - m[seen]) for m in (own, mean))
        values[:] = np.r_[gap[:k], moved[k:]]
    return completed


@pytest.mark.parametrize("assumption", ASSUMPTIONS)
def test_both_jackknives_match_refitting_one_at_a_time(assumption):
    x, y = made_up(24, gaps=0.2)
    y[1] = [np.nan, 0.3, np.nan]
    shift = 2.0 * np.isnan(y) * x[:, 1:2]
    completed = conditional_means(x, y, assumption) + shift
    departures = completed - conditional_means(x, y, "mar")
    rests = [np.arange(24) != unit for unit in range(24)]
    refitted = {
        "frequentist": [conditional_means(x[r], y[r], assumption) + shift[r] for r in rests],
        "anchored": [conditional_means(x[r], y[r], "mar") + departures[r] for r in rests],
    }
    ours = jackknife(x, y)
    for variance, sets in refitted.items():
        each = [np.linalg.lstsq(x[r], one)[0][1] for r, one in zip(rests, sets, strict=True)]
        values, variances = ours.estimate(Dropout(assumption, variance, (0, 2)))
        assert values[0, :, 0] == pytest.approx(np.linalg.lstsq(x, completed)[0][1], rel=1e-5)
        assert variances[:, 0] == pytest.approx(23 * np.var(each, axis=0), rel=1e-3)


def test_in_a_large_trial_one_step_gives_the_same_jackknife(monkeypatch):
    x, y = made_up(500)
    assert (~np.isnan(y)).sum(axis=0).min() > 300

    def variances():
        return jackknife(x, y).estimate(Dropout("j2r", "frequentist"))[1]

    quick = variances()
    monkeypatch.setattr("rctimpute.estimation.mmrm._LARGE", np.inf)
    assert quick == pytest.approx(variances(), rel=1e-3)


def test_a_jackknife_shared_among_data_sets_is_that_of_one():
    x, y = made_up()
    alone, shared = (jackknife(x, y, sets) for sets in (1, 3))
    for dropout in (Dropout("j2r", "anchored"), Dropout("j2r", "frequentist")):
        assert shared.estimate(dropout)[1] == pytest.approx(alone.estimate(dropout)[1])


@pytest.mark.parametrize("assumption", ["mar", "j2r"])
def test_draws_centre_on_conditional_means_and_give_the_anchored_variance(assumption):
    x, y = made_up(200)
    drawn = Dropout(assumption).weights @ fit(x, y, sets=400).draw(np.random.default_rng(1))
    assert np.allclose(drawn[:, ~np.isnan(y)], y[~np.isnan(y)])
    beta, squares, *_ = np.linalg.lstsq(x, drawn[..., -1].T)
    rubin = squares.mean() / 197 * np.linalg.inv(x.T @ x)[1, 1] + beta[1].var()
    model = fit(x, y)
    value = np.linalg.lstsq(x, conditional_means(x, y, assumption))[0][1, -1]
    assert beta[1].mean() == pytest.approx(value, abs=3 * beta[1].std() / 20)
    assert rubin == pytest.approx(model.reml.kenward_roger(model.point, ARM)[1][0, -1, 0], rel=0.1)


def test_a_level_that_nobody_has_at_a_visit_leaves_the_effect_estimable():
    x, y = made_up()
    alone = np.arange(len(x)) == np.flatnonzero(np.isnan(y[:, -1]))[0]
    with_level = fit(np.column_stack([x, alone]), y)
    without, contrasts = fit(x[~alone], y[~alone]), np.eye(4)[[1, 3]]
    assert with_level.reml.determines(contrasts)[0, -1].tolist() == [True, False]
    assert np.array(with_level.reml.kenward_roger(with_level.point, contrasts[:1])) == (
        pytest.approx(np.array(without.reml.kenward_roger(without.point, ARM)), rel=1e-4)
    )


def test_a_covariance_that_cannot_be_estimated_is_explained():
    x, y = made_up()
    apart, baseline, copied = y.copy(), y.copy(), y.copy()
    apart[:20, 0] = apart[20:, 2] = np.nan
    baseline[:, 0], copied[:, 1] = x[:, 2], y[:, 0] + 1
    for outcomes, why in (
        (apart, "nobody was seen at both visits 'a' and 'c'"),
        (baseline, "fits the 40 outcomes at visit 'a' exactly"),
        (copied, "did not converge, because one of the visits 'a', 'b' follows"),
    ):
        with pytest.raises(MethodError, match=why):
            fit(x, outcomes)
