import numpy as np
import pandas as pd
from matplotlib.image import imread

import rctimpute
from rctimpute.render.simulation_figures import distributions
from rctimpute.render.style import new_figure, save
from support.trials import worded_trial


def test_one_method_still_gets_a_visible_box(tmp_path):
    runs = {"method": "CCA", "coefficient": "beta_t", "true_value": 0.3, "estimate": np.arange(9.0)}
    figure = distributions(pd.DataFrame({"mechanism": "icin"} | runs))
    save(figure, [tmp_path / "one.png"])
    assert figure.axes[0].patches[0].get_window_extent().height / figure.dpi > 0.1


def test_a_figure_is_drawn_once_for_each_file(tmp_path):
    figure, drawings = new_figure(2), []
    figure.colorbar(figure.subplots().imshow(np.eye(2)))
    figure.canvas.mpl_connect("draw_event", drawings.append)
    save(figure, [tmp_path / f"one.{suffix}" for suffix in ("pdf", "png", "svg")])
    assert len(drawings) == 3


def test_a_long_label_keeps_its_margin(tmp_path):
    figure = new_figure(2)
    figure.subplots().set_yticks(
        [0], ["Illness in the first trimester, little or mild (self-rated)"]
    )
    save(figure, [tmp_path / "one.pdf", tmp_path / "one.png"])
    inked = (imread(tmp_path / "one.png") < 1).any(axis=(0, 2))
    assert 0.05 < inked.argmax() / len(inked) * figure.get_figwidth() < 0.1


def test_subgroups_share_a_scale():
    found = rctimpute.analyze(
        worded_trial(), "died ~ arm * pain", treatment="arm", methods="CCA", modifier="pain"
    )
    panels = [axes for axes in found.plot().axes if "risk difference" in axes.get_xlabel()]
    assert len(panels) == 4
    assert len({axes.get_xlim() for axes in panels}) == 1
