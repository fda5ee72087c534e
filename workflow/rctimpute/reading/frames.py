"""Data frames that are already in memory: pandas, and any other that narwhals knows."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from rctimpute.errors import InputError
from rctimpute.reading import limits
from rctimpute.reading.layout import table_of
from rctimpute.reading.table import RawTable


def read_frame(data: Any, wanted: Sequence[str]) -> RawTable:
    frame = data if isinstance(data, pd.DataFrame) else _to_pandas(data)
    return table_of(frame.set_axis(pd.RangeIndex(1, len(frame) + 1)), wanted)


def _to_pandas(data: Any) -> pd.DataFrame:
    import narwhals

    frame = narwhals.from_native(data, pass_through=True)
    if isinstance(frame, narwhals.LazyFrame):
        rows = frame.select(narwhals.len()).collect().item()
    elif isinstance(frame, narwhals.DataFrame):
        rows = len(frame)
    else:
        raise InputError(f"The data must be a data frame or a path, not a {type(data).__name__}.")
    schema = frame.collect_schema()
    limits.check_values("The data frame", rows * len(schema))
    converted = frame.lazy().collect().to_pandas()
    # Unless they are declared, categories are in the order of the rows, which must not matter.
    undeclared = [
        name
        for name, dtype in converted.dtypes.items()
        if isinstance(dtype, pd.CategoricalDtype) and not dtype.ordered
    ]
    return converted.astype(dict.fromkeys(undeclared, object))
