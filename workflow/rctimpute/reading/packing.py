"""A file's bytes, unpacked if it is compressed, and never more of them than the limit."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from rctimpute.errors import InputError
from rctimpute.reading import limits

SUFFIXES = (".gz", ".bz2", ".xz")
_OPENERS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_MOST_LAYERS = 2  # An .rds file is compressed already, and may be so again.
_CHUNK = 2**24


def content_of(path: Path) -> bytes:
    try:
        limits.check_bytes(path, path.stat().st_size)
        with path.open("rb") as file:
            content = _read(path, file, "")
    except OSError as error:
        raise InputError(f"Cannot open {path}: {error.strerror}. Check the path.") from error
    for _ in range(_MOST_LAYERS):
        if opener := _opener(content):
            with opener(io.BytesIO(content)) as file:
                content = _read(path, file, " when unpacked")
    if _opener(content):
        raise InputError(f"{path} is compressed several times over. Unpack it.")
    if content.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            size = sum(member.file_size for member in archive.infolist())
            limits.check_bytes(path, size, " when unpacked")
            # A member that is longer than it claims fails this check too.
            locked = any(member.flag_bits & 1 for member in archive.infolist())
            if not locked and (member := archive.testzip()):
                raise zipfile.BadZipFile(f"{member} fails its checksum")
    return content


def _opener(content: bytes) -> Callable[[io.BytesIO], Any] | None:
    return next((opener for start, opener in _OPENERS.items() if re.match(start, content)), None)


def _read(path: Path, file: io.BufferedIOBase, state: str) -> bytes:
    content = io.BytesIO()
    while chunk := file.read(_CHUNK):
        content.write(chunk)
        limits.check_bytes(path, content.tell(), state)
    return content.getvalue()
