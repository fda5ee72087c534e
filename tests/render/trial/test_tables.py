import re

import numpy as np
import pytest
import statsmodels.formula.api as smf

import rctimpute
from support.programs import pdf_text
from support.trials import gappy_trial


def test_a_slope_within_an_arm_is_not_called_an_interaction():
    data = gappy_trial().assign(arm=np.resize(["Placebo", "Low", "High"], 400))

    def titles(model):
        found = rctimpute.analyze(data, model, treatment="arm", control="Placebo", methods="CCA")
        return re.findall(r"^(.* for .*age.*)\.$", repr(found), re.MULTILINE)

    assert titles("died ~ arm + arm:age") == [
        f"Odds ratio for age within arm = {arm}" for arm in ("Placebo", "High", "Low")
    ]
    assert titles("died ~ arm * age") == [
        f"Ratio of odds ratios for the interaction arm[{arm}]:age" for arm in ("High", "Low")
    ]


@pytest.mark.parametrize("name", ["risk difference", "log risk ratio x", "a | b"])
def test_a_columns_name_is_never_taken_for_a_kind_of_effect(name):
    data = gappy_trial().rename(columns={"age": name})
    found = rctimpute.analyze(data, f"died ~ `{name}` * arm", treatment="arm", methods="CCA")
    assert f"Ratio of odds ratios for the interaction {name}:arm." in repr(found)


def test_large_amounts_keep_their_figures():
    data = gappy_trial().eval("cost = 4e6 * score").dropna(subset=["cost", "arm"])
    found = rctimpute.analyze(data, "cost ~ arm", treatment="arm", methods="CCA")
    means = data.groupby("arm")["cost"].mean()
    assert f" {means['Active'] - means['Placebo']:.0f} " in repr(found)


def test_every_interval_is_at_the_level_asked_for(tmp_path):
    data = gappy_trial()
    found = rctimpute.analyze(
        data, "score ~ arm + age", treatment="arm", methods="CCA", se="model", confidence=0.9,
        where="pain!=Mild", imputations=4, sensitivity={"covariate": "age", "odds_ratios": [2]},
    )  # fmt: skip
    kept = data[data["pain"] != "Mild"]
    fit = smf.ols("score ~ C(arm, Treatment('Placebo')) + age", kept).fit()
    limits = "{:.3f} to {:.3f}".format(*fit.conf_int(0.1).iloc[1])
    found.report(tmp_path / "report.pdf")
    report = pdf_text(tmp_path / "report.pdf").replace("−", "-")
    for text in (repr(found), report):
        assert (limits in text, "90% CI" in text, "95%" in text) == (True, True, False)
    assert "Set aside: rows that fail pain!=Mild" in report
