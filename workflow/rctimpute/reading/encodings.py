"""From the bytes of a text file to its characters."""

import codecs
from pathlib import Path

from rctimpute.errors import InputError

UNDECODED = "\ufffd"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def decode(path: Path, raw: bytes) -> tuple[str, str]:
    """The text, with plain line ends, and its encoding. A stray byte becomes `UNDECODED`."""
    encoding = _encoding(raw)
    try:
        text = raw.decode(encoding, "replace" if encoding.startswith("utf-8") else "strict")
    except UnicodeDecodeError:
        text = None
    if text is None or text.count("\0") > len(text) / 20:
        raise InputError(
            f"{path} is neither text in UTF-8, UTF-16 or Windows-1252 nor in a format that is "
            "read. Save it as CSV UTF-8."
        )
    # The DOS end-of-file mark is not data.
    text = text.removesuffix("\x1a").lstrip("\ufeff").replace("\0", UNDECODED)
    return text.replace("\r\n", "\n").replace("\r", "\n"), encoding


def _encoding(raw: bytes) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    if raw[:200].count(0) > len(raw[:200]) / 5:
        return "utf-16-le" if raw[1:200:2].count(0) > raw[:200:2].count(0) else "utf-16-be"
    # UTF-8 with a stray byte would read as Windows-1252, and its labels would come out garbled.
    text = raw.decode("utf-8", "replace")
    broken = text.count(UNDECODED) - raw.count(UNDECODED.encode())
    accented = len(text) - len(text.encode("ascii", "ignore"))
    return "utf-8" if accented >= 2 * broken else "cp1252"
