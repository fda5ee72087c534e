import numpy as np
import pandas as pd
import pytest

from rctimpute.render.simulation_tables import performance_table, study_table, true_values
from rctimpute.render.study_figure import study_figure
from rctimpute.simulation.performance import performance


def measures(sizes):
    """Four replications at each size, of which three exclude 0. The true value is 1 / size."""
    estimates = np.array([0.5, 2, 2, 2])
    runs = {"estimate": estimates, "se": 0.5, "ci_low": estimates - 1, "ci_high": estimates + 1}
    keys = {"method": "CCA", "coefficient": "t"}
    frames = (pd.DataFrame({"n": str(n)} | keys | runs | {"true_value": 1 / n}) for n in sizes)
    return performance(pd.concat(frames), ["n"])


@pytest.mark.parametrize(
    ("sizes", "scale", "label"),
    [([400, 50, 100], float, "n"), ([10, 20, 900], np.log, "n (log scale)")],
)
def test_a_numeric_factor_is_drawn_to_scale(sizes, scale, label):
    (axes,) = study_figure(measures(sizes), {"x": "n", "rows": [{"measure": "power"}]}).axes
    assert list(axes.lines[0].get_xdata()) == pytest.approx([scale(n) for n in sorted(sizes)])
    assert axes.get_xlabel() == label


def test_each_table_has_the_true_value_and_a_studys_has_the_power():
    found = measures([10, 20])
    table = study_table(found)
    row = dict(zip(table.header, table.sections[1].rows[0], strict=True))
    assert (row["True value"], row["Power"]) == ("0.050", "0.750")
    assert performance_table(found, "").sections[0].title == "N = 10; true value 0.100"
    assert true_values(found) == "True values: 0.050 to 0.100 for t."
