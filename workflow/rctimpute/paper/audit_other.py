"""The published numbers outside the simulation tables: the text, Table 1 and Table 4."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import chdtrc, chdtri, ndtr

from rctimpute.methods.registry import METHODS
from rctimpute.paper.audit import KEYS, ROUNDING, STANDARD_ERRORS, compare
from rctimpute.paper.observed_table import expected_shares
from rctimpute.simulation.laws import Design
from rctimpute.trials.findings import Findings, run_name

COLUMNS = ["source", "item", "measure", "published", "rebuilt", "tolerance", "verdict", "reason"]
Comparison = tuple[str, str, str, float, float, float, str, str]


def _row(
    source: str,
    item: str,
    measure: str,
    published: float,
    ours: float,
    within: float,
    why: str = "",
) -> Comparison:
    verdict = "agrees" if abs(published - ours) <= within else "differs"
    return source, item, measure, published, ours, within, verdict, why


def text_figures(published: pd.DataFrame, measures: pd.DataFrame) -> Iterator[Comparison]:
    for cell in compare(published, measures, rounding=0).itertuples():
        rounding = 10 * ROUNDING if cell.measure == "mse" else ROUNDING  # printed to two places
        item = " ".join(getattr(cell, key) for key in KEYS)
        yield _row(
            "text", item, cell.measure, cell.published, cell.rebuilt, cell.tolerance + rounding
        )


def table_1_fit(published: pd.DataFrame, design: Design) -> Iterator[Comparison]:
    """The published counts are one draw, so they are tested against the design's expectation."""
    counts = published.set_index(["x1", "x2"])["count"]
    shares = expected_shares(design).reindex(counts.index, fill_value=0)
    expected = counts.sum() * shares
    for (x1, x2), mean in expected.items():
        within = STANDARD_ERRORS * np.sqrt(mean * (1 - shares[x1, x2]))
        item = f"x1 {x1}, x2 {x2}"
        yield _row(
            "Table 1", item, "count", counts[x1, x2], mean, within, "rebuilt is the expectation"
        )
    df = len(counts) - 1
    statistic = ((counts - expected) ** 2 / expected.clip(lower=1e-9)).sum()
    within = chdtri(df, 2 * ndtr(-STANDARD_ERRORS)) - df
    why = f"Pearson's test on {df} degrees of freedom, p = {chdtrc(df, statistic):.2f}"
    yield _row("Table 1", "all cells", "chi_squared", statistic, df, within, why)


def table_4(published: pd.DataFrame, findings: Findings) -> Iterator[Comparison]:
    """Two runs of a random method differ by the noise of their imputations."""
    ours = findings.rows(findings.treatment)
    ours = ours.assign(restriction=ours["restriction"].replace("mar-onestep", "mar"))
    between = (ours["fmi"] * ours["se"] ** 2).max()
    both = published.fillna({"restriction": ""}).merge(
        ours, how="left", on=["method", "restriction"], suffixes=("_published", "")
    )
    for row in both.to_dict("records"):
        method = METHODS[row["method"]]
        draws = findings.imputations if method.multiple else 1 if method.family == "Reg" else np.inf
        within = STANDARD_ERRORS * np.sqrt(2 * between / draws) + 2 * ROUNDING
        why = "pooled here by Rubin's rules" if row["method"] == "MI-RY" else ""
        for measure in ("estimate", "se", "ci_low", "ci_high"):
            item = run_name(row["method"], row["restriction"])
            yield _row(
                "Table 4", item, measure, row[f"{measure}_published"], row[measure], within, why
            )
