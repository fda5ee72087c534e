"""What all figures share: size, colours by family of method, labels and saving."""

from collections.abc import Callable, Iterable
from functools import wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import matplotlib.style
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from rctimpute.files import ROOT, atomic
from rctimpute.methods.registry import METHODS
from rctimpute.render.table import SYMBOLS

WIDTH = 6.5
REFERENCE: dict[str, Any] = {"color": "0.15", "linewidth": 0.7, "linestyle": (0, (4, 2))}

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
BLUE, ORANGE, GREEN, PURPLE = "#0072B2", "#E69F00", "#009E73", "#CC79A7"
VERMILION, SKY, GREY = "#D55E00", "#56B4E9", "#808080"
_FAMILIES = {
    "MI": BLUE,
    "Mean": ORANGE,
    "Reg": GREEN,
    "CCA": PURPLE,
    "Indicator": VERMILION,
    "Benchmark": GREY,
}
_MARKERS = "os^Dv<>"
# Without a date, a file has the same bytes each time. A PNG is a tenth larger, in half the time.
_BY_FORMAT: dict[str, dict[str, Any]] = {
    ".pdf": {"metadata": {"CreationDate": None}},
    ".svg": {"metadata": {"Date": None}},
    ".png": {"pil_kwargs": {"compress_level": 3}},
}

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def styled(draw: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Apply the project's style for one call, and leave the caller's own settings alone."""

    @wraps(draw)
    def wrapper(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        with matplotlib.style.context(["default", ROOT / "figures/style.mplstyle"]):
            return draw(*args, **kwargs)

    return wrapper


def new_figure(height: float) -> Figure:
    return Figure(figsize=(WIDTH, height), layout=ConstrainedLayoutEngine(w_pad=0.07))


def _method(name: str) -> str:
    """A pair such as "A vs B" is drawn like A."""
    return name.partition(" vs ")[0]


def colour(name: str) -> str:
    return _FAMILIES.get(METHODS[_method(name)].family, SKY)


def marker(name: str) -> str:
    """Tells the methods of one family apart."""
    family = METHODS[_method(name)].family
    members = [other for other, method in METHODS.items() if method.family == family]
    return _MARKERS[members.index(_method(name)) % len(_MARKERS)]


def plain(text: str) -> str:
    """A user's label, which matplotlib must not read as mathematics."""
    return text.replace("$", r"\$")


def symbol(coefficient: str) -> str:
    return SYMBOLS.get(coefficient, {}).get("latex") or plain(coefficient)


@styled
def save(figure: Figure, paths: Iterable[Path]) -> None:
    # One layout suits every format. While a figure has an engine, each file is drawn twice.
    if engine := figure.get_layout_engine():
        FigureCanvasAgg(figure)
        figure.set_dpi(matplotlib.rcParams["savefig.dpi"])  # Fewer dots mismeasure long labels.
        engine.execute(figure)
        figure.set_layout_engine(None)
    for path in paths:
        with atomic(path) as partial:
            figure.savefig(partial, **_BY_FORMAT.get(path.suffix.lower(), {}))
