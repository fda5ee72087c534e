from functools import cache

import numpy as np
import pandas as pd
import pytest

from rctimpute.counts import delete
from rctimpute.estimation.on_counts import Inference, estimate
from rctimpute.files import ROOT
from rctimpute.imputation_models.restrictions import icin
from rctimpute.methods import mean
from rctimpute.methods.task import Task
from rctimpute.paper import audit, audit_other
from rctimpute.simulation.estimands import analysis_model
from rctimpute.simulation.performance import performance
from rctimpute.simulation.population import describe
from support.trials import paper_design


@cache
def published(name):
    text = dict.fromkeys(["table", "scenario", "x1", "x2"], str)
    return pd.read_csv(ROOT / f"data/published/published_{name}.csv", dtype=text)


def cells():
    return audit.cells_of(published("simulation"))


def audit_of_mean_r(strata, replications):
    design, rng = paper_design(), np.random.default_rng(1)
    population = describe(design)
    model = analysis_model(design, population.grid)
    task = Task(delete(population.draw(1000, replications, rng)), model, icin, 1, rng)
    found = vars(estimate(mean.impute(task, strata).rows, model, Inference()))
    keys = {"mechanism": "icin", "scenario": "1", "association": "high", "method": "Mean-R"}
    runs = [
        pd.DataFrame({k: v[row] for k, v in found.items()} | keys).assign(
            coefficient=name, true_value=truth
        )
        for name, row, truth in (("beta_t", 3, 0.3), ("beta_tx2", 4, 0.5))
    ]
    return audit.judge(audit.compare(cells(), performance(pd.concat(runs), audit.KEYS[:3])), {})


def test_a_wrong_method_is_caught():
    assert list(audit_of_mean_r("none", 1000)["verdict"]) == ["agrees"] * 10
    assert (audit_of_mean_r("arm-outcome", 1000)["verdict"] == "differs").sum() >= 7


def test_fewer_replications_widen_the_tolerance():
    few, many = (audit_of_mean_r("none", n).query("measure == 'abs_bias'") for n in (50, 1000))
    ratio = np.sqrt((1 / 50 + 1 / 1000) / (2 / 1000))
    np.testing.assert_allclose(few["tolerance"] / many["tolerance"], ratio, rtol=0.25)


def echo(shift):
    """Measures that are the published ones, but for a shift."""
    rows = cells()
    made = rows.assign(value=rows["published"] + shift(rows), mcse=0.0005, n_used=1000)
    return audit.compare(rows, made.drop(columns=["table", "published"]))


def test_a_rereading_explains_a_block_but_not_a_lucky_cell():
    def off(rows):
        block = rows.eval("mechanism == 'mar' and method == 'MI-R' and measure == 'mc_sd'")
        return 0.1 * (block | (rows.index == rows.query("method == 'CCA'").index[0]))

    stated = echo(off)
    judged = audit.judge(stated, {"it is so": audit.weigh(stated, echo(lambda rows: 0))})
    outside = judged[judged["verdict"] != "agrees"].groupby(["method", "verdict"]).size()
    assert outside.to_dict() == {("CCA", "differs"): 1, ("MI-R", "explained"): 12}


@pytest.mark.parametrize(
    ("ours", "verdict"), [(0.333, "explained"), (0.38, "differs"), (0.433, "agrees")]
)
def test_a_printed_se_is_excused_only_if_ours_fits_the_printed_length(ours, verdict):
    where = "table == 'S3' and measure == 'se' and published == 0.433 and method == 'Mean-NRY'"
    judged = audit.judge(echo(lambda rows: (ours - 0.433) * rows.eval(where)), {})
    assert list(judged.query(where)["verdict"]) == [verdict]


def test_the_expected_number_of_chance_differences():
    compared = pd.DataFrame({"tolerance": [3.0] * 1000, "error": 1.0})
    assert audit.expected_by_chance(compared) == pytest.approx(2.7, abs=0.01)


@pytest.mark.parametrize(
    ("setting", "verdict"), [("icin_1_high", "agrees"), ("mar_1_high", "differs")]
)
def test_table_1_fits_its_own_design_only(setting, verdict):
    *_, overall = audit_other.table_1_fit(published("table_1"), paper_design(setting))
    assert overall[-2] == verdict
