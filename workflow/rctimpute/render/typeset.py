"""A Typst document, compiled with the data, tables and figures that it shows."""

import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import typst

from rctimpute.errors import RctimputeError
from rctimpute.files import atomic, read_json, write_json


def typeset(
    sources: list[Path],
    data: dict[str, Any],
    tables: list[Path],
    figures: list[Path],
    out: Path,
    fonts: Sequence[Path] = (),
) -> None:
    """The first source is the document. It sees its declared inputs, and nothing else."""
    with tempfile.TemporaryDirectory() as scratch, atomic(out) as partial:
        for path in (*sources, *figures, *fonts):
            shutil.copy(path, scratch)
        shown = {path.stem: read_json(path) for path in tables}
        write_json(Path(scratch, "data.json"), data | {"tables": shown})
        try:
            document = Path(scratch, sources[0].name)
            pdf = typst.compile(document, font_paths=[Path(scratch)], ignore_system_fonts=True)
        except typst.TypstError as error:
            raise RctimputeError(f"Typst cannot set {sources[0]}:\n{error.diagnostic}") from error
        partial.write_bytes(pdf)
