"""What a study's figure shows, for the drawing and for its caption."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from rctimpute.simulation.claims import select

_DEFAULT: dict[str, Any] = {"x": "method", "rows": [{"measure": "bias"}, {"measure": "coverage"}]}


def strips_of(
    measures: pd.DataFrame, layout: Mapping[str, Any]
) -> tuple[str, list[tuple[str, pd.DataFrame]]]:
    """What is on the horizontal axis; and each row that has results, as its measure and those."""
    layout = layout or _DEFAULT
    strips = [
        (row["measure"], select(measures, {**row.get("where", {}), "measure": row["measure"]}))
        for row in layout["rows"]
    ]
    return layout["x"], [(measure, cells) for measure, cells in strips if len(cells)]
