"""The report on a simulation of the user's own trial: power curves, tables and a paragraph."""

import json
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter, StrMethodFormatter

from rctimpute.errors import plural
from rctimpute.estimation.families import FAMILIES
from rctimpute.files import ROOT
from rctimpute.render import formats, style
from rctimpute.render.lettering import lettering
from rctimpute.render.pilot import Outlook
from rctimpute.render.typeset import typeset

SOURCES = [ROOT / "manuscript/simulation.typ", ROOT / "manuscript/template.typ"]
_FURTHEST = 3  # times the largest simulated size, up to which curves are drawn


@style.styled
def power_figure(outlook: Outlook) -> Figure:
    """Each method's simulated power, and its curve, which is dotted where it is extrapolated."""
    figure = style.new_figure(3.1)
    axes, (least, *_), most = figure.subplots(), outlook.sizes, outlook.sizes[-1]
    needed = outlook.needed["n"].clip(least / _FURTHEST, most * _FURTHEST)
    left, right = 0.6 * min(least, needed.min()), 1.15 * max(most, needed.max())
    stated, count = outlook.measures.query("effect != 0"), len(outlook.names)
    axes.axhline(outlook.power, **style.REFERENCE)
    for place, method in enumerate(outlook.needed["method"]):
        colour, width = style.colour(method), 1.8 if method == outlook.primary else 0.9
        for start, end, line in ((left, least, ":"), (least, most, "-"), (most, right, ":")):
            sizes = np.linspace(start, end, 50)
            axes.plot(sizes, outlook.curves[method].power(sizes), line, color=colour, lw=width)
        own = stated[stated["method"] == method]
        axes.errorbar(
            own["n"] + (place - (count - 1) / 2) * (right - left) / 120,
            own["power"],
            1.96 * own["power_mcse"],
            fmt=style.marker(method),
            color=colour,
            markersize=4,
            elinewidth=0.7,
            label=outlook.label(method),
        )
    axes.set(xlim=(left, right), ylim=(0, 1.02), xlabel="Participants randomized", ylabel="Power")
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.legend(loc="best", ncols=1 + count // 7)
    return figure


def write_report(outlook: Outlook, out: Path, sources: Sequence[Path] = SOURCES) -> str:
    """Write the PDF, and return any notice of missing glyphs."""
    texts = {key: getattr(outlook, key) for key in ("title", "file", "model", "source", "made_by")}
    texts |= {"verdict": " ".join(outlook.verdict()), "plan": outlook.plan()}
    letters = lettering(json.dumps(texts, ensure_ascii=False))
    doubts = (
        f"Reading the file gave {plural(outlook.doubts, 'warning')}. A warning may quote a "
        "participant's value, so only the command and the Python function show them."
    )
    data = {key: letters.legible(text) for key, text in texts.items()} | {
        "warnings": [*outlook.warnings(), *[doubts] * bool(outlook.doubts)],
        "performance": formats.to_typst_data(outlook.performance_table()),
        "sizes": formats.to_typst_data(outlook.size_table()),
        "holds": FAMILIES[outlook.pilot.units.outcome.family].holds,
        "clusters": bool(outlook.pilot.clusters),
        "visits": bool(outlook.pilot.units.visits),
        "grows": bool(np.ptp(outlook.pilot.growth)),
        "fonts": list(letters.fonts),
    }
    with tempfile.TemporaryDirectory() as scratch:
        style.save(power_figure(outlook), [figure := Path(scratch, "power.pdf")])
        typeset(list(sources), data, [], [figure], out, list(letters.fonts.values()))
    return letters.notice
