"""Finding the row of column names, below any title."""

from collections.abc import Sequence
from typing import Any

from rctimpute.reading.labels import fold

SEARCHED_ROWS = 100


def is_blank(cell: Any) -> bool:
    return cell is None or not fold(cell)


def likeness(row: Sequence[Any], wanted: Sequence[str]) -> tuple[int, int]:
    """Larger for a likelier header: the wanted names that it has, then its filled cells."""
    names = [fold(cell) for cell in row if not is_blank(cell)]
    return sum(fold(name) in names for name in wanted), len(names)


def find_header(rows: Sequence[Sequence[Any]], wanted: Sequence[str]) -> int:
    return max(range(len(rows)), key=lambda index: likeness(rows[index], wanted))
