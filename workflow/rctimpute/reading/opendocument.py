"""OpenDocument spreadsheets (.ods), as LibreOffice saves them."""

import io
from xml.etree import ElementTree
from zipfile import ZipFile

from rctimpute.errors import InputError
from rctimpute.reading import limits
from rctimpute.reading.spreadsheet import Markup, read_sheets
from rctimpute.reading.table import RawTable, Source

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


def read_ods(source: Source) -> RawTable:
    sheets, markup, row = {}, Markup(), 0
    with ZipFile(io.BytesIO(source.content)) as archive:
        manifest = "META-INF/manifest.xml"
        if manifest in archive.namelist() and b"encryption-data" in archive.read(manifest):
            raise InputError(f"{source.path} has a password. Save a copy without it.")
        with archive.open("content.xml") as content:
            for _, element in ElementTree.iterparse(content):
                if element.tag == _TABLE + "table-row":
                    row += _scan_row(element, row, markup)
                    element.clear()
                elif element.tag == _TABLE + "table":
                    sheets[element.get(_TABLE + "name", "")], markup, row = markup, Markup(), 0
    # calamine unpacks every sheet of this format as it opens the file.
    widest = max((markup.columns for markup in sheets.values()), default=0)
    limits.check_sheet(source.path, sum(markup.rows for markup in sheets.values()), widest)
    return read_sheets(source, sheets)


def _count(element: ElementTree.Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _scan_row(element: ElementTree.Element, row: int, markup: Markup) -> int:
    """Add a row's cells to `markup`, and return how many times the row is repeated."""
    height, column = _count(element, "rows-repeated"), 0
    for cell in element:
        width = _count(cell, "columns-repeated")
        first, last = (row, column), (row + height - 1, column + width - 1)
        if len(cell) or cell.get(_TYPE):
            markup.reach(last)
        elif cell.get(_TABLE + "formula"):
            markup.uncomputed.append(first)
        if cell.get(_CALC_TYPE) == "error":
            markup.errors.append(((first, last), "".join(cell.itertext())))
        down, across = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
        if down * across > 1:
            markup.merged.append((first, (row + down - 1, column + across - 1)))
        column += width
    return height
