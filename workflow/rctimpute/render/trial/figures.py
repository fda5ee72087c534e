"""A trial's findings as forest plots, with its sensitivity analyses."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import XAxis, YAxis
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rctimpute.errors import capital
from rctimpute.methods.registry import METHODS
from rctimpute.methods.roles import COMPARISON, PRIMARY
from rctimpute.render import sheet, style
from rctimpute.render.lettering import Lettering, lettering
from rctimpute.render.sheet import Band, Place, fitted, height_of, width_of
from rctimpute.render.table import significant
from rctimpute.render.trial.effects import Effect, ScanView, scans, shown_effects
from rctimpute.render.trial.rows import grouped_rows, records, run_label, shown_rows
from rctimpute.render.trial.visit_figures import over_visits, shift_map
from rctimpute.trials.findings import Findings

_ROW, _MARGIN, _GAP, _FOOT = 0.155, 0.08, 0.3, 0.48
_SMALL = 7.5
_REACH = 4  # An axis spans at most this many typical intervals, and an arrow marks a longer one.
_TICKS = ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,))


def figure_lettering(findings: Findings) -> Lettering:
    labels = [effect.contrast for effect in shown_effects(findings)[0]]
    labels += [scan.axis + scan.effect.contrast for scan in scans(findings)]
    labels += [*findings.arms, *findings.visits["labels"]] if findings.visits else []
    return lettering("".join([*labels, _outcome(findings), *sentences(findings)]))


@style.styled
def trial_figure(findings: Findings) -> Figure:
    """A forest plot for each term that is about the treatment, and below them any grid."""
    letters, unshown = figure_lettering(findings), shown_effects(findings)[1]
    sheet.use(letters)
    notes = [*sentences(findings), _outcome(findings), letters.notice]
    if unshown:
        notes.append(f"{len(unshown)} more terms are not drawn. The tables have them.")
    footer = [_note(letters.legible(note)) for note in notes if note]
    parts = (forests, over_visits, grids)
    return sheet.stack([*(band for part in parts for band in part(findings, letters)), *footer])


def sentences(findings: Findings) -> list[str]:
    """What the primary rows that are drawn estimate and assume, each said once."""
    return [*{findings.primary.get(effect.term, ""): None for effect in shown_effects(findings)[0]}]


def _outcome(findings: Findings) -> str:
    return f"Outcome: {findings.summary['outcome']}." if findings.summary else ""


def _note(text: str) -> Band:
    wrapped = fitted(text, style.WIDTH - 2 * _MARGIN, lines=8)
    return Band(
        height_of(wrapped) + 0.05, lambda page: page.write(_MARGIN, 0, wrapped, size=_SMALL)
    )


def forests(findings: Findings, letters: Lettering) -> list[Band]:
    effects = [
        replace(effect, contrast=letters.legible(effect.contrast))
        for effect in shown_effects(findings)[0]
    ]
    return [_forests(findings, line, effects) for line in _lines(findings, effects)]


def _lines(findings: Findings, effects: list[Effect]) -> Iterator[list[Effect]]:
    """The effects, line by line. If there are over two, those with the same rows stand in pairs."""

    def rows(effect: Effect) -> tuple[bool, list[str]]:
        return effect.kind == "marginal", list(map(_name, _entries(findings, effect.term)))

    for _, alike in groupby(effects, rows):
        own = list(alike)
        alone = len(own) if len(effects) <= 2 else len(own) % 2
        yield from ([effect] for effect in own[:alone])
        yield from (own[first : first + 2] for first in range(alone, len(own), 2))


def _entries(findings: Findings, term: str) -> list[Any]:
    """The lines of a forest plot: each group's title, if it has one, and then its rows."""
    return [
        entry
        for title, rows in grouped_rows(findings, term)
        for entry in [title] * bool(title) + records(rows)
    ]


def _name(entry: Any) -> str:
    if isinstance(entry, str):
        return entry
    return run_label(entry.method, entry.restriction)


def _heading(effect: Effect) -> str:
    return capital(effect.contrast) if effect.kind == "interaction" else effect.contrast


def _values(effect: Effect, entry: Any) -> str:
    if isinstance(entry, str) or np.isnan(entry.estimate):
        return ""
    return f"{effect.value(entry.estimate)} ({effect.interval(entry)})"


def _forests(findings: Findings, line: list[Effect], everyone: list[Effect]) -> Band:
    entries = [_entries(findings, effect.term) for effect in line]
    names = list(map(_name, entries[0]))
    values = [_values(line[0], entry) for entry in entries[0]] if len(line) == 1 else []
    left = _MARGIN + 0.12 + max([0.4, *(width_of(name, _SMALL, "bold") for name in names)])
    right = _MARGIN + 0.12 + max([0, *(width_of(text, _SMALL) for text in values)])
    width = (style.WIDTH - left - right - _GAP * (len(line) - 1)) / len(line)
    room = width + right - _MARGIN if len(line) == 1 else width + 0.1
    titles = [fitted(_heading(effect), room, weight="bold") for effect in line]
    top, height = height_of(*titles) + 0.14, _ROW * (len(names) + 0.4)

    def draw(page: Place) -> None:
        for index, (effect, own, title) in enumerate(zip(line, entries, titles, strict=True)):
            axes = page.axes(left + index * (width + _GAP), top, width, height)
            peers = [
                e
                for e in everyone
                if effect.compares_arms and (e.kind, e.measure) == (effect.kind, effect.measure)
            ]
            rows = pd.concat([shown_rows(findings, e.term) for e in peers or [effect]])
            limits = _limits(effect, rows)
            _scale(axes.xaxis, effect, limits, round(width / 0.38))
            _forest(axes, effect, own, limits)
            axes.set_title(title, loc="left", weight="bold", pad=4)
            axes.set_xlabel(f"{capital(effect.measure)} ({effect.ci})")
            axes.set_yticks([])
            if not index:
                _label_rows(axes, own, left - _MARGIN)
        for position, text in enumerate(values):
            middle = top + _ROW * (position + 0.7)
            page.write(
                style.WIDTH - _MARGIN, middle, text, ha="right", va="center_baseline", size=_SMALL
            )

    return Band(top + height + _FOOT, draw)


def _label_rows(axes: Axes, entries: list[Any], indent: float) -> None:
    axes.set_yticks(range(len(entries)), [style.plain(_name(e)) for e in entries], ha="left")
    grouped = any(isinstance(entry, str) for entry in entries)
    for tick, entry in zip(axes.yaxis.get_major_ticks(), entries, strict=True):
        is_title = isinstance(entry, str)
        tick.set_pad(72 * indent - 6 * (grouped and not is_title))
        tick.label1.set_fontweight("bold" if is_title else "normal")


def _colour(method: str) -> str:
    return style.colour(method) if method in METHODS else style.BLUE


def _forest(axes: Axes, effect: Effect, entries: list[Any], limits: tuple[float, float]) -> None:
    axes.axvline(effect.shown(0), **style.REFERENCE)
    for position, row in enumerate(entries):
        if isinstance(row, str):
            continue
        if np.isnan(row.estimate):
            place = axes.get_yaxis_transform()
            axes.text(0.02, position, "no estimate", va="center", transform=place, size=_SMALL)
            continue
        colour, role = _colour(row.method), row.role
        weight = {PRIMARY: 2.0, COMPARISON: 0.8}.get(role, 1.3)
        # A limit that was not found lies beyond the axis.
        low, high = np.nan_to_num(row.ci_low, nan=-np.inf), np.nan_to_num(row.ci_high, nan=np.inf)
        ends = effect.shown(np.clip([low, high], *limits))
        axes.plot(ends, [position] * 2, color=colour, linewidth=weight)
        for end, beyond, arrow in zip(ends, (low < limits[0], high > limits[1]), "<>", strict=True):
            if beyond:
                axes.plot(end, position, arrow, color=colour, markersize=3, clip_on=False)
        face, size = "white" if role == COMPARISON else colour, 6 if role == PRIMARY else 4
        axes.plot(effect.shown(row.estimate), position, "s", color=colour, mfc=face, ms=size)
    axes.set_ylim(len(entries) - 0.3, -0.7)
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    axes.grid(axis="x")


def _limits(effect: Effect, rows: pd.DataFrame) -> tuple[float, float]:
    """An axis's ends, on the scale of the estimates. They span every estimate, and no effect."""
    points = np.append(rows["estimate"].dropna(), 0)
    ends = rows[["ci_low", "ci_high"]].to_numpy(dtype=float)
    lengths = np.diff(ends).ravel()
    reach = _REACH / 2 * np.median(lengths[lengths > 0]) if (lengths > 0).any() else 1
    ends = np.clip(ends[np.isfinite(ends)], points.min() - reach, points.max() + reach)
    every = np.clip([*points, *ends], -100, 100) if effect.is_ratio else np.append(points, ends)
    pad = 0.06 * np.ptp(every) or 1
    return every.min() - pad, every.max() + pad


def _scale(axis: XAxis | YAxis, effect: Effect, limits: tuple[float, float], most: int) -> None:
    low, high = map(effect.shown, limits)
    axis.axes.set(**{f"{axis.axis_name}scale": "log" if effect.is_ratio else "linear"})
    ticks = MaxNLocator(min(most, 7), steps=[1, 2, 2.5, 5, 10], min_n_ticks=3).tick_values(
        low, high
    )
    if effect.is_ratio and high / low > (3.5 if most > 6 else 2.8):
        ticks = _round_ratios(low, high, most)
    ticks = [tick for tick in ticks if low <= tick <= high]
    axis.set_ticks(ticks, [significant(tick, 6) for tick in ticks])
    axis.set_ticks([], minor=True)
    axis.axes.set(**{f"{axis.axis_name}lim": (low, high)})


def _round_ratios(low: float, high: float, most: int) -> list[float]:
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for steps in _TICKS:
        ticks = [step * 10.0**p for p in powers for step in steps if low <= step * 10.0**p <= high]
        if len(ticks) <= most:
            return ticks
    stride = math.ceil(1.5 * len(ticks) / most)
    return [10.0**power for power in powers if not power % stride]


def grids(findings: Findings, letters: Lettering) -> list[Band]:
    return [
        _grid(scan, letters) if scan.plane is None else shift_map(scan, letters)
        for scan in scans(findings)
    ]


def _grid(scan: ScanView, letters: Lettering) -> Band:
    effect, left, height = scan.effect, 0.85, 1.75
    width = style.WIDTH - left - 0.2
    title = fitted(letters.legible(f"{_heading(effect)}, by {scan.method}"), width, weight="bold")
    verdict, label = fitted(scan.verdict, width), fitted(letters.legible(capital(scan.axis)), width)
    top = height_of(title) + height_of(verdict) + 0.22

    def draw(page: Place) -> None:
        page.write(left, 0.08, title, weight="bold")
        axes = page.axes(left, top, width, height)
        _scale(axes.yaxis, effect, _limits(effect, scan.rows), 8)
        _curve(axes, scan)
        axes.set_title(verdict, loc="left", pad=7)
        axes.set_xlabel(label)
        axes.set_ylabel(fitted(f"{capital(effect.measure)} ({effect.ci})", height + 0.2))

    return Band(top + height + _FOOT - sheet.LINE + height_of(label), draw)


def _curve(axes: Axes, scan: ScanView) -> None:
    effect = scan.effect
    grid, colour, null = scan.rows[scan.column], _colour(scan.method), effect.shown(0)
    estimate, low, high = (effect.shown(scan.rows[c]) for c in ("estimate", "ci_low", "ci_high"))
    axes.set_xscale("log" if scan.log else "linear")
    axes.fill_between(grid, low, high, color=colour, alpha=0.15, linewidth=0)
    axes.vlines(grid, low, high, color=colour, alpha=0.5, linewidth=0.8)
    axes.plot(grid, estimate, "o-", color=colour)
    axes.axhline(null, **style.REFERENCE)
    for point in scan.tipping_points:
        axes.axvline(point, color=style.VERMILION)
        axes.plot(point, null, "D", color=style.VERMILION)
    # A point is labelled if it is clear of the last that was.
    places, last = np.log(grid) if scan.log else grid, -np.inf
    labelled: list[float] = []
    for point, place in zip(grid, places, strict=True):
        if place - last >= (places.max() - places.min()) / 14:
            labelled, last = [*labelled, point], place
    axes.set_xticks(labelled, list(map(significant, labelled)))
    axes.xaxis.set_ticks([], minor=True)
    axes.grid(axis="y")
