"""Columns that have both codes and labels, as in Stata, SPSS, SAS and R's haven."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from rctimpute.reading.labels import Key, identity, spell, tidy


@dataclass(frozen=True)
class Labelled:
    """A cell whose code the file describes."""

    code: Key
    label: str
    missing: bool = False  # whether the file declares it so
    shared: bool = False  # whether another code in the column has the same label

    @property
    def plain(self) -> str | None:
        return None if self.missing else str(self)

    def __str__(self) -> str:
        return f"{self.label} ({spell(self.code)})" if self.shared else self.label


def with_labels(
    column: pd.Series, labels: Mapping[Any, Any], missing: Iterable[tuple[Any, Any]] = ()
) -> pd.Series:
    """The column as a categorical of `Labelled` cells. `missing` has closed ranges of codes."""
    ranges = list(missing)
    if not labels and not ranges:
        return column
    found = column.dropna().unique().tolist()
    texts = {code: tidy(label) for code, label in labels.items() if code == code and tidy(label)}
    uses = Counter(identity(texts.get(code, code)) for code in found)

    def cell(code: Any) -> Any:
        text = isinstance(code, str)
        absent = any(isinstance(low, str) == text and low <= code <= high for low, high in ranges)
        if code not in texts and not absent:
            return code
        key = code if text else float(code)
        label = texts.get(code, spell(key))
        return Labelled(key, label, absent, shared=uses[identity(label)] > 1)

    # A label that no row has is kept, since an option may give it to the blank cells.
    codes = sorted({*found, *texts}, key=lambda code: (isinstance(code, str), code))
    positions = pd.Index(codes, dtype=object).get_indexer(pd.Index(column, dtype=object))
    cells = pd.Index([cell(code) for code in codes], dtype=object)
    return pd.Series(pd.Categorical.from_codes(positions, cells), column.index, name=column.name)


def plain(frame: pd.DataFrame) -> pd.DataFrame:
    """Replace each `Labelled` cell by its label, or by None if the file declares it missing."""
    frame = frame.copy(deep=False)
    for index, dtype in enumerate(frame.dtypes):
        if isinstance(dtype, pd.CategoricalDtype) and Labelled in map(type, dtype.categories):
            cells = [x.plain if isinstance(x, Labelled) else x for x in dtype.categories]
            numbers, levels = pd.factorize(pd.Series(cells, dtype=object))
            codes = pd.Series([*numbers, -1]).to_numpy()[frame.iloc[:, index].cat.codes]
            frame.isetitem(index, pd.Categorical.from_codes(codes, levels))
    return frame
