"""How much is read. A small file can unpack to more than the memory holds."""

from rctimpute.errors import InputError

MOST_BYTES = 500 * 2**20
MOST_VALUES = 200_000_000
MOST_SHEET_CELLS = 50_000_000  # A sheet is held as a full rectangle, at 40 bytes a cell.
_FIX = "Save a copy with only the model's columns."


def check_bytes(what: object, size: int, state: str = "") -> None:
    if size > MOST_BYTES:
        raise InputError(f"{what} is too large{state}: the limit is {MOST_BYTES:,} bytes. {_FIX}")


def check_values(what: object, n: int) -> None:
    if n > MOST_VALUES:
        raise InputError(f"{what} has {n:,} values, and the limit is {MOST_VALUES:,}. {_FIX}")


def check_sheet(what: object, rows: int, columns: int) -> None:
    if rows * columns > MOST_SHEET_CELLS:
        raise InputError(
            f"{what} reaches row {rows:,} and column {columns:,}, and the limit is "
            f"{MOST_SHEET_CELLS:,} cells. Delete any stray cell far from the data."
        )
