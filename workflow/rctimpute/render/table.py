"""A table as plain text cells, apart from the format that it is written in."""

import math
from dataclasses import dataclass, field

SYMBOLS = {
    "beta_x1": {"latex": r"$\beta_{x_1}$", "typst": "$beta_(x_1)$", "html": "β<sub>x₁</sub>"},
    "beta_x2": {"latex": r"$\beta_{x_2}$", "typst": "$beta_(x_2)$", "html": "β<sub>x₂</sub>"},
    "beta_t": {"latex": r"$\beta_t$", "typst": "$beta_t$", "html": "β<sub>t</sub>"},
    "beta_tx2": {
        "latex": r"$\beta_{tx_2}$",
        "typst": "$beta_(t x_2)$",
        "html": "β<sub>tx₂</sub>",
    },
}


class Symbol(str):
    """A coefficient's name, set as mathematics if it is in SYMBOLS. All other text stays text."""


@dataclass(frozen=True)
class Section:
    title: str
    rows: list[list[str]]


@dataclass(frozen=True)
class Table:
    caption: str
    header: list[str]  # a line break stacks a long heading
    sections: list[Section]
    text_columns: int = 1  # these lead, and are set flush left
    spanners: list[tuple[str, int]] = field(default_factory=list)  # over the other columns
    notes: list[str] = field(default_factory=list)
    widths: list[float] = field(default_factory=list)  # shares of the line, if cells are to wrap


def number(value: float, digits: int = 3) -> str:
    """Rounded, with a real minus sign, and a dash for no value."""
    if not math.isfinite(value):
        return "–"
    text = f"{value:.{digits}f}" if abs(value) < 1e12 else f"{value:.3e}"
    return (text if float(text) else text.lstrip("-")).replace("-", "−")


def significant(value: float, figures: int = 3) -> str:
    """To this many significant figures, with a real minus sign and no trailing zeros."""
    return f"{value + 0:.{figures}g}".replace("-", "−")


def percent(share: float) -> str:
    return f"{100 * share:g}%"
