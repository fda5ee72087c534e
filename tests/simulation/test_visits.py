"""Designs with visits and dropout, against what their keys are known to imply."""

import numpy as np
import pytest
import statsmodels.formula.api as smf

from rctimpute.errors import InputError
from rctimpute.simulation.on_units.trials import Trials
from rctimpute.simulation.on_units.visits import check_visits
from support.designs import BASE, assert_near, drawn

DESIGN = {"family": "continuous", "outcome": {"t": 1.5, "x1": 0.5}, "model": "y ~ t + x1"}


def test_effects_grow_evenly_and_leaving_follows_the_last_outcome():
    leaving = {"log_odds": {"Intercept": -1, "y": 0.7}}
    visits = {"count": 3, "correlation": 0.6, "leaving": leaving}
    data = drawn(DESIGN | {"residual_sd": 2, "visits": visits}, 20_000)
    fits = [smf.ols(f"{name} ~ t + x1", data).fit() for name in ("y1", "y2", "y")]
    assert_near([f.params["t"] for f in fits], [f.bse["t"] for f in fits], [0.5, 1, 1.5])
    assert np.cov([fit.resid for fit in fits])[0] == pytest.approx([4, 2.4, 1.44], abs=0.12)
    assert not data.d_y1.any()
    assert (data.d_y >= data.d_y2).all()
    left = smf.logit("d_y ~ y2 + y1", data[data.d_y2 == 0]).fit(disp=0)
    assert_near(left.params, left.bse, [-1, 0.7, 0])


def test_a_missed_visit_is_not_dropout():
    data = drawn(DESIGN | {"visits": {"count": 2, "missed": 0.2}}, 10_000)
    assert data.groupby("d_y1").d_y.mean().tolist() == pytest.approx([0.2, 0.2], abs=0.03)


# Half leave after the first of two visits, by when they have gained 0.75 of the 1.5.
@pytest.mark.parametrize(
    ("after", "kept"), [("mar", 1.5), ("j2r", 0), ("cir", 0.75), ("lmcf", 0.75), ("cr", 0.45)]
)
def test_the_analysis_that_assumes_what_is_true_finds_the_effect(after, kept):
    visits = {"count": 2, "correlation": 0.6, "leaving": 0.5, "after_leaving": after}
    design = DESIGN | {"visits": visits, "dropout": after, "missingness": {"x1": 0.2}}
    true = (1.5 + kept) / 2
    assert drawn(design, 40_000).groupby("t").y.mean().diff()[1] == pytest.approx(true, abs=0.04)
    trials = Trials(BASE | design | {"n": 8000, "imputations": 4}, [1])
    found = trials.estimates("MI-NRY", {"burn_in": 4, "thin": 1}, range(1))
    assert_near(found["estimate"][1], found["se"][1], true)


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"family": "binary"}, "`auxiliary`"),
        ({"clusters": {"count": 8}}, "clusters: it cannot"),
        ({"missing_outcomes": 0.1}, "visits.leaving"),
        ({"visits": {"count": 2, "after_leaving": "j2r"}}, "before-deletion"),
    ],
)
def test_keys_that_do_not_go_with_visits(keys, said):
    with pytest.raises(InputError, match=said):
        check_visits(DESIGN | {"visits": {"count": 2}} | keys, ())
