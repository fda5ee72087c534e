import numpy as np
import pytest

from rctimpute.paper.application import table_4
from support.dataverse import ROLES, complete_case_estimate, synthetic_experiment

DATA = synthetic_experiment()


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_with_nine_events_all_fifteen_rows_are_sensible(seed):
    data = synthetic_experiment(seed)
    rows = table_4(data, ROLES, seed=1, imputations=100).rows("t")
    assert list(rows["interval"]) == ["pooled"] * 8 + ["profile"] * 6 + ["wald"]
    assert ((rows["ci_low"] < rows["estimate"]) & (rows["estimate"] < rows["ci_high"])).all()
    assert rows["se"].between(0.5, 1.3).all()
    assert np.ptp(rows["estimate"][:14]) < 0.25
    assert rows["estimate"].iloc[-1] == pytest.approx(complete_case_estimate(data), abs=5e-4)


def test_columns_unlike_the_papers_are_flagged():
    roles = ROLES | {"x2": ROLES["x2"] | {"missing": []}}
    assert "x2 is not as the paper describes" in table_4(DATA, roles, 1, 5).warnings[0]
