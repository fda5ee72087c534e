"""Finding the row of column names, below any title."""

from collections.abc import Sequence
from typing import Any

from rctimpute.reading.labels import fold, identity

SEARCHED_ROWS = 100


def likeness(row: Sequence[Any], wanted: Sequence[str]) -> tuple[int, int]:
    """Larger for a likelier header: the wanted names that it has, then its different words."""
    names = {fold(cell) for cell in set(row) if cell is not None} - {""}
    words = sum(isinstance(identity(name), str) for name in names)
    return sum(fold(name) in names for name in wanted), words


def find_header(rows: Sequence[Sequence[Any]], wanted: Sequence[str]) -> int:
    return max(range(len(rows)), key=lambda index: likeness(rows[index], wanted))
