"""The tables of a trial's report."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from rctimpute.render.table import Section, Table, number
from rctimpute.render.trial.effects import Effect, capital, decimals, run_label
from rctimpute.render.trial.labels import Scan, advised_rows
from rctimpute.trials.background import Background, Summary
from rctimpute.trials.findings import TILTED, Findings

MOST_LEVELS = 15
_ABREAST = 5  # columns of arms


def _by_arm(caption: str, header: list[str], sections: list[Section], *notes: str) -> list[Table]:
    """Arms that do not fit the page go into further tables."""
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


def flow(background: Background) -> list[Table]:
    counts, arms = background["flow"], background["arms"]
    unassigned = bool(counts["rows"][-1])

    def row(name: str, by_arm: Sequence[int]) -> list[str]:
        return [name, *(f"{n:,}" for n in (*by_arm[: len(arms) + unassigned], sum(by_arm)))]

    left_out = [row(f"Left out: no {why}", n) for why, n in counts["left_out"].items() if any(n)]
    analyzed = [row("Analyzed", counts["analyzed"])]
    analyzed.append(row("   lacking a covariate", counts["lacking_covariate"]))
    if any(counts["lacking_outcome"]):
        analyzed.append(row("   lacking the outcome", counts["lacking_outcome"]))
    if clusters := background["clusters"]:
        cells = [f"{n:,}" for n in clusters]
        name = f"   clusters, by {background['cluster']}"
        analyzed.append([name, *cells[:-1], *["0"] * unassigned, cells[-1]])
    read = [
        row("Rows in the data", counts["rows"]),
        *(left_out or [row("Left out", [0] * (len(arms) + 1))]),
    ]
    return _by_arm(
        "Who was analyzed, and who was left out.",
        [f"By {background['treatment']}", *arms, *["No arm"] * unassigned, "All"],
        [Section("", read), Section("", analyzed)],
        "A row is counted under the first reason that applies." * (len(left_out) > 1),
        "Only multiple imputation keeps those who lack the outcome."
        * any(counts["lacking_outcome"]),
    )


def summaries(caption: str, background: Background, columns: list[Summary]) -> list[Table]:
    analyzed = background["flow"]["analyzed"][:-1]
    sizes = [*analyzed, sum(analyzed)]
    header = [
        f"{arm}\n(n = {n:,})" for arm, n in zip([*background["arms"], "All"], sizes, strict=True)
    ]
    sections = [Section(column["name"], list(_summary(column, sizes))) for column in columns]
    note = "A level's percentage is of those who have a value, and that of missing is of all."
    needed = any("counts" in column and any(column["missing"]) for column in columns)
    return (
        _by_arm(caption, [f"By {background['treatment']}", *header], sections, note * needed)
        if columns
        else []
    )


def _share(count: int, total: int) -> str:
    return f"{count:,} ({count / total:.1%})" if count else "0"


def _summary(column: Summary, sizes: list[int]) -> Iterator[list[str]]:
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
        for level, counts in column["counts"]:
            yield [f"   {level}", *map(_share, counts, known)]
    else:
        by_level = [own[own > 0] for own in np.transpose([n for _, n in column["counts"]])]
        yield ["   levels that occur", *(f"{len(own):,}" for own in by_level)]
        spans = (f"{own.min():,} to {own.max():,}" if len(own) else "–" for own in by_level)
        yield ["   participants in a level", *spans]
    if any(column["missing"]):
        yield ["   missing", *map(_share, column["missing"], sizes)]


def p_value(value: float) -> str:
    return "<0.001" if value < 0.001 else number(value)


def _columns(effect: Effect, rows: pd.DataFrame) -> dict[str, Callable[[Any], str]]:
    digits, name = decimals(rows["se"], 3), capital(effect.measure.removeprefix("marginal "))
    columns: dict[str, Callable[[Any], str]] = {
        name: lambda r: effect.value(r.estimate),
        "95% CI": lambda r: "–" if np.isnan(r.estimate) else effect.interval(r),
        "p": lambda r: p_value(r.p_value),
    }
    if effect.is_ratio:
        columns["Log ratio (SE)"] = lambda r: (
            f"{number(r.estimate, digits)} ({number(r.se, digits)})"
        )
    else:
        columns["SE"] = lambda r: number(r.se, digits)
    if np.isfinite(rows["df"]).any():
        columns["df"] = lambda r: (
            "" if np.isinf(r.df) else ">99999" if r.df > 99999 else number(r.df, 0)
        )
    if rows["fmi"].notna().any():
        columns["FMI"] = lambda r: "" if np.isnan(r.fmi) else number(r.fmi)
    return columns | {"n": lambda r: f"{r.n:,}"}


def estimates(findings: Findings, effect: Effect) -> Table:
    groups = advised_rows(findings, effect.term)
    columns = _columns(effect, pd.concat(rows for _, rows in groups))
    sections = [
        Section(
            title.removesuffix(":"),
            [
                [run_label(r["method"], r["restriction"]), *(f(r) for f in columns.values())]
                for _, r in rows.iterrows()
            ],
        )
        for title, rows in groups
    ]
    caption = f"{effect.contrast}: the {effect.measure} by each method."
    note = "FMI is the fraction of missing information, and n the participants that a method uses."
    return Table(caption, ["Method", *columns], sections, notes=[note] * ("FMI" in columns))


def further(rows: Sequence[tuple[Effect, Any]]) -> Table:
    """Many terms by one method."""
    body = [
        [e.contrast, e.measure, e.value(r.estimate), e.interval(r), p_value(r.p_value)]
        for e, r in rows
    ]
    method = run_label(rows[0][1].method, rows[0][1].restriction)
    return Table(
        f"The other terms that are about the treatment, by {method}.",
        ["Term", "Measure", "Estimate", "95% CI", "p"],
        [Section("", body)],
        text_columns=2,
        widths=[3.5, 1.8, 0.9, 1.5, 0.7],
    )


def grid(scan: Scan, effect: Effect) -> Table:
    columns = _columns(effect, scan.rows)
    body = [
        [f"{r[scan.column]:.3g}".replace("-", "−"), *(f(r) for f in columns.values())]
        for _, r in scan.rows.iterrows()
    ]
    caption = f"{effect.contrast}: the {effect.measure} by {scan.method}, at each {scan.axis}."
    return Table(caption, [scan.heading, *columns], [Section("", body)])


def samplers(background: Background) -> list[Table]:
    body = [
        [
            run_label(run["method"], run["restriction"]),
            *(f"{n:,}" for n in (chains["number"], chains["burn_in"], chains["thin"])),
            number(chains["r_hat"] or np.nan),
            number(chains["ess"] or np.nan, 0),
        ]
        for run in background["runs"]
        if (chains := run["chains"]) and run["restriction"] != TILTED
    ]
    header = ["Method", "Chains", "Burn-in", "Thinning", "Largest R-hat", "Least ESS"]
    note = (
        "Split R-hat and the effective sample size (ESS) are of the means of the imputed values in "
        "chained regressions, and of the coefficients where a sampler draws them. "
        "An R-hat above 1.05 calls for longer chains."
    )
    return [Table("The samplers.", header, [Section("", body)], notes=[note])] * bool(body)
