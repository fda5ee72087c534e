"""The tables in a deposit of data: a file, a zip archive, or a folder of downloads."""

import tempfile
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path, PurePosixPath

import pandas as pd

from rctimpute.errors import InputError
from rctimpute.files import digest, read_json, write_json
from rctimpute.reading import limits
from rctimpute.reading.formats import is_readable, read_trial
from rctimpute.reading.table import SeveralTables

_RECEIPT = ".receipt.json"
_MOST_NESTING = 2  # Dataverse zips a whole deposit, which may itself hold an archive.


@dataclass
class Receipt:
    """A download's source, and what it could not verify or get. The rest had their checksums."""

    doi: str = ""  # unknown for a download by the first release
    converted: dict[str, str] = field(default_factory=dict)  # the name of each one's original
    withheld: dict[str, str] = field(default_factory=dict)  # the reason for each

    def write(self, folder: Path) -> None:
        write_json(folder / _RECEIPT, asdict(self))

    @classmethod
    def of(cls, place: Path) -> "Receipt":
        return cls(**read_json(place / _RECEIPT)) if (place / _RECEIPT).exists() else cls()


@dataclass(frozen=True)
class Found:
    name: str  # such as "data.csv in files.zip"
    digest: str
    data: pd.DataFrame


def _is_archive(name: str) -> bool:
    return name.lower().endswith(".zip")


def may_hold_data(name: str) -> bool:
    return is_readable(name) or _is_archive(name)


def has_table(path: Path) -> bool:
    return any(isinstance(table, Found) for table in tables(path, ()))


def tables(place: Path, wanted: Sequence[str]) -> Iterator[Found | str]:
    """Each table, and for whatever gives none, the reason."""
    paths = sorted(p for p in place.iterdir() if p.name[0] != ".") if place.is_dir() else [place]
    for path in paths:
        yield from _tables_in(path, path.name, wanted, _MOST_NESTING)
    for name, reason in Receipt.of(place).withheld.items():
        yield f"{name} was not downloaded: {reason}."


def _tables_in(path: Path, name: str, wanted: Sequence[str], depth: int) -> Iterator[Found | str]:
    if _is_archive(path.name) and depth:
        return _unpacked(path, name, wanted, depth - 1)
    return _read(path, name, wanted, None)


def _read(path: Path, name: str, wanted: Sequence[str], sheet: str | None) -> Iterator[Found | str]:
    label = name if sheet is None else f"{sheet} in {name}"
    try:
        data = read_trial(path, wanted, sheet)
    except SeveralTables as several:  # The sheets of a workbook, or R's data frames.
        for one in several.names:
            yield from _read(path, name, wanted, one)
    except InputError as error:
        yield str(error).replace(str(path), label)
    else:
        yield Found(label, digest(path), data)


def _unpacked(path: Path, name: str, wanted: Sequence[str], depth: int) -> Iterator[Found | str]:
    try:
        with zipfile.ZipFile(path) as archive, tempfile.TemporaryDirectory() as scratch:
            members = [member for member in archive.infolist() if _is_data(member)]
            limits.check_bytes(name, sum(member.file_size for member in members), " when unpacked")
            if not members:
                yield f"{name} holds no data file."
            for member in members:
                file = Path(archive.extract(member, scratch))
                yield from _tables_in(file, f"{member.filename} in {name}", wanted, depth)
    except InputError as error:
        yield str(error)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        yield f"{name} cannot be unpacked ({error})."


def _is_data(member: zipfile.ZipInfo) -> bool:
    name = PurePosixPath(member.filename).name
    return not member.is_dir() and not name.startswith(".") and may_hold_data(name)
