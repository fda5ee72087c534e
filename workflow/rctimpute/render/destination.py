"""Whether a file can be written where the user asks, found out before any work is done."""

import tempfile
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from os import PathLike
from pathlib import Path

from rctimpute.errors import InputError


def check_destination(path: Path, who: str, suffixes: Sequence[str], trial: Path | None) -> None:
    """Folders that are missing will be made, so the nearest that exists is the one to try."""
    refusal = f"{who} cannot write {path}"
    try:
        # Resolved, since "new/../trial.csv" comes to exist once its folder is made.
        if trial and path.resolve().exists() and trial.exists() and path.resolve().samefile(trial):
            raise InputError(f"{path} is the trial's own file. Name another for the output.")
        if path.suffix.lower() not in suffixes:
            raise InputError(f"{refusal}. End it in {' or '.join(suffixes)}.")
        if path.exists() and not path.is_file():
            raise InputError(f"{refusal}, which is a folder or a device. Name a file.")
        nearest = next(folder for folder in path.absolute().parents if folder.exists())
        with tempfile.TemporaryDirectory(dir=nearest) as scratch:
            Path(scratch, f".partial.{path.name}").touch()
    except OSError as error:
        raise InputError(f"{refusal} ({error.strerror}). Name another place.") from error


@contextmanager
def writing() -> Iterator[None]:
    """For what no check can foresee, such as a full disk."""
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot write the output ({error}). Name another place.") from error


def save_report(write: Callable[[Path], str], to: str | PathLike[str], trial: Path | None) -> None:
    """Write a PDF for a caller in Python. The notice that `write` may return becomes a warning."""
    out = Path(to).expanduser()
    check_destination(out, "report()", [".pdf"], trial)
    with writing():
        notice = write(out)
    if notice:
        warnings.warn(notice, stacklevel=3)
