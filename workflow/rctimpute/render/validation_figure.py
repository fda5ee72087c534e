"""The validation in one figure: coverage and bias, with a line for each design and effect."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from rctimpute.methods.registry import METHODS
from rctimpute.methods.roles import PRIMARY
from rctimpute.render import style
from rctimpute.render.measure_figures import Z
from rctimpute.simulation.validation import LEAST_COVERAGE, MOST_BIAS

_LINE = 0.19  # inches
_HEADINGS = {True: "The primary row’s assumptions hold", False: "They do not hold"}
# Each panel's label, range, ticks, aim, and the band within which the bar is met.
_PANELS: dict[str, tuple[Any, ...]] = {
    "covers": ("Coverage (%)", (84, 100), [85, 90, 95, 100], 95, (100 * LEAST_COVERAGE, 100)),
    "biased": ("Bias / SD", (-0.6, 0.6), [-0.5, 0, 0.5], 0, (-MOST_BIAS, MOST_BIAS)),
}


@style.styled
def validation_figure(table: pd.DataFrame, titles: Mapping[str, str]) -> Figure:
    table = table.assign(
        covers=100 * table["coverage"],
        covers_mcse=100 * table["coverage_mcse"],
        biased=table["bias"] / table["mc_sd"],
        biased_mcse=table["bias_mcse"] / table["mc_sd"],
    )
    lines = _lines(table, titles)
    figure = style.new_figure(_LINE * len(lines) + 1)
    panels = figure.subplots(1, 2, sharey=True, width_ratios=[2, 1.1])
    for axes, (column, (label, limits, ticks, aim, band)) in zip(
        panels, _PANELS.items(), strict=True
    ):
        axes.axvspan(*band, color="0.92", linewidth=0, zorder=0)
        axes.axvline(aim, zorder=1, **style.REFERENCE)
        axes.set(xlabel=label, xlim=limits, xticks=ticks, ylim=(len(lines) - 0.4, -0.6))
        axes.tick_params(axis="y", length=0, pad=6)
        for place, (_, rows) in enumerate(lines):
            if len(rows):
                axes.axhline(place, color="0.85", linewidth=0.4, zorder=0.5)
            for row in rows.to_dict("records"):
                _point(axes, place, row, column)
    panels[0].set_yticks(range(len(lines)), [style.plain(label) for label, _ in lines])
    for tick, (_, rows) in zip(panels[0].get_yticklabels(), lines, strict=True):
        tick.set_fontweight("normal" if len(rows) else "bold")
    methods = [name for name in METHODS if name in set(table["method"])]
    keys = [Line2D([], [], **_look(name, True, False), label=name) for name in methods]
    figure.legend(handles=keys, loc="outside upper right", ncols=7, columnspacing=1)
    return figure


def _lines(table: pd.DataFrame, titles: Mapping[str, str]) -> list[tuple[str, pd.DataFrame]]:
    """Each line's label and rows, under a heading that has no rows."""
    found: dict[bool, list[tuple[str, pd.DataFrame]]] = {True: [], False: []}
    for design, own in table.groupby("design", sort=False):
        effects = own.groupby("coefficient", sort=False)
        for place, (effect, rows) in enumerate(effects):
            holds = bool(rows.loc[rows["role"] == PRIMARY, "assumptions_hold"].all())
            label = f"{titles[str(design)]}: " * (not place) + str(effect)
            found[holds].append(
                (f"{label if len(effects) > 1 else titles[str(design)]}  {design}", rows)
            )
    return [
        line
        for holds, lines in found.items()
        for line in ([(_HEADINGS[holds], table[:0]), *lines] if lines else [])
    ]


def _look(method: str, holds: bool, primary: bool) -> dict[str, Any]:
    return {
        "color": style.colour(method),
        "marker": style.marker(method),
        "markersize": 5.5 if primary else 3.5,
        "markerfacecolor": None if holds else "white",
        "markeredgewidth": 0.7,
        "linestyle": "none",
    }


def _point(axes: Axes, place: int, row: Mapping[Any, Any], column: str) -> None:
    """A value beyond the axis stands at its edge, and is written beside its marker."""
    value, primary = row[column], row["role"] == PRIMARY
    low, high = axes.get_xlim()
    shown = np.clip(value, low, high)
    look = _look(row["method"], row["assumptions_hold"], primary)
    height = place + 0.27 * (not primary)
    if primary and shown == value:
        margin = Z * row[f"{column}_mcse"]
        axes.hlines(height, value - margin, value + margin, look["color"], linewidth=1)
    axes.plot(shown, height, clip_on=False, zorder=4 if primary else 3, **look)
    if primary and (value < low or value > high):
        text = f"{value:.{0 if column == 'covers' else 1}f}".replace("-", "−")
        side: dict[str, Any] = {"xytext": (6 if value < low else -6, 0), "va": "center"}
        side |= {"ha": "left" if value < low else "right", "textcoords": "offset points"}
        axes.annotate(text, (shown, height), fontsize=7, **side)
