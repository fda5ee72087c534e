import numpy as np
import pandas as pd
import pytest

from rctimpute.simulation.claims import judge
from rctimpute.simulation.performance import compare, measure, performance, summary


def runs(estimates, se=1.0):
    frame = pd.DataFrame({"estimate": estimates, "se": se, "true_value": 1.0})
    return frame.assign(
        ci_low=frame["estimate"] - frame["se"], ci_high=frame["estimate"] + frame["se"]
    )


def test_measures_and_their_errors_by_hand():
    found = measure(runs([0.0, 1, 2, 5, np.nan], se=[1, 1, 3, 3, np.nan]))
    sd = np.sqrt(14 / 3)
    expected = {
        "bias": (1, sd / 2),
        "mc_sd": (sd, sd / np.sqrt(6)),
        "se": (np.sqrt(5), np.sqrt(64 / 3 / (4 * 4 * 5))),
        "coverage": (0.75, np.sqrt(3) / 8),
        "ci_length": (4, np.sqrt(16 / 3) / 2),
        "mse": (4.5, np.sqrt(59) / 2),
        "failure_rate": (0.2, np.sqrt(0.16 / 5)),
        "power": (0.25, np.sqrt(3) / 8),
    }
    for name, pair in expected.items():
        assert found[name] == pytest.approx(pair), name


def test_precision_gain_by_hand():
    # Variances 5/3 and 20/3, with a correlation of 0.8.
    gains, n = compare(runs([1.0, 2, 3, 4, 9]), runs([2.0, 6, 4, 8, np.nan]))
    assert n == 4
    assert gains["precision_gain"] == pytest.approx((300, 800 * np.sqrt(0.36 / 3)))
    assert gains["mean_difference"] == pytest.approx((-2.5, np.sqrt(3) / 2))


def test_paired_errors_match_the_spread_over_many_studies():
    rng = np.random.default_rng(1)
    noise = rng.normal(size=(400, 2, 300))
    studies = [compare(runs(1 + a), runs(1.1 + a + 0.4 * b))[0] for a, b in noise]
    for name in ("precision_gain", "mse_reduction"):
        values, errors = np.array([study[name] for study in studies]).T
        assert errors.mean() == pytest.approx(values.std(), rel=0.12)


def test_failures_are_counted_even_when_nothing_is_left():
    tidy = pd.concat(
        [runs([1.0, 2, np.nan]).assign(method="A"), runs([np.nan] * 3).assign(method="B")]
    )
    table = summary(performance(tidy.assign(coefficient="b"), [], [["A", "B"]]))
    assert table[["method", "n_used", "n_failed"]].to_numpy().tolist() == [["A", 2, 1], ["B", 0, 3]]


@pytest.mark.parametrize(
    ("values", "verdict"),
    [
        ([0, 0, 0], "holds"),
        ([0, 0, 1.2], "holds within Monte Carlo error"),
        ([0, 1.2, 1.2], "undecided"),
        ([0, 0, np.nan], "undecided"),
        ([0, 0, 1.4], "holds in part"),
        ([1.2, 2, 2], "does not hold"),
        ([], "not tested"),
    ],
)
def test_verdicts(values, verdict):
    measures = pd.DataFrame(
        {"value": np.array(values, dtype=float), "mcse": 0.1, "measure": "bias"}
    ).assign(n_used=1000, n_failed=0)
    assert judge(measures, [{"says": "", "measure": "bias", "below": 1}])["verdict"][0] == verdict


def test_two_replications_decide_nothing():
    measures = performance(runs([1.0, 1.1]).assign(method="A", coefficient="b"), [])
    assert (
        judge(measures, [{"says": "", "measure": "coverage", "below": 0.97}])["verdict"][0]
        == "undecided"
    )
