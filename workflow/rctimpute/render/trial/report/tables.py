"""The tables of a trial's report."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from rctimpute.render.table import Section, Table, number, percent
from rctimpute.render.trial.effects import Effect, decimals
from rctimpute.render.trial.rows import records, run_label, shown_rows, shown_runs
from rctimpute.render.trial.tables import p_value
from rctimpute.trials.findings import TILTED, Findings
from rctimpute.trials.summary.contents import ColumnSummary, Summary

MOST_LEVELS = 15
_ABREAST = 5  # columns of arms


def _by_arm(caption: str, header: list[str], sections: list[Section], *notes: str) -> list[Table]:
    """A table with a column for each arm. Arms that do not fit the page go into further tables."""
    tables, (corner, *columns) = [], header
    parts = np.array_split(range(len(columns)), -(-len(columns) // _ABREAST))
    for part in parts:
        cut = [
            Section(s.title, [[r[0], *(r[1 + i] for i in part)] for r in s.rows]) for s in sections
        ]
        own, said = [corner, *(columns[i] for i in part)], list(filter(None, notes))
        widths = [1.5] + [1.0] * len(part)
        caption = caption if part is parts[0] else "The same, continued."
        tables.append(Table(caption, own, cut, notes=said * (part is parts[-1]), widths=widths))
    return tables


def flow(findings: Findings, summary: Summary) -> list[Table]:
    """The rows of the data, by arm, down to those that were analyzed."""
    counts, arms = summary["flow"], findings.arms
    unassigned = bool(counts["rows"][-1])

    def row(name: str, by_arm: Sequence[int]) -> list[str]:
        return [name, *(f"{n:,}" for n in (*by_arm[: len(arms) + unassigned], sum(by_arm)))]

    left_out = [row(f"Left out: no {why}", n) for why, n in counts["left_out"].items() if any(n)]
    analyzed = [row("Analyzed", counts["analyzed"])]
    analyzed.append(row("   lacking a covariate", counts["lacking_covariate"]))
    if any(counts["lacking_outcome"]):
        analyzed.append(
            row(
                f"   lacking the {'main visit' if findings.visits else 'outcome'}",
                counts["lacking_outcome"],
            )
        )
    if clusters := summary["clusters"]:
        cells = [f"{n:,}" for n in clusters]
        name = f"   clusters, by {summary['cluster']}"
        analyzed.append([name, *cells[:-1], *["0"] * unassigned, cells[-1]])
    aside, blank = counts["unselected"], [""] * (len(arms) + unassigned)
    whole = [["Rows in the data", *blank, f"{sum(counts['rows']) + sum(aside.values()):,}"]]
    read = [
        *whole * bool(aside and not findings.visits),
        *([f"Set aside: rows {why}", *blank, f"{n:,}"] for why, n in aside.items()),
        row(
            "Participants" if findings.visits else "Rows selected" if aside else "Rows in the data",
            counts["rows"],
        ),
        *(left_out or [row("Left out", [0] * (len(arms) + 1))]),
    ]
    return _by_arm(
        "Who was analyzed, and who was left out.",
        [f"By {findings.treatment}", *arms, *["No arm"] * unassigned, "All"],
        [Section("", read), Section("", analyzed)],
        "A row is counted under the first reason that applies." * (len(left_out) + len(aside) > 1),
        "Some clusters span arms, and are counted in each."
        * (sum(clusters[:-1]) > sum(clusters[-1:])),
        "Only multiple imputation keeps those who lack the outcome."
        * (any(counts["lacking_outcome"]) and not findings.visits),
    )


def seen(findings: Findings, summary: Summary) -> list[Table]:
    """Who was seen at each visit and who had left, by arm, with the mean of those seen."""
    if not (visits := findings.visits):
        return []
    sizes, sections = summary["flow"]["analyzed"][:-1], []
    digits = decimals(pd.Series(np.ravel(visits["sds"])), 2)
    by_visit = np.transpose(
        [visits["seen"], visits["gone"], visits["means"], visits["sds"]], (2, 0, 1)
    )
    for label, (present, gone, means, sds) in zip(visits["labels"], by_visit, strict=True):
        missed = (sizes - present - gone).astype(int)
        rows = [
            ["   seen", *map(_share, present.astype(int), sizes)],
            *[["   missed, but seen later", *map(_share, missed, sizes)]] * bool(missed.any()),
            *[["   dropped out", *map(_share, gone.astype(int), sizes)]] * bool(gone.any()),
            [
                "   mean (SD)",
                *(
                    f"{number(m, digits)} ({number(s, digits)})"
                    for m, s in zip(means, sds, strict=True)
                ),
            ],
        ]
        sections.append(Section(label + " (main)" * (label == visits["main"]), rows))
    header = [f"{arm}\n(n = {n:,})" for arm, n in zip(findings.arms, sizes, strict=True)]
    note = "To have dropped out is to be seen neither at this visit nor at a later one."
    return _by_arm("Who was seen at each visit.", ["Visit", *header], sections, note)


def summaries(
    caption: str, findings: Findings, summary: Summary, columns: list[ColumnSummary]
) -> list[Table]:
    """Each column by arm, among those analyzed."""
    analyzed = summary["flow"]["analyzed"][:-1]
    sizes = [*analyzed, sum(analyzed)]
    header = [f"{arm}\n(n = {n:,})" for arm, n in zip([*findings.arms, "All"], sizes, strict=True)]
    sections = [Section(column["name"], list(_summary(column, sizes))) for column in columns]
    note = "A level's percentage is of those who have a value, and that of missing is of all."
    needed = any("counts" in column and any(column["missing"]) for column in columns)
    return (
        _by_arm(caption, [f"By {findings.treatment}", *header], sections, note * needed)
        if columns
        else []
    )


def _share(count: int, total: int) -> str:
    return f"{count:,} ({count / total:.1%})" if count else "0"


def _summary(column: ColumnSummary, sizes: list[int]) -> Iterator[list[str]]:
    known = np.subtract(sizes, column["missing"])
    if "statistics" in column:
        by_arm = np.array(column["statistics"], dtype=float)
        digits = decimals(pd.Series(by_arm[-1:, 1]), 3 if by_arm[-1, 1] >= 10 else 2)
        cells = [[number(value, digits) for value in own] for own in by_arm]
        yield ["   mean (SD)", *(f"{mean} ({sd})" for mean, sd, *_ in cells)]
        yield [
            "   median (quartiles)",
            *(f"{mid} ({low},\xa0{high})" for *_, low, mid, high in cells),
        ]
    elif len(column["counts"]) <= MOST_LEVELS:
        for name, counts in column["counts"]:
            yield [f"   {name}", *map(_share, counts, known)]
    else:
        by_level = [own[own > 0] for own in np.transpose([n for _, n in column["counts"]])]
        yield ["   levels that occur", *(f"{len(own):,}" for own in by_level)]
        spans = (f"{own.min():,} to {own.max():,}" if len(own) else "–" for own in by_level)
        yield ["   participants in a level", *spans]
    if any(column["missing"]):
        yield ["   missing", *map(_share, column["missing"], sizes)]


def further(findings: Findings, effects: Sequence[Effect]) -> list[Table]:
    """The primary rows of the effects that have no table of their own."""
    body = [
        [
            e.title,
            run_label(r.method, r.restriction),
            e.value(r.estimate),
            e.interval(r),
            p_value(r.p_value),
        ]
        for e in effects
        for r in records(shown_rows(findings, e.term))[:1]
    ]
    caption = "The other terms that are about the treatment, each by its primary analysis."
    header = ["Term", "Method", "Estimate", f"{percent(findings.confidence)} CI", "p"]
    widths = [4, 1.3, 0.9, 1.5, 0.7]
    return [Table(caption, header, [Section("", body)], text_columns=2, widths=widths)] * bool(body)


def samplers(findings: Findings) -> list[Table]:
    body = [
        [
            run_label(run["method"], run["restriction"] * (not findings.restrictions_agree)),
            *(f"{run['sampling'][key]:,}" for key in ("chains", "burn_in", "thin")),
            number(run["r_hat"] or np.nan),
            number(run["ess"] or np.nan, 0),
        ]
        for run in shown_runs(findings)
        if run["sampling"] and run["restriction"] != TILTED
    ]
    header = ["Method", "Chains", "Burn-in", "Thinning", "Largest R-hat", "Least ESS"]
    note = (
        "Split R-hat and the effective sample size (ESS) are of the means of the imputed values in "
        "chained regressions, and of the coefficients where a sampler draws them. "
        "An R-hat above 1.05 calls for longer chains."
    )
    return [Table("The samplers.", header, [Section("", body)], notes=[note])] * bool(body)
