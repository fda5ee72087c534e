"""Intermediates on units: the header of `pipeline.archive`, then a pickle for each replication."""

import json
import pickle
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from rctimpute.files import atomic, reading
from rctimpute.pipeline.archive import HEADER

_ARRAYS = {"_reconstruct", "_frombuffer", "ndarray", "dtype", "scalar"}


class _DataOnly(pickle.Unpickler):
    """Results get passed around, so a file may name arrays and this package's classes, no more."""

    def find_class(self, module: str, name: str) -> Any:
        package = module.partition(".")[0]
        if package == "numpy" and name in _ARRAYS:
            return super().find_class(module, name)
        if package == "rctimpute" and not module.endswith("__main__"):
            found = super().find_class(module, name)
            if isinstance(found, type) and found.__module__ == module:
                return found
        raise ValueError(f"it names {module}.{name}")


def write_each(path: Path, header: Mapping[str, Any], replications: Iterable[Any]) -> None:
    with atomic(path) as partial, ZipFile(partial, "w") as archive:
        archive.writestr(ZipInfo(HEADER), json.dumps(header))
        for index, replication in enumerate(replications):
            archive.writestr(ZipInfo(str(index)), pickle.dumps(replication, 5), ZIP_DEFLATED, 1)


def read_each(path: Path) -> Iterator[Any]:
    with reading(path), ZipFile(path) as archive:
        for member in archive.namelist()[1:]:
            with archive.open(member) as file:
                yield _DataOnly(file).load()
