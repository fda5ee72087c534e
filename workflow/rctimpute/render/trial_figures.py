"""A trial's findings as a forest plot, with its sensitivity analysis."""

import math
import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rctimpute.render import style
from rctimpute.render.table import interval, number
from rctimpute.render.trial_labels import RESTRICTION_NAMES, Scan, describe_term, is_marginal, scans
from rctimpute.trials.findings import Findings, run_name


@style.styled
def trial_figure(findings: Findings) -> Figure:
    """A forest plot for each term that is about the treatment, two abreast."""
    marginal = [t for t in findings.effects if is_marginal(findings, t)]
    terms: list[str | None] = [term for term in findings.effects if term not in marginal]
    columns = min(2, len(findings.effects))
    # Risk differences stand on the left and risk ratios on the right, each on one scale.
    terms += [None] * (len(terms) % columns)
    first_marginal = len(terms) // columns
    terms += marginal
    lines = len(terms) // columns
    heights = [lines * (0.8 + 0.19 * len(findings.rows(findings.main_terms[0])))]
    heights += [2.6] * len(scans(findings))
    figure = style.new_figure(sum(heights))
    places = figure.subfigures(len(heights), height_ratios=heights, squeeze=False).ravel()
    panels = places[0].subplots(lines, columns, sharey=True, squeeze=False)
    for column in panels[first_marginal:].T:
        for axes in column[1:]:
            axes.sharex(column[0])
    for axes, term in zip(panels.ravel(), terms, strict=True):
        if term is None:
            axes.remove()
        else:
            _forest(axes, findings, term, alone=columns == 1)
    for place, scan in zip(places[1:], scans(findings), strict=True):
        _sensitivity(place.subplots(), findings, scan)
    return figure


def _label(text: str, width: int) -> str:
    return style.plain(textwrap.fill(text, width))


def _forest(axes: Axes, findings: Findings, term: str, alone: bool) -> None:
    rows = list(findings.rows(term).itertuples())
    axes.axvline(0, **style.REFERENCE)
    for position, row in enumerate(rows):
        colour = style.colour(row.method)
        axes.plot([row.ci_low, row.ci_high], [position] * 2, color=colour, linewidth=1.3)
        axes.plot(row.estimate, position, "s", color=colour)
        if np.isnan(row.estimate):
            axes.text(
                0.02, position, "no estimate", va="center", transform=axes.get_yaxis_transform()
            )
    names = [run_name(row.method, RESTRICTION_NAMES.get(row.restriction, "")) for row in rows]
    axes.set_yticks(range(len(rows)), names)
    axes.set_ylim(max(len(rows), 1) - 0.4, -0.6)
    axes.set_xlabel(
        _label(f"{describe_term(findings, term)}, with 95% interval", 65 if alone else 42)
    )
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="x")
    if alone:
        values = [f"{number(row.estimate)} {interval(row.ci_low, row.ci_high)}" for row in rows]
        beside = axes.secondary_yaxis("right")
        beside.set_ticks(range(len(rows)), values)
        beside.tick_params(length=0)
        beside.spines[:].set_visible(False)


def _sensitivity(axes: Axes, findings: Findings, scan: Scan) -> None:
    rows = scan.rows
    ratios, colour = rows[scan.column], style.colour(scan.method)
    axes.fill_between(ratios, rows["ci_low"], rows["ci_high"], color=colour, alpha=0.2, linewidth=0)
    axes.plot(ratios, rows["estimate"], "o-", color=colour)
    axes.axhline(0, **style.REFERENCE)
    for point in scan.tipping_points:
        axes.axvline(point, color=style.VERMILION)
        axes.plot(point, 0, "D", color=style.VERMILION)
    axes.set_xscale("log" if scan.log else "linear")
    labelled = ratios.iloc[:: math.ceil(len(ratios) / 11) or 1]
    axes.set_xticks(labelled, [f"{ratio:.3g}" for ratio in labelled])
    axes.minorticks_off()
    axes.set_xlabel(_label(f"The {scan.axis}", 95))
    axes.set_ylabel(_label(f"{describe_term(findings, scan.term)}, by {scan.method}", 34))
    axes.set_title(scan.verdict)
