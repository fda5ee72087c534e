"""What it takes to repeat an analysis: the data's digest, the options and the versions."""

import hashlib
import platform
from dataclasses import fields, is_dataclass
from importlib.metadata import version
from typing import Any

from rctimpute import __version__
from rctimpute.files import digest
from rctimpute.trials.options import Options
from rctimpute.trials.prepare import Trial
from rctimpute.trials.summary.contents import Origin
from rctimpute.units import Units

_LIBRARIES = ("numpy", "scipy", "pandas", "formulaic", "polyagamma")


def origin(trial: Trial, options: Options) -> Origin:
    """The digest of the data, the options that are not at their defaults, and the versions."""
    file = trial.file if trial.file and trial.file.is_file() else None  # A pipe is read only once.
    usual = Options(options.model, options.treatment)
    given = {
        name: _written(getattr(options, name))
        for name in (each.name for each in fields(Options))
        if name != "seed" and _written(getattr(options, name)) != _written(getattr(usual, name))
    }
    versions = {"rctimpute": __version__, "Python": platform.python_version()}
    return {
        "file": trial.file.name if trial.file else "",
        "sha256": digest(file) if file else _digest_of_values(trial.units),
        "digest_of": "file" if file else "values",
        "seed": int(options.seed),
        "options": {"model": options.model, "treatment": options.treatment} | given,
        "versions": versions | {name: version(name) for name in _LIBRARIES},
    }


def _written(value: Any) -> str:
    if is_dataclass(value):
        value = {name: item for name, item in vars(value).items() if item is not None}
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_written(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_written, value))}]"
    return str(value)


def _digest_of_values(units: Units) -> str:
    found = hashlib.sha256()
    numbers = [
        units.clusters,
        units.outcome.values,
        units.outcome.event,
        units.outcome.offset,
        units.outcome.strata,
        units.visits.values if units.visits else None,
    ]
    for column in (*units.variables, *units.auxiliaries):
        found.update(repr((column.name, column.labels)).encode())
        found.update(column.codes.astype("i1" if column.size < 128 else "<i8").tobytes())
        numbers.append(column.values)
    for array in (array for array in numbers if array is not None):
        found.update(array.astype("<f8").tobytes())
    return found.hexdigest()
