"""Whatever a column holds, and whichever role it has, it is prepared or refused in words."""

import datetime
import decimal
from contextlib import suppress

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from rctimpute import InputError
from rctimpute.trials.options import Options
from rctimpute.trials.prepare import prepare

N = 36
BASE = pd.DataFrame({"arm": [0, 1] * (N // 2), "y": [0, 0, 1, 1] * (N // 4), "t": range(1, N + 1)})
CELLS = st.sampled_from(
    [None, np.nan, pd.NaT, "", " ", "NA", ".", "NaN", "#N/A", "n/a", "<5", "Yes", "no", b"Y", True]
    + [0, 1, 2, 9, -99, 999, 0.5, -0.0, 1e300, np.inf, 10**30, "1,250", "1.250", "1.5", "2,5", "01"]
    + [decimal.Decimal("1.1"), datetime.date(2020, 1, 2), datetime.timedelta(3), "Total", (1,), [1]]
)
ROLES = [
    ("x ~ arm", {}),
    *(("x ~ arm", {"family": family}) for family in ("continuous", "count", "ordinal")),
    ("y ~ x", {"treatment": "x"}),
    ("y ~ arm + x", {}),
    ("y ~ arm + x", {"blank": {"x": "No"}, "missing": [9]}),
    ("y ~ arm + C(x)", {}),
    ("y ~ arm + log(x)", {}),
    ("y ~ arm + x", {"bins": {"x": 3}}),
    ("y ~ arm + x", {"bins": {"x": [1]}}),
    ("Surv(x, y) ~ arm", {}),
    ("Surv(t, x) ~ arm", {}),
    ("y ~ arm + offset(x)", {}),
    ("y ~ arm", {"cluster": "x"}),
    ("y ~ arm", {"impute_outcome": True, "auxiliary": "x"}),
]


@settings(max_examples=150, derandomize=True, database=None, deadline=None)
@given(
    cells=st.lists(CELLS, min_size=1, max_size=5),
    numbers=st.sampled_from([0, 2, 12]),
    role=st.sampled_from(ROLES),
    infer=st.booleans(),
)
def test_every_row_is_analyzed_or_accounted_for(cells, numbers, role, infer):
    values = ([*cells, *range(1, numbers + 1)] * N)[:N]
    column = pd.Series(values, dtype=object)
    data = BASE.assign(x=column.infer_objects() if infer else column)
    with suppress(InputError):
        trial = prepare(data, Options(role[0], **{"treatment": "arm"} | role[1]))
        noted = any("not participants" in note for note in trial.notes)
        assert len(trial.units) + np.sum(list(trial.left_out.values())) == N or noted
