"""The release's files, and a comparison that lets rows and columns be added."""

import shutil
from pathlib import Path

import pandas as pd

from rctimpute.cli.init import initialize
from support.project import Project

V1 = Path(__file__).with_name("v1")
ESTIMATE_KEYS = ["method", "restriction", "term", "missingness_odds_ratio"]
ESTIMATE_COLUMNS = (
    "method,restriction,term,estimate,se,ci_low,ci_high,df,fmi,n,p_value,interval,odds_ratio,"
    "odds_ratio_low,odds_ratio_high,risk_ratio,risk_ratio_low,risk_ratio_high,r_hat,ess,"
    "missingness_odds_ratio"
)


def old_project(folder):
    """Today's workflow, with the config of the release."""
    initialize(folder)
    shutil.copy(V1 / "config.yaml", folder)
    return Project(folder)


def assert_columns_start_with(frame, header):
    columns = header.split(",")
    assert list(frame.columns[: len(columns)]) == columns


def assert_includes(frame, released, keys):
    assert len(released)
    new, old = (
        rows.set_index(rows[keys].astype(object).fillna("").map(str).agg("|".join, axis=1))
        for rows in (frame, released)
    )
    old = old.drop(columns=keys)
    pd.testing.assert_frame_equal(
        new.loc[old.index, old.columns], old, check_dtype=False, rtol=1e-4, atol=1e-6
    )


def assert_estimates(frame, case):
    released = pd.read_csv(V1 / "estimates.csv").query("case == @case").drop(columns="case")
    assert_columns_start_with(frame, ESTIMATE_COLUMNS)
    assert_includes(frame, released, ESTIMATE_KEYS)
