"""Formats that are not read, so that a refusal can call them by name."""

import re
from pathlib import Path

# By a pattern for the start of the file, which no table in text may match.
_SIGNATURES = {
    rb"%PDF-\d": "a PDF",
    rb"\{\\rtf": "an RTF document",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a.{,7}\0": "an image",
    rb"SQLite format 3\0": "an SQLite database",
    rb"\0...Standard (Jet|ACE) DB": "an Access database",
    rb"(ARROW1|FEA1)\0": "an Arrow or Feather file",
    rb"ORC[\x00-\x08\x0e-\x1f]": "an ORC file",
    rb"MATLAB \d\.\d MAT-file": "a MATLAB file",
    rb"\x89HDF": "an HDF5 file",
    rb"\x93NUMPY": "a NumPy array",
    rb"\x80[\x02-\x05]": "a Python pickle",
    rb"7z\xbc\xaf": "a 7-Zip archive",
    rb"Rar!\x1a": "a RAR archive",
    rb"\x28\xb5\x2f\xfd": "compressed with Zstandard",
    rb".{257}ustar *\0": "a tar archive",
    rb"\*\*COMPRESSED\*\*": "a SAS CPORT file",
    rb"\x00{12}\xc2\xea\x81\x63": "a SAS catalog, which holds formats and no data",
    rb".{40}ASCII SPSS PORT FILE": "an SPSS portable file",
    rb".{8}ENCRYPTEDSAV": "an SPSS file with a password",
    rb"(\xef\xbb\xbf)?\s*(\[\s*[\[{]|\{\s*\")": "JSON",
    rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype html|html|table|meta|head)\b": "an HTML page",
    rb"(\xef\xbb\xbf)?\s*<\?xml": "XML",
    rb"version https://git-lfs": "a Git LFS pointer, not the data that it stands for",
}
# ZIP and OLE files are containers, and are told apart by the names inside them.
_CONTAINERS = {
    b"PK\x03\x04": {
        b"xl/workbook.bin": "a binary Excel workbook (.xlsb)",
        b"word/document.xml": "a Word document",
        b"ppt/presentation.xml": "a PowerPoint presentation",
        b"opendocument.text": "an OpenDocument text",
        b"Index/Document.iwa": "an Apple Numbers file",
        b"": "a ZIP archive",
    },
    b"\xd0\xcf\x11\xe0": {
        "EncryptedPackage".encode("utf-16-le"): "an Office file with a password",
        "WordDocument".encode("utf-16-le"): "a Word document",
        b"": "an Office file that holds no workbook, or is damaged or cut short",
    },
}
_SUFFIXES = {
    ".dbf": "a dBase file",
    ".jmp": "a JMP table",
    ".mtw": "a Minitab worksheet",
    ".mpx": "a Minitab project",
    ".omv": "a jamovi file",
    ".jasp": "a JASP file",
    ".spv": "SPSS output",
    ".fst": "an fst file of R",
    ".qs": "a qs file of R",
}


def kind_of(path: Path, content: bytes) -> str | None:
    for signature, kind in _SIGNATURES.items():
        if re.match(signature, content[:512], re.DOTALL):
            return kind
    if b"\0" in content[:512] and path.suffix.lower() in _SUFFIXES:
        return _SUFFIXES[path.suffix.lower()]
    for signature, kinds in _CONTAINERS.items():
        if content.startswith(signature):
            return next(kind for name, kind in kinds.items() if name in content)
    return None
