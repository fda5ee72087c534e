import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rctimpute.counts import missing_axes
from rctimpute.imputation_models.restrictions import RESTRICTIONS, icin, mar, mar_onestep

seeded = settings(derandomize=True, deadline=None, max_examples=40, database=None)


@st.composite
def observed_laws(draw, all_patterns=True):
    levels = draw(st.lists(st.integers(2, 3), min_size=1, max_size=3))
    complete, *patterns = itertools.product((False, True), repeat=len(levels))
    if not all_patterns:
        patterns = draw(st.lists(st.sampled_from(patterns), min_size=1, unique=True))
    rng = np.random.default_rng(draw(st.integers(0, 10_000)))
    theta = {d: rng.uniform(0.05, 1, (*np.where(d, 1, levels), 1)) for d in (complete, *patterns)}
    total = sum(t.sum() for t in theta.values())
    return {d: t / total for d, t in theta.items()}


def full_law(restriction, theta, **options):
    extrapolation = restriction({d: np.log(t) for d, t in theta.items()}, **options)
    return {d: t * extrapolation.get(d, 1) for d, t in theta.items()}


def own_log_odds_ratios(law, axis):
    """Of each level against the first, with being missing, given all else."""
    for d in (d for d in law if d[axis]):
        log_odds = np.log(law[d] / law[(*d[:axis], False, *d[axis + 1 :])])
        yield np.moveaxis(log_odds - log_odds.take([0], axis), axis, -1)


def assert_sums_back(law, theta):
    for d, share in theta.items():
        np.testing.assert_allclose(law[d].sum(axis=missing_axes(d), keepdims=True), share)


@pytest.mark.parametrize("name", RESTRICTIONS)
@seeded
@given(theta=observed_laws(all_patterns=False))
def test_the_full_law_sums_back_to_theta(name, theta):
    law = full_law(RESTRICTIONS[name], theta)
    assert len({f.shape for f in law.values()}) == 1
    assert_sums_back(law, theta)


@seeded
@given(observed_laws())
def test_under_icin_no_covariate_predicts_its_own_missingness(theta):
    law = full_law(icin, theta)
    for axis in range(len(next(iter(theta)))):
        for ratios in own_log_odds_ratios(law, axis):
            np.testing.assert_allclose(ratios, 0, atol=1e-10)


@seeded
@given(observed_laws(), st.floats(0.05, 20))
def test_a_tilt_sets_that_odds_ratio_and_no_other(theta, ratio):
    complete = next(iter(theta))
    tilt = np.log(ratio) * (np.arange(len(theta[complete])) > 0)
    law = full_law(icin, theta, tilts={0: tilt})
    assert_sums_back(law, theta)
    for axis in range(len(complete)):
        for ratios in own_log_odds_ratios(law, axis):
            np.testing.assert_allclose(ratios - (tilt if axis == 0 else 0), 0, atol=1e-10)


@seeded
@given(observed_laws(all_patterns=False))
def test_under_mar_a_pattern_depends_only_on_what_it_shows(theta):
    law = full_law(mar, theta)
    joint = sum(law.values())
    for d in law:
        assert np.ptp(law[d] / joint, axis=missing_axes(d)).max() < 1e-5


@seeded
@given(observed_laws(all_patterns=False))
def test_one_step_is_exact_under_mcar(theta):
    joint = next(iter(theta.values()))
    joint = joint / joint.sum()
    mcar = {d: t.sum() * joint.sum(axis=missing_axes(d), keepdims=True) for d, t in theta.items()}
    for f in full_law(mar_onestep, mcar).values():
        np.testing.assert_allclose(f / f.sum(), joint)


def test_one_step_falls_short_under_a_mar_that_is_not_mcar():
    table = np.array([[0.182, 0.087, 0.0225], [0.007, 0.189, 0.275], [0.18, 0.0275, 0.03]])[
        ..., None
    ]
    theta = {
        (False, False): table[:2, :2],
        (False, True): table[:2, 2:],
        (True, False): table[2:, :2],
        (True, True): table[2:, 2:],
    }
    exact, one_step = (full_law(r, theta)[True, True].ravel() / 0.03 for r in (mar, mar_onestep))
    assert exact == pytest.approx([0.35, 0.10, 0.10, 0.45], abs=1e-5)
    assert one_step == pytest.approx([0.382, 0.109, 0.024, 0.485], abs=6e-4)


@pytest.mark.parametrize("name", RESTRICTIONS)
def test_probabilities_too_small_for_a_float_stay_finite(name):
    complete = np.array([[-2000.0, -2001], [0, -1]])[..., None]
    log_theta = {(False, False): complete, (False, True): np.zeros((2, 1, 1))}
    extrapolation = RESTRICTIONS[name](log_theta)[False, True]
    np.testing.assert_allclose(extrapolation.sum(axis=1), 1)
