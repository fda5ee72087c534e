"""Beside each file that a job writes, a hidden record of what it was made from."""

from pathlib import Path
from typing import Any

from rctimpute.errors import RctimputeError
from rctimpute.files import digest, read_json, write_json
from rctimpute.pipeline.job import Job

_AGAIN = "Delete it and run snakemake again."


def _beside(path: str | Path) -> Path:
    return Path(path).with_name(f".{Path(path).name}.made-from")


def read(path: str | Path) -> dict[str, Any]:
    """Empty if the file has no record, or one that cannot be read."""
    try:
        return read_json(_beside(path))
    except RctimputeError:
        return {}


def write(job: Job, notices: str) -> None:
    """`notices` are what the job had to tell the user."""
    record = {
        "fingerprint": job.fingerprint,
        "script": job.script,
        "spec": job.arguments.get("spec"),
        "libraries": job.libraries,
        "notices": notices,
    }
    for path in job.outputs:
        write_json(_beside(path), record | {"digest": digest(path)})


def forget(path: str | Path) -> None:
    _beside(path).unlink(missing_ok=True)


def is_outdated(path: str, fingerprint: str) -> bool:
    return Path(path).exists() and read(path).get("fingerprint") != fingerprint


def check(path: str, fingerprint: str) -> None:
    record = read(path)
    if record.get("fingerprint") != fingerprint:
        raise RctimputeError(f"{path} was made from another config, code or data. {_AGAIN}")
    if record["digest"] != digest(path):
        raise RctimputeError(f"{path} is damaged or cut short, or was replaced. {_AGAIN}")
