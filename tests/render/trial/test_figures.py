from dataclasses import replace

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

import rctimpute
from rctimpute.render.trial.figures import trial_figure
from support.trials import gappy_trial, row


def analyze(model, data=None, **options):
    usual = {"methods": "CCA", "imputations": 4, "restrictions": "mar"}
    data = gappy_trial() if data is None else data
    return rctimpute.analyze(data, model, treatment="arm", **usual | options)


def lines(axes, marker):
    return [line for line in axes.lines if line.get_marker() == marker]


@pytest.mark.parametrize(
    ("outcome", "family", "measure", "scale"),
    [
        ("died", "binary", "Odds ratio", "log"),
        ("score", "continuous", "Difference in means", "linear"),
        ("visits", "count", "Rate ratio", "log"),
        ("grade", "ordinal", "Odds ratio of a higher level", "log"),
        ("Surv(days, died)", "survival", "Hazard ratio", "log"),
    ],
)
def test_each_family_is_drawn_on_its_own_scale(outcome, family, measure, scale):
    found = analyze(f"{outcome} ~ arm + age", family=family)
    (axes,) = found.plot().axes
    assert (axes.get_xlabel(), axes.get_xscale()) == (f"{measure} (95% CI)", scale)
    fit = row(found, "arm", "CCA")[["ci_low", "ci_high", "estimate"]].to_list()
    drawn = [x for line in axes.lines for x in line.get_xdata()]
    np.testing.assert_allclose(np.log(drawn) if scale == "log" else drawn, [0, 0, *fit])


def test_the_primary_row_comes_first_and_those_for_comparison_are_open():
    (axes,) = analyze("score ~ arm + age", methods=["Reg-NRY", "CCA", "MI-NRY"]).plot().axes
    assert [label.get_text() for label in axes.get_yticklabels()] == [
        *("Primary", "MI-NRY", "Supporting", "CCA", "For comparison", "Reg-NRY")
    ]
    is_open = [line.get_markerfacecolor() == "white" for line in lines(axes, "s")]
    assert is_open == [False, False, True]


def test_many_arms_with_long_names_fill_every_panel_and_stay_on_the_page():
    data = gappy_trial()
    doses = [f"{dose} mg twice daily with food for twelve weeks" for dose in (5, 10, 20)]
    data["arm"] = np.resize(["Placebo", *doses], len(data))
    figure = analyze("died ~ arm + smoker", data, control="Placebo", marginal=True).plot()
    assert [len(lines(axes, "s")) for axes in figure.axes] == [1] * 9
    assert {axes.get_title("left").split()[2] for axes in figure.axes} == {"5", "10", "20"}
    assert len({axes.get_xlim() for axes in figure.axes}) == 3
    FigureCanvasAgg(figure).draw()
    for text in (t for t in figure.findobj(Text) if t.get_text() and t.get_visible()):
        assert all(figure.bbox.contains(*corner) for corner in text.get_window_extent().corners())


def test_both_grids_are_drawn_with_the_tipping_point():
    found = analyze(
        "score ~ arm + age", methods="MI-NRY", impute_outcome=True,
        outcome_shift={"Active": [-6, -3, -1]},
        sensitivity={"covariate": "age", "odds_ratios": [0.5, 2]},
    )  # fmt: skip
    _, tilted, shifted = found.plot().axes
    assert list(lines(tilted, "o")[0].get_xdata()) == [0.5, 1, 2]
    assert (tilted.get_xscale(), shifted.get_xscale()) == ("log", "linear")
    grid = found.to_frame().query("restriction == 'shifted' and term == 'arm'")
    assert list(lines(shifted, "o")[0].get_ydata()) == list(grid["estimate"])
    ((point, null),) = lines(shifted, "D")[0].get_xydata()
    assert np.interp(point, grid["outcome_shift"], grid["ci_low"]) == pytest.approx(null, abs=1e-9)


def test_findings_without_roles_are_drawn_alike_as_in_the_papers_table():
    found = analyze("score ~ arm + age", methods=["Reg-NRY", "CCA"])
    (axes,) = trial_figure(replace(found._findings, primary={})).axes
    assert [label.get_text() for label in axes.get_yticklabels()] == ["Reg-NRY", "CCA"]
    assert {(line.get_ms(), line.get_mfc() == "white") for line in lines(axes, "s")} == {(4, False)}
