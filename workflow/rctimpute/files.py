"""Where the project is; writing that is all or nothing; reading that names a damaged file."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping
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
    """Intermediates are npz, Parquet or JSON, none of which can be read when cut short."""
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
    """The files of each exhibit, which differ only in their folders and formats."""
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


def csv_text(frame: "pd.DataFrame", missing: str = "") -> str:
    """Twelve digits, and no text that a spreadsheet would run as a formula."""
    safe = frame.copy()
    for index, dtype in enumerate(frame.dtypes):  # By position, since names may repeat.
        if dtype.kind == "O":
            safe.isetitem(index, frame.iloc[:, index].astype(object).map(_as_text).array)
    return safe.rename(columns=_as_text).to_csv(
        index=False, na_rep=missing, float_format="%.12g", lineterminator="\n"
    )


def _as_text(value: Any) -> Any:
    if not isinstance(value, str) or not value.startswith(("=", "+", "-", "@", "\t", "\r")):
        return value
    try:
        float(value)
    except ValueError:
        return f"'{value}"
    return value


def write_csv(path: Path, frame: "pd.DataFrame", missing: str = "") -> None:
    write_text(path, csv_text(frame, missing))
