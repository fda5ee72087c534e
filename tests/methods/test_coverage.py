"""Intervals on trials of the users' size. Each bound is three Monte Carlo errors from its aim."""

import numpy as np
import pandas as pd
import pytest

from support.baselines import (
    FAMILIES,
    MIXED_TRUTH,
    THIN_MODEL,
    analyze_family,
    mixed_trial,
    thin_trial,
    with_holes,
)

pytestmark = pytest.mark.slow
ADVISED = ["MI-RY", "MI-NRY"]


def covered(rows, truth):
    return (rows["ci_low"] < truth) & (truth < rows["ci_high"])


def test_a_thin_table_does_not_shrink_the_interaction():
    rng, terms, rows = np.random.default_rng(1), THIN_MODEL.partition("~")[2], []
    for _ in range(120):
        full = thin_trial(rng)
        before, after = (
            analyze_family(data, "binary", terms, methods=methods).to_frame().query("term == 't:b'")
            for data, methods in ((full, "CCA"), (with_holes(full, rng, a=0.25, b=0.3), ADVISED))
        )
        rows.append(after.assign(gap=after["estimate"] - before["estimate"].item()))
    for _, own in pd.concat(rows).groupby("method"):
        assert abs(own["gap"].mean()) < 0.1
        assert covered(own, 1).mean() > 0.89


def test_clusters_cover_although_the_imputations_ignore_them():
    rng, ward, rows = np.random.default_rng(1), np.repeat(np.arange(30), 15), []
    for _ in range(200):
        x, noise = (
            np.sqrt(icc) * rng.normal(size=30)[ward] + np.sqrt(1 - icc) * rng.normal(size=450)
            for icc in (0.3, 0.1)
        )
        full = pd.DataFrame({"ward": ward, "t": ward % 2, "x": x})
        data = with_holes(full.assign(y=0.7 * x + 0.3 * full["t"] + noise), rng, x=0.3)
        found = analyze_family(data, "continuous", "x + t", methods="MI-NRY", cluster="ward")
        rows.append(found.to_frame().query("term == 't'"))
    assert 0.905 < covered(pd.concat(rows), 0.3).mean() < 0.995


def test_outcomes_beyond_the_donors_range_get_their_full_uncertainty():
    rng, rows = np.random.default_rng(1), []
    for _ in range(150):
        t = np.arange(4000) % 2
        early = rng.normal(size=4000) - 0.5 * t
        y = np.where(early > 0.6, np.nan, 0.8 * early + 0.6 * rng.normal(size=4000))
        options = {"impute_outcome": True, "auxiliary": "early", "methods": "MI-NRY"}
        options["method_options"] = {"MI-NRY": {"burn_in": 2, "thin": 1}}
        data = pd.DataFrame({"t": t, "early": early, "y": y})
        rows.append(analyze_family(data, "continuous", "t", **options).to_frame().iloc[1:])
    assert covered(pd.concat(rows), -0.4).mean() > 0.895


@pytest.mark.parametrize("family", FAMILIES)
def test_each_family_covers(family):
    rng, rows = np.random.default_rng(1), []
    for _ in range(100):
        data = with_holes(mixed_trial(family, rng), rng, x=0.3, b=0.25)
        rows.append(analyze_family(data, family, methods=ADVISED, imputations=12).to_frame())
    known = pd.concat(rows).query("term in @MIXED_TRUTH")
    for _, own in known.groupby("method"):
        assert 0.915 < covered(own, own["term"].map(MIXED_TRUTH)).mean() < 0.985
