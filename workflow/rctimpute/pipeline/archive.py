"""The simulation's intermediates: npz files, written and read one block at a time."""

import json
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any
from zipfile import ZipFile, ZipInfo

import numpy as np

from rctimpute.counts import Ints, Pattern
from rctimpute.files import atomic, reading

Arrays = Mapping[str, np.ndarray]
HEADER = "header.json"


def write_blocks(path: Path, header: Mapping[str, Any], blocks: Iterable[Arrays]) -> None:
    """`header["blocks"]` lists the numbers of the blocks. Counts are stored in the fewest bytes."""
    with atomic(path) as partial, ZipFile(partial, "w") as archive:
        archive.writestr(ZipInfo(HEADER), json.dumps(header))
        for number, arrays in zip(header["blocks"], blocks, strict=True):
            for name, array in arrays.items():
                if array.dtype.kind == "i":
                    array = array.astype(np.min_scalar_type(array.max(initial=0)))
                with archive.open(ZipInfo(f"{number}/{name}.npy"), "w", force_zip64=True) as file:
                    np.lib.format.write_array(file, array, allow_pickle=False)


def read_header(path: Path) -> dict[str, Any]:
    with reading(path), ZipFile(path) as archive:
        return json.loads(archive.read(HEADER))


def read_blocks(path: Path) -> Iterator[tuple[int, dict[str, np.ndarray]]]:
    numbers = read_header(path)["blocks"]
    with reading(path), ZipFile(path) as archive:
        for number in numbers:
            arrays = {}
            for member in (name for name in archive.namelist() if name.startswith(f"{number}/")):
                with archive.open(member) as file:
                    array = np.lib.format.read_array(file)
                is_count = array.dtype.kind == "u"
                arrays[Path(member).stem] = array.astype(np.int64) if is_count else array
            yield number, arrays


def by_pattern(header: Mapping[str, Any], block: Arrays) -> dict[Pattern, Ints]:
    """A generated block's counts before deletion."""
    return dict(zip(map(tuple, header["patterns"]), block["counts"], strict=True))
