"""Figures that are laid out in inches, so that no label, however long, squeezes a panel."""

import math
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from rctimpute.render import style
from rctimpute.render.lettering import Lettering

LINE = 0.135  # the height of a line of text
_MOST_LINES = 4


@dataclass(frozen=True)
class Place:
    """Where a band is drawn. Lengths are inches from its top left corner."""

    figure: Figure
    above: float

    def _share(self, left: float, top: float) -> tuple[float, float]:
        return left / style.WIDTH, 1 - (self.above + top) / self.figure.get_figheight()

    def axes(self, left: float, top: float, width: float, height: float) -> Axes:
        size = width / style.WIDTH, height / self.figure.get_figheight()
        return self.figure.add_axes((*self._share(left, top + height), *size))

    def write(self, left: float, top: float, text: str, va: str = "top", **look: Any) -> None:
        self.figure.text(*self._share(left, top), text, va=va, **look)


@dataclass(frozen=True)
class Band:
    """A strip across the figure."""

    height: float
    draw: Callable[[Place], None]


def width_of(text: str, size: float = 8, weight: str = "normal") -> float:
    font = FontProperties(size=size, weight=weight)
    return text_to_path.get_text_width_height_descent(text, font, ismath=False)[0] / 72


def fitted(text: str, inches: float, lines: int = _MOST_LINES, weight: str = "normal") -> str:
    """A label, wrapped to a width and safe from mathtext. One that is too long loses its middle."""
    text = " ".join(text.split())
    columns = math.ceil(len(text) * inches / (width_of(text, weight=weight) or 1)) or 1
    while True:
        wrapped = textwrap.wrap(text, columns, break_on_hyphens=False) or [""]
        if len(wrapped) > lines:
            last = " ".join(wrapped[lines - 1 :])
            half = (columns - 1) // 2
            wrapped[lines - 1 :] = [f"{last[:half]}…{last[len(last) - half :]}"]
        if columns < 4 or all(width_of(line, weight=weight) <= inches for line in wrapped):
            return style.plain("\n".join(wrapped))
        columns -= 1 + columns // 20


def height_of(*labels: str) -> float:
    return LINE * max(label.count("\n") + 1 for label in labels)


def use(letters: Lettering) -> None:
    """For the figures of this call of a `styled` function."""
    extra = [family for family in letters.fonts if family not in matplotlib.rcParams["font.family"]]
    matplotlib.rcParams["font.family"] = [*matplotlib.rcParams["font.family"], *extra]


def _one(bands: Sequence[Band]) -> Band:
    def draw(place: Place) -> None:
        for band in bands:
            band.draw(place)
            place = Place(place.figure, place.above + band.height)

    return Band(sum(band.height for band in bands), draw)


def joined(bands: Sequence[Band], most: float) -> list[Band]:
    """Neighbours become one band, for as long as it stays within this height."""
    found: list[Band] = []
    for band in bands:
        fits = found and found[-1].height + band.height <= most
        found.append(_one([found.pop(), band]) if fits else band)
    return found


def stack(bands: Sequence[Band]) -> Figure:
    whole = _one(bands)
    figure = Figure(figsize=(style.WIDTH, whole.height))
    whole.draw(Place(figure, 0))
    return figure
