"""The checks on a trial's imputations: their values beside the observed ones, and their chains."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from rctimpute.render import style
from rctimpute.render.sheet import Band, Place, fitted, height_of, width_of
from rctimpute.render.table import percent, significant
from rctimpute.render.trial.rows import run_label
from rctimpute.trials.summary.contents import Checks, Histogram, Trace

MOST_LEVELS = 8
_ABREAST, _HEIGHT, _LEFT, _RIGHT = 3, 1.15, 0.55, 0.12
_IMPUTED = (style.BLUE, style.ORANGE, style.GREEN)
_CHAINS = (style.BLUE, style.ORANGE, style.GREEN, style.PURPLE, style.SKY, style.VERMILION)
_OBSERVED = "0.78"

Panel = tuple[str, Callable[[Place, float, float, float], Axes]]
"""A title, and what draws the panel from its left edge, its top and its width."""


def _bands(panels: Sequence[Panel]) -> list[Band]:
    """The panels are spread evenly over the lines, and those of a line fill it."""
    lines = np.array_split(range(len(panels)), -(-len(panels) // _ABREAST))
    return [_band([panels[index] for index in line]) for line in lines]


def _band(panels: Sequence[Panel]) -> Band:
    width = style.WIDTH / len(panels)
    titles = [fitted(title, width - 0.15, 3, "bold") for title, _ in panels]
    top = height_of(*titles) + 0.14

    def draw(page: Place) -> None:
        for index, (title, (_, panel)) in enumerate(zip(titles, panels, strict=True)):
            page.write(index * width + 0.08, top - 0.07, title, weight="bold", va="bottom")
            panel(page, index * width, top, width)

    return Band(top + _HEIGHT + 0.42, draw)


def comparisons(runs: Sequence[Checks], treatment: str) -> list[Band]:
    """A key, and then each column's observed values beside those that these runs imputed."""
    panels: list[Panel] = []
    # Restrictions that make no difference here would hide each other.
    if all(run["histograms"] == runs[0]["histograms"] for run in runs[1:]) and len(runs) > 1:
        runs = [runs[0] | {"restriction": ""}]
    for same in zip(*(run["histograms"] for run in runs), strict=True):
        first = same[0]
        title = first["name"] + (f" where {treatment} = {first['arm']}" if first["arm"] else "")
        panels.append((title, partial(_levels if "levels" in first else _numbers, same)))
    names = ["Observed", *(f"Imputed by {run_label(r['method'], r['restriction'])}" for r in runs)]
    return [Band(0.2, partial(_key, names)), *_bands(panels)]


def _key(names: Sequence[str], page: Place) -> None:
    left = 0.08
    for name, colour in zip(names, (_OBSERVED, *_IMPUTED), strict=False):
        page.write(left, 0.04, "■", color=colour, size=7.5)
        page.write(left + 0.13, 0.04, style.plain(name), size=7)
        left += width_of(name, 7) + 0.27


def _shares(same: Sequence[Histogram]) -> np.ndarray:
    """Each bin's share of its own total, with axes (observed and then each run, bin)."""
    counts = np.array([same[0]["observed"], *(each["imputed"] for each in same)], dtype=float)
    return counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)


def _plain(value: float, _: float) -> str:
    """A tick's whole number, since matplotlib would put a common factor where a label is."""
    return significant(value, 6)


def _sizes(histogram: Histogram) -> str:
    return f"{sum(histogram['observed']):,} observed, {histogram['missing']:,} imputed"


def _numbers(same: Sequence[Histogram], page: Place, left: float, top: float, width: float) -> Axes:
    axes = page.axes(left + _LEFT, top, width - _LEFT - _RIGHT, _HEIGHT)
    axes.stairs(_shares(same[:1])[0], same[0]["edges"], fill=True, color=_OBSERVED)
    for own, colour in zip(same, _IMPUTED, strict=False):
        # Imputed outcomes reach further in one run than in another, and so may have wider bins.
        widths = np.median(np.diff(own["edges"])) / np.median(np.diff(same[0]["edges"]))
        axes.stairs(_shares([own])[1] / widths, own["edges"], color=colour, linewidth=1)
    longest = max(width_of(_plain(edge, 0)) for edge in same[0]["edges"])
    ticks = min(int((width - _LEFT) / (longest + 0.1)), 5)
    axes.xaxis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 5, 10], min_n_ticks=1))
    axes.xaxis.set_major_formatter(_plain)
    axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(lambda share, _: percent(share))
    axes.set_xlabel(_sizes(same[0]), size=7, color="0.3")
    return axes


def _levels(same: Sequence[Histogram], page: Place, left: float, top: float, width: float) -> Axes:
    shares, levels = _shares(same), same[0]["levels"]
    if len(levels) > MOST_LEVELS:
        common = np.sort(np.argsort(-shares[0], kind="stable")[: MOST_LEVELS - 1])
        rest = np.delete(shares, common, axis=1)
        levels = [*(levels[index] for index in common), f"{rest.shape[1]} others"]
        shares = np.column_stack([shares[:, common], rest.sum(axis=1)])
    indent = min(max(_LEFT, *(width_of(level) + 0.16 for level in levels)), 0.5 * width)
    axes = page.axes(left + indent, top, width - indent - _RIGHT, _HEIGHT)
    thickness, places = 0.76 / len(shares), np.arange(len(levels))
    for index, (own, colour) in enumerate(zip(shares, (_OBSERVED, *_IMPUTED), strict=False)):
        axes.barh(places - 0.38 + index * thickness, own, thickness, align="edge", color=colour)
    lines = 2 if len(levels) <= 4 else 1
    axes.set_yticks(places, [fitted(level, indent - 0.1, lines) for level in levels])
    axes.set_ylim(len(levels) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)
    axes.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 2.5, 5, 10]))
    axes.xaxis.set_major_formatter(lambda share, _: percent(share))
    axes.set_xlabel(
        _sizes(same[0]), size=7, color="0.3", loc="right" if indent > _LEFT else "center"
    )
    axes.grid(axis="x")
    return axes


def chains(run: Checks) -> list[Band]:
    """A panel for each of a run's traces."""
    titles = {
        "coefficient": "Coefficient of {name}",
        "mean": "Mean imputed {name}",
        "rank": "Mean imputed level of {name}, from 1",
        "share": "Share of {name} imputed as {level}",
    }
    return _bands([(titles[t["kind"]].format(**t), partial(_trace, t)) for t in run["traces"]])


def _trace(trace: Trace, page: Place, left: float, top: float, width: float) -> Axes:
    axes = page.axes(left + _LEFT, top, width - _LEFT - _RIGHT, _HEIGHT)
    axes.set_prop_cycle(color=_CHAINS)
    axes.plot(trace["sweeps"], np.transpose(trace["chains"]), linewidth=0.5, alpha=0.85)
    axes.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 2.5, 5, 10]))
    axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(_plain)
    axes.set_xlabel("Sweep", size=7, color="0.3")
    return axes
