"""Stata's files, and what SPSS's and SAS's share: pyreadstat reads a few columns at a time."""

import io
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from rctimpute.errors import InputError
from rctimpute.reading import limits
from rctimpute.reading.numbers import as_typed
from rctimpute.reading.table import RawTable, Source
from rctimpute.reading.value_labels import with_labels

# Older files do not name their encoding, and some name the wrong one.
_ENCODINGS = (None, "WINDOWS-1252", "LATIN1")


def read_stata(source: Source) -> RawTable:
    file = StatFile(source, "read_dta", user_missing=True)
    return RawTable(file.names, file.take)


class StatFile:
    """A file that is read by the pyreadstat function named `reader`, with these keywords."""

    def __init__(self, source: Source, reader: str, **options: Any) -> None:
        import pyreadstat

        self._source, self._reader, self._options = source, getattr(pyreadstat, reader), options
        self.metadata = self._read(metadataonly=True)[1]
        self.names: list[str] = self.metadata.column_names
        self.labels: Mapping[str, Mapping[Any, str]] = self.metadata.variable_value_labels
        if (rows := self.metadata.number_rows) is None or rows < 0:
            self._options["row_limit"] = limits.MOST_VALUES // len(self.names) + 1
        else:
            limits.check_values(source.path, rows * len(self.names))

    def take(self, positions: Sequence[int]) -> pd.DataFrame:
        names = [self.names[index] for index in positions]
        try:
            return self._labelled(*self._attempt(usecols=names))
        except InputError:
            raise
        except Exception:  # Halving finds the column at fault, and spares the others.
            if len(names) == 1:
                return self._flawed(names[0])
        half = len(names) // 2
        return pd.concat([self.take(positions[:half]), self.take(positions[half:])], axis="columns")

    def _flawed(self, name: str) -> pd.DataFrame:
        try:
            return self._labelled(*self._read(usecols=[name]))
        except (OverflowError, ValueError) as error:
            stored = self._read(usecols=[name], disable_datetime_conversion=True)
            if self._source.uses(name):
                raise InputError(
                    f"In {self._source.path}, {name!r} holds an impossible date or time ({error}). "
                    "Correct it, or give the column a number's format."
                ) from error
            return self._labelled(*stored)

    def _attempt(self, **options: Any) -> tuple[pd.DataFrame, Any]:
        return self._reader(io.BytesIO(self._source.content), **self._options, **options)

    def _read(self, **options: Any) -> tuple[pd.DataFrame, Any]:
        import pyreadstat

        for encoding in _ENCODINGS[:-1]:
            try:
                return self._attempt(encoding=encoding, **options)
            except (UnicodeDecodeError, pyreadstat.ReadstatError):
                continue
        return self._attempt(encoding=_ENCODINGS[-1], **options)

    def _labelled(self, frame: pd.DataFrame, metadata: Any) -> pd.DataFrame:
        limits.check_values(self._source.path, len(frame) * len(self.names))
        for name in frame.columns:
            column = frame[name]
            if metadata.readstat_variable_types[name] == "float" and column.dtype.kind == "f":
                column = pd.Series(as_typed(column.to_numpy(np.float32)))
            missing = [(span["lo"], span["hi"]) for span in metadata.missing_ranges.get(name, ())]
            missing += [(code, code) for code in metadata.missing_user_values.get(name, ())]
            frame[name] = with_labels(column, self.labels.get(name, {}), missing)
        return frame
