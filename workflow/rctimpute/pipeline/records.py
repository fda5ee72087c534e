"""For each file that a job writes, a record of all that it was made from.

Snakemake's own records are lost with .snakemake/, and dropped when a job fails. Whatever was made
from that job's old output would then look current.
"""

import hashlib
import re
import sys
from functools import cache
from pathlib import Path
from typing import Any

from rctimpute.errors import RctimputeError
from rctimpute.files import PACKAGE, digest, read_json, write_json

WORKFLOW = PACKAGE.parent
TRIGGER = Path(".snakemake/outdated")
LIBRARIES = TRIGGER / "libraries.json"  # each one's version, as Snakemake's process found it
# A job's fingerprint covers the entries that it uses, so a new one must not count as new code.
_ENTRIES = re.compile(rb"^METHODS\b[^\n]*\{\r?\n.*?^\}", re.MULTILINE | re.DOTALL)


def place(path: str | Path) -> Path:
    """Where a file's record is: under its top folder, so that it outlives deleted intermediates."""
    path = Path(path)
    inside = not path.is_absolute() and ".." not in path.parts and len(path.parts) > 1
    top = Path(path.parts[0]) if inside else path.parent
    return top / ".made-from" / f"{path.relative_to(top)}.json"


def read(path: str | Path) -> dict[str, Any]:
    """A file's record. It is empty if there is none, or one that cannot be read."""
    try:
        return read_json(place(path))
    except RctimputeError:
        return {}


def forget(path: str | Path) -> None:
    place(path).unlink(missing_ok=True)


def checked_digest(path: str) -> str:
    """The digest of an input. One that a job made must still be as the job left it."""
    found = digest(path)
    if read(path).get("digest", found) != found:
        raise RctimputeError(
            f"{path} is damaged or cut short, or was replaced. "
            f"Delete it and its record, {place(path)}, and run snakemake again."
        )
    return found


def write(outputs: list[str], started: float, **record: Any) -> None:
    """Record a job that ran in this process, with the code and the libraries that it loaded."""
    files = (getattr(module, "__file__", None) or "" for module in list(sys.modules.values()))
    ours = sorted(Path(file) for file in files if file.startswith(f"{WORKFLOW}/"))
    record["code"] = {
        # A file that changed while the job ran may not be what it loaded, so it matches nothing.
        str(path.relative_to(WORKFLOW)): _code(path) if path.stat().st_ctime < started else "?"
        for path in ours
    }
    record["libraries"] = {name: v for name, v in _libraries().items() if name in sys.modules}
    for path in outputs:
        write_json(place(path), record | {"digest": digest(path)})


def is_current(path: str, fingerprint: str) -> bool:
    """Whether the file was made from today's params, inputs, code and libraries."""
    record = read(path)
    return (
        record.get("fingerprint") == fingerprint
        and record["libraries"].items() <= _libraries().items()
        and all(_code(WORKFLOW / name) == was for name, was in record["code"].items())
        and all(_latest_digest(name) == was for name, was in record["inputs"].items())
    )


def _latest_digest(path: str) -> str | None:
    return read(path).get("digest") or (digest(path) if Path(path).exists() else None)


@cache
def _code(path: Path) -> str:
    text = path.read_bytes() if path.is_file() else b""
    if path == PACKAGE / "methods/registry.py":
        text = _ENTRIES.sub(b"", text)
    return hashlib.sha256(text).hexdigest()[:16]


@cache
def _libraries() -> dict[str, str]:
    return read_json(LIBRARIES) if LIBRARIES.exists() else {}
