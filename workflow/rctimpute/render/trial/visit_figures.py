"""The arms' means and the effects over the visits, and the map of shifts in two arms."""

from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap

from rctimpute.errors import capital
from rctimpute.estimation.dropout import ASSUMPTIONS
from rctimpute.estimation.intervals import normal_quantile
from rctimpute.render import style
from rctimpute.render.lettering import Lettering
from rctimpute.render.sheet import Band, Place, fitted, height_of, width_of
from rctimpute.render.table import significant
from rctimpute.render.trial.effects import Effect, ScanView, effect_of
from rctimpute.render.trial.visits import primary_rows
from rctimpute.trials.findings import Findings

_COLOURS = (style.BLUE, style.ORANGE, style.GREEN, style.PURPLE, style.VERMILION, style.SKY)
_LEFT, _KEY, _HEIGHT, _SMALL = 0.75, 1.85, 1.7, 7.5
_WIDTH = style.WIDTH - _LEFT - _KEY
_MOST_PANELS = 4
_VERDICTS = {"Below 0": "#BBD9EC", "Includes 0": "#F2F2F2", "Above 0": "#F7D9A8"}


def over_visits(findings: Findings, letters: Lettering) -> list[Band]:
    """The arms' means, and then each arm's effect under every assumption on dropout."""
    if not findings.visits:
        return []
    effects = [
        effect_of(findings, term, at_main=False) for term in findings.arm_terms[:_MOST_PANELS]
    ]
    return [_band(findings, letters, effect) for effect in (None, *effects)]


def _band(findings: Findings, letters: Lettering, effect: Effect | None) -> Band:
    assert findings.visits
    labels = [fitted(letters.legible(label), 1.1, 1) for label in findings.visits["labels"]]
    text = effect.contrast if effect else f"Means by {findings.treatment}"
    title = fitted(letters.legible(text), style.WIDTH - _LEFT - 0.1, weight="bold")
    top, widest = height_of(title) + 0.16, max(map(width_of, labels))
    upright = widest > _WIDTH / len(labels) - 0.05

    def draw(page: Place) -> None:
        axes = page.axes(_LEFT, top, _WIDTH, _HEIGHT)
        if effect:
            _effects(axes, findings, effect)
        else:
            _means(axes, findings, letters)
        axes.set_title(title, loc="left", weight="bold", pad=5)
        axes.set_xticks(range(len(labels)), labels, rotation=90 * upright)
        axes.set(xlim=(-0.4, len(labels) - 0.6), xlabel="Visit")
        axes.grid(axis="y")
        axes.legend(
            loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize=_SMALL - 0.5
        )

    return Band(top + _HEIGHT + 0.5 + widest * upright, draw)


def _dodged(visits: int, index: int, count: int) -> np.ndarray:
    return np.arange(visits) + min(0.08, 0.5 / count) * (index - (count - 1) / 2)


def _means(axes: Axes, findings: Findings, letters: Lettering) -> None:
    visits, arms = findings.visits, findings.arms
    assert visits
    margins = normal_quantile(findings.confidence) * np.divide(
        visits["sds"], np.sqrt(visits["seen"])
    )
    for arm, (label, colour) in enumerate(zip(arms, cycle(("0.35", *_COLOURS)))):
        places = _dodged(len(visits["labels"]), arm, len(arms))
        name = fitted(letters.legible(label), _KEY - 0.6, 1) if arm < 8 else None
        means, margin = visits["means"][arm], margins[arm]
        axes.errorbar(places, means, margin, fmt="o", c=colour, ms=3.5, elinewidth=0.8, label=name)
        if visits["fitted"]:
            axes.plot(places, visits["fitted"][arm], color=colour)
    axes.plot([], [], "o", color="black", mfc="white", ms=3.5, label="Points: as observed")
    axes.plot([], [], color="black", linewidth=0.8, label="Lines: MMRM, if all stayed")
    axes.set_ylabel("Mean outcome")


def _effects(axes: Axes, findings: Findings, effect: Effect) -> None:
    assert findings.visits
    labels, names = findings.visits["labels"], findings.visits["dropout"]
    rows = primary_rows(findings, effect.term)
    axes.axhline(0, **style.REFERENCE)
    for index, (name, colour) in enumerate(zip(names, _COLOURS, strict=False)):
        own = rows[rows["dropout"] == name].set_index("visit").reindex(labels)
        axes.errorbar(
            _dodged(len(labels), index, len(names)),
            own["estimate"],
            own["ci_high"] - own["estimate"],
            label=capital(ASSUMPTIONS[name]),
            fmt="s",
            color=colour,
            ms=3.5,
            elinewidth=1,
        )
    axes.set_ylabel(fitted(f"{capital(effect.measure)} ({effect.ci})", _HEIGHT + 0.2))


def shift_map(scan: ScanView, letters: Lettering) -> Band:
    """Each pair of shifts is a cell, coloured by where the interval lies, with its p-value."""
    assert scan.plane is not None
    low, high, p = (
        scan.plane.pivot(index="second_shift", columns=scan.column, values=value)
        for value in ("ci_low", "ci_high", "p_value")
    )
    title = fitted(
        letters.legible(f"{scan.effect.contrast}, by {scan.method}"), _WIDTH + 1, weight="bold"
    )
    across = fitted(letters.legible(capital(scan.axis)), _WIDTH)
    top, height, left = height_of(title) + 0.16, 2.3, _LEFT + 0.3

    def draw(page: Place) -> None:
        axes = page.axes(left, top, _WIDTH, height)
        verdicts = (1.0 + (low > 0) - (high < 0)).where(low.notna())
        colours = ListedColormap(list(_VERDICTS.values()))
        axes.pcolormesh(verdicts, cmap=colours, vmin=0, vmax=2, edgecolors="white", linewidth=0.5)
        for axis, points in ((axes.xaxis, p.columns), (axes.yaxis, p.index)):
            shown = range(0, len(points), -(-len(points) // 12))
            axis.set_ticks(np.add(shown, 0.5), [significant(points[i]) for i in shown])
        for (row, column), value in np.ndenumerate(p) if max(p.shape) <= 12 else ():
            text = "<.001" if value < 0.001 else f"{value:.3f}"[1:] if value < 0.9995 else "1"
            axes.text(column + 0.5, row + 0.5, text, ha="center", va="center", size=6.5)
        for name, colour in _VERDICTS.items():
            axes.plot([], [], "s", color=colour, mec="0.6", ms=7, label=name)
        key = f"{scan.effect.ci}, with p" if max(p.shape) <= 12 else scan.effect.ci
        axes.legend(title=key, loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)
        axes.set_title(title, loc="left", weight="bold", pad=5)
        axes.set(
            xlabel=across, ylabel=fitted(letters.legible(capital(scan.second_axis)), height, 3)
        )

    return Band(top + height + 0.35 + height_of(across), draw)
