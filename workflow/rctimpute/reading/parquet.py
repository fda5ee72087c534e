"""Parquet files."""

from collections import Counter
from collections.abc import Sequence

import pandas as pd
import pyarrow

from rctimpute.reading import limits
from rctimpute.reading.table import RawTable, Source


def read_parquet(source: Source) -> RawTable:
    import pyarrow.parquet as parquet

    file = parquet.ParquetFile(pyarrow.BufferReader(source.content))
    metadata, schema = file.metadata, file.schema_arrow
    limits.check_values(source.path, metadata.num_rows * metadata.num_columns)
    unpacked: Counter[str] = Counter()
    for group in map(metadata.row_group, range(metadata.num_row_groups)):
        for chunk in map(group.column, range(group.num_columns)):
            name = chunk.path_in_schema
            unpacked[name if name in schema.names else name.split(".")[0]] += (
                chunk.total_uncompressed_size
            )
    # pandas stores an index that counts the rows as its three numbers.
    ranges = {
        index["name"]: range(index["start"], index["stop"], index["step"])[: metadata.num_rows]
        for index in (schema.pandas_metadata or {}).get("index_columns", ())
        if isinstance(index, dict) and index["name"] not in (None, *schema.names)
    }
    names = [*ranges, *(name for name in schema.names if not name.startswith("__index_level_"))]

    def column(name: str) -> pd.Series:
        if name in ranges:
            return pd.Series(ranges[name], name=name)
        values = file.read([name]).column(name)
        try:
            return values.to_pandas(integer_object_nulls=True).rename(name)
        except (ValueError, OverflowError):  # A date that Python cannot hold.
            if source.uses(name):
                raise
            return values.cast("string").to_pandas().rename(name)

    def take(positions: Sequence[int]) -> pd.DataFrame:
        taken = [names[index] for index in positions]
        limits.check_bytes(source.path, sum(unpacked[name] for name in taken), " when unpacked")
        return pd.concat(map(column, taken), axis="columns")

    return RawTable(names, take)
