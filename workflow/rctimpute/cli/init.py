"""Copying the workflow's own files into a new project."""

import shutil
import tomllib
from pathlib import Path

from rctimpute.errors import InputError
from rctimpute.files import IN_WHEEL, PACKAGE, ROOT


def initialize(directory: Path) -> None:
    """The copy includes the package's source, so that its owner can add a method."""
    if directory.exists() and not (directory.is_dir() and not any(directory.iterdir())):
        raise InputError(f"{directory} exists and is not an empty folder. Name a new one.")
    build = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["hatch"]
    sources = {name: ROOT / name for name in build["build"]["targets"]["wheel"]["force-include"]}
    try:
        for name, source in (sources | {"workflow/rctimpute": PACKAGE}).items():
            (directory / name).parent.mkdir(parents=True, exist_ok=True)
            if source.is_dir():
                ignore = shutil.ignore_patterns("__pycache__", IN_WHEEL)
                shutil.copytree(source, directory / name, ignore=ignore)
            else:
                shutil.copy(source, directory / name)
        (directory / "run").chmod(0o755)
    except OSError as error:
        raise InputError(f"Cannot write to {directory} ({error}). Name another folder.") from error
