"""Stata's .dta files."""

from rctimpute.reading.readstat import StatFile
from rctimpute.reading.table import Source, Table


def read_stata(source: Source) -> Table:
    return StatFile(source, "read_dta", user_missing=True).table()
