"""The figure that a study describes in the config: measures against one of its factors."""

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from rctimpute.render import style
from rctimpute.render.labels import MEASURES, level_name, targets
from rctimpute.render.measure_figures import Z
from rctimpute.render.study_layout import strips_of
from rctimpute.simulation.performance import confidences, factors_of

_DASHES = {"s": ":", "^": "--", "D": "-."}
_NUMBER = re.compile(r"-?\d+(\.\d+)?(e-?\d+)?")
_WIDE = 20
Panels = list[tuple[str, pd.DataFrame]]


@style.styled
def study_figure(measures: pd.DataFrame, layout: Mapping[str, Any]) -> Figure:
    """A strip per measure, a series per method, and a panel for whatever else varies."""
    x, drawn = strips_of(measures, layout)
    strips = [
        (measure, _panels(measures, cells, x), list(cells["method"].unique()))
        for measure, cells in drawn
    ]
    if not strips:
        figure = style.new_figure(1)
        figure.text(0.5, 0.5, "No result matches the rows of this study's figure.", ha="center")
        return figure
    # A legend stands above the first strip, and again wherever the series change.
    keyed = [
        x != "method" and (index == 0 or series != strips[index - 1][2])
        for index, (_, _, series) in enumerate(strips)
    ]
    heights = [
        1.85 * math.ceil(len(panels) / _columns(panels)) + 0.3 * key
        for (_, panels, _), key in zip(strips, keyed, strict=True)
    ]
    figure = style.new_figure(sum(heights))
    places = figure.subfigures(len(strips), height_ratios=heights, squeeze=False).ravel()
    for place, (measure, panels, _), key in zip(places, strips, keyed, strict=True):
        _strip(place, panels, measure, x, key)
    return figure


def _columns(panels: Panels) -> int:
    return 2 if len(panels) == 4 else min(3, len(panels))


def _panels(measures: pd.DataFrame, cells: pd.DataFrame, x: str) -> Panels:
    named = [f for f in factors_of(measures) if measures[f].nunique() > 1] + ["coefficient"]
    named = [name for name in named if name != x]

    def title(levels: tuple[str, ...]) -> str:
        return ", ".join(
            style.symbol(level) if name == "coefficient" else level_name(name, level)
            for name, level in zip(named, levels, strict=True)
        )

    groups = cells.groupby(named, sort=False) if named else [((), cells)]
    return [(title(levels), rows) for levels, rows in groups]


def _strip(place: SubFigure, panels: Panels, measure: str, x: str, keyed: bool) -> None:
    columns = _columns(panels)
    grid = place.subplots(math.ceil(len(panels) / columns), columns, sharey=True, squeeze=False)
    for axes, (title, cells) in zip(grid.ravel(), panels, strict=False):
        _series(axes, cells, x, room=34 if columns > 2 else 40)
        axes.set_title(title)
        for target in targets(measure, confidences(cells)):
            axes.axhline(target, zorder=1, **style.REFERENCE)
    for axes in grid.ravel()[len(panels) :]:
        axes.remove()
    for axes in grid[:, 0]:
        axes.set_ylabel(MEASURES[measure])
    if keyed:
        handles, labels = grid[0, 0].get_legend_handles_labels()
        across = 4 if " vs " in labels[0] else 7
        place.legend(handles, labels, loc="outside upper center", ncols=across, columnspacing=1)


def _series(axes: Axes, cells: pd.DataFrame, x: str, room: int) -> None:
    """Draw each method's values. Labels with more characters than `room` are slanted."""
    levels = list(cells[x].unique())
    ordered = x not in ("method", "coefficient") and len(levels) > 1
    ordered = ordered and all(_NUMBER.fullmatch(level) for level in levels)
    places, logarithmic = _to_scale(levels) if ordered else (np.arange(len(levels)), False)
    step = float(np.ptp(places)) / (len(levels) - 1) if len(levels) > 1 else 1
    methods = list(cells.groupby("method", sort=False))
    # On a scale, methods are moved apart only so far that their bars can be told apart.
    slight = 0.008 * float(np.ptp(places)) * (len(methods) - 1)
    spread = 0 if x == "method" else slight if ordered else 0.55
    shifts = (np.arange(len(methods)) - (len(methods) - 1) / 2) * spread / max(len(methods) - 1, 1)
    for shift, (method, rows) in zip(shifts, methods, strict=True):
        marker = style.marker(method)
        rows = rows.assign(place=places[[levels.index(level) for level in rows[x]]])
        rows = rows.sort_values("place")
        axes.errorbar(
            rows["place"] + shift,
            rows["value"],
            Z * rows["mcse"],
            color=style.colour(method),
            marker=marker,
            markersize=3.5,
            markerfacecolor="white" if marker in "sD" else None,
            linestyle=_DASHES.get(marker, "-") if ordered else "none",
            linewidth=0.8,
            label=method,
        )
    labels = [f"{int(level):,}" if level.isdecimal() else style.symbol(level) for level in levels]
    crowding = step / np.diff(np.sort(places)).min(initial=step)
    slanted: dict[str, Any] = {"rotation": 50, "ha": "right", "rotation_mode": "anchor"}
    axes.set_xticks(places, labels, **slanted if len("".join(labels)) * crowding > room else {})
    margin = step * (0.3 if ordered else 0.5)
    axes.set_xlim(places.min() - margin, places.max() + margin)
    axes.grid(axis="y")
    if x not in ("method", "coefficient"):
        axes.set_xlabel(x + " (log scale)" * logarithmic)


def _to_scale(levels: list[str]) -> tuple[np.ndarray, bool]:
    """Where numeric levels stand, and whether that is by their logarithms, as over a wide range."""
    values = np.array(levels, dtype=float)
    if len(np.unique(values)) < len(values):  # as with the names 1 and 1.0
        return np.arange(len(values)), False
    logarithmic = bool(values.min() > 0 and values.max() > _WIDE * values.min())
    return np.log(values) if logarithmic else values, logarithmic
