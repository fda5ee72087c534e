"""Excel's workbooks: .xlsx, Strict too, and the older .xls."""

import io
import posixpath
import re
from functools import cache
from typing import IO
from xml.etree import ElementTree
from zipfile import ZipFile

from rctimpute.reading.spreadsheet import Markup, read_sheets
from rctimpute.reading.table import RawTable, Source

_WORKBOOK, _RELATIONS = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"


def read_xls(source: Source) -> RawTable:
    return read_sheets(source, {})


def read_xlsx(source: Source) -> RawTable:
    with ZipFile(io.BytesIO(source.content)) as archive:
        book, relations = (ElementTree.fromstring(archive.read(x)) for x in (_WORKBOOK, _RELATIONS))
        targets = {relation.get("Id"): relation.get("Target", "") for relation in relations}
        stale = book.find("{*}calcPr[@fullCalcOnLoad='1']") is not None
        parts = {name.casefold(): name for name in archive.namelist()}
        markup = {}
        for sheet in book.iterfind("{*}sheets/{*}sheet"):
            target = next(targets.get(v, "") for k, v in sheet.items() if k.endswith("}id"))
            path = posixpath.normpath(posixpath.join("/xl", target))[1:].casefold()
            if path in parts:
                with archive.open(parts[path]) as part:
                    markup[sheet.attrib["name"]] = _scan(part, stale)
    return read_sheets(source, markup)


@cache
def _column(letters: str) -> int:
    return sum(26**place * (ord(x) - 64) for place, x in enumerate(letters.upper()[::-1])) - 1


def _scan(part: IO[bytes], stale: bool) -> Markup:
    """Find a sheet's size, errors and bare formulas. If `stale`, its writer computed nothing."""
    markup, row, zeros, computed = Markup(), -1, [], False
    for _, element in ElementTree.iterparse(part):
        if not element.tag.endswith("}row"):
            continue
        space = re.sub("row$", "", element.tag)
        row, column = int(element.get("r", row + 2)) - 1, -1
        for cell in element:
            letters = (place := cell.get("r", "")).rstrip("0123456789")
            column = _column(letters) if letters else column + 1
            if not len(cell):
                continue
            at = (int(place[len(letters) :]) - 1 if letters else row, column)
            if at[0] >= markup.rows or column >= markup.columns:
                markup.reach(at)
            if cell.get("t") == "e":
                markup.errors.append(((at, at), cell.findtext(space + "v") or "#N/A"))
            elif cell[0].tag == space + "f":
                value = cell.findtext(space + "v")
                # One that gave "" has no value either, but is marked as text.
                if not value and cell.get("t", "n") == "n":
                    markup.uncomputed.append(at)
                elif value == "0":
                    zeros.append(at)
                else:
                    computed = True
        element.clear()
    if stale and not computed:  # XlsxWriter stores 0 for every formula.
        markup.uncomputed += zeros
    return markup
