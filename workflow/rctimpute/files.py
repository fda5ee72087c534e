"""The project's root folder, and helpers that read and write its own files safely."""

import hashlib
import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any
from zipfile import BadZipFile

from rctimpute.errors import RctimputeError

if TYPE_CHECKING:
    import pandas as pd

PACKAGE = Path(__file__).parent
IN_WHEEL = "template"
ROOT = PACKAGE / IN_WHEEL if (PACKAGE / IN_WHEEL).is_dir() else PACKAGE.parents[1]
_FORMULA = re.compile(r"^(?=[-=+@\t\r])(?![-+][\d.]+(e[-+]?\d+)?$)")
# A formula, or a sign before a call or a link. Levels such as +, - and -ve can run nothing.
_RUNS = re.compile(r"\s*(=.|[-+@].*[(|!])", re.DOTALL)


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """A path to write to, which takes the place of `path` once the block has succeeded."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".partial.{path.name}")
    try:
        yield partial
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turn a failure to read an intermediate file into an error that says how to rebuild it."""
    try:
        yield
    except (BadZipFile, EOFError, KeyError, OSError, ValueError) as error:
        raise RctimputeError(
            f"{path} is damaged or cut short ({error}). Delete it and run snakemake again."
        ) from error


def digest(path: str | Path) -> str:
    """The SHA-256 of a file, or of the names and contents of the visible files in a folder."""
    path = Path(path)
    if path.is_dir():
        listed = sorted((entry.name, digest(entry)) for entry in path.glob("[!.]*"))
        return hashlib.sha256(json.dumps(listed).encode()).hexdigest()
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def by_stem(paths: Iterable[Path]) -> dict[str, list[Path]]:
    """Group paths by their name without folder or suffix, which is one group an exhibit."""
    found: dict[str, list[Path]] = {}
    for path in paths:
        found.setdefault(path.stem, []).append(path)
    return found


def write_text(path: Path, text: str) -> None:
    with atomic(path) as partial:
        partial.write_text(text, encoding="utf-8", newline="\n")


def write_json(path: Path, value: Any) -> None:
    write_text(path, json.dumps(value, indent=1, ensure_ascii=False) + "\n")


def read_json(path: Path) -> Any:
    with reading(path):
        return json.loads(path.read_text(encoding="utf-8"))


def json_rows(frame: "pd.DataFrame") -> list[Any]:
    """A mapping for each row, with None for what is missing."""
    return frame.astype(object).where(frame.notna(), None).to_dict("records")


def write_frame(path: Path, frame: "pd.DataFrame") -> None:
    with atomic(path) as partial:
        frame.to_parquet(partial, index=False)


def read_frame(path: Path, where: Mapping[str, str] | None = None) -> "pd.DataFrame":
    """With `where`, only the rows that have those values are ever held in memory."""
    import pandas as pd  # Simulation jobs share this module, and must not pay for pandas.

    with reading(path):
        filters = [(column, "==", value) for column, value in (where or {}).items()]
        return pd.read_parquet(path, filters=filters or None)


def csv_text(frame: "pd.DataFrame") -> str:
    """Results as CSV: twelve digits, and a ' before text that a spreadsheet takes for a formula."""
    safe = _map_cells(
        frame, "O", lambda cell: _FORMULA.sub("'", cell) if type(cell) is str else cell
    )
    return safe.to_csv(index=False, float_format="%.12g", lineterminator="\n")


def write_csv(path: Path, frame: "pd.DataFrame") -> None:
    write_text(path, csv_text(frame))


def write_data(path: Path, frame: "pd.DataFrame") -> list[str]:
    """Write a user's data as CSV, with every digit, and with NA for what is missing.

    Text that could make a spreadsheet run something gets a ' before it, and is returned.
    """
    changed: dict[str, None] = {}

    def cell(value: Any) -> str:
        if isinstance(value, str) and _RUNS.match(value):
            changed[value] = None
            return f"'{value}"
        return str(value).removesuffix(".0") if isinstance(value, float) else str(value)

    exact = _map_cells(frame, "Of", cell)
    write_text(path, exact.to_csv(index=False, na_rep="NA", lineterminator="\n"))
    return list(changed)


def _map_cells(frame: "pd.DataFrame", kinds: str, change: Callable[[Any], Any]) -> "pd.DataFrame":
    """Change the names, and the filled cells of the columns whose dtypes are of these kinds."""
    mapped = frame.rename(columns=change)
    for index, dtype in enumerate(frame.dtypes):  # By position, since names may repeat.
        if dtype.kind in kinds:
            column = frame.iloc[:, index].astype(object)
            mapped.isetitem(index, column.map(change, na_action="ignore").array)
    return mapped
