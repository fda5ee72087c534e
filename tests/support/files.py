"""One made-up trial, ways to save it, and what is read back."""

from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

import pandas as pd

from rctimpute.trials.coding.load import load
from rctimpute.trials.options import Options
from support.trials import worded_trial

TRIAL = worded_trial(200)
MODEL = "died ~ arm + smoker + pain + age"
CSV = TRIAL.to_csv(index=False, lineterminator="\n")
_ODF = "urn:oasis:names:tc:opendocument:xmlns"


def loaded(data, model=MODEL, **options):
    return load(data, Options(model, "arm", **options))


def cells(data, model=MODEL, **options):
    """Each row's value in each column as the analysis gets it: a number, a folded word or None."""
    coded = loaded(data, model, **options).coded
    return {name: [(*x.keys, None)[code] for code in x.codes] for name, x in coded.items()}


def expected(frame=TRIAL):
    """The same from a clean frame, by no code of the package."""

    def cell(value):
        return None if pd.isna(value) else value.lower() if isinstance(value, str) else value

    return {name: [cell(value) for value in frame[name]] for name in frame}


def rows_of(frame):
    return [list(frame), *frame.astype(object).where(frame.notna(), None).to_numpy().tolist()]


def write_xls(path, rows, merged=()):
    import xlwt

    book = xlwt.Workbook()
    sheet = book.add_sheet("trial")
    for r, row in enumerate(rows):
        for c, value in enumerate(row):
            if value is not None:
                sheet.write(r, c, value)
    for top, bottom, column in merged:
        sheet.merge(top, bottom, column, column)
    book.save(str(path))


def write_xlsx(path, rows, merged=()):
    import openpyxl

    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for top, bottom, c in merged:
        book.active.merge_cells(None, top + 1, c + 1, bottom + 1, c + 1)
    book.save(path)


def write_ods(path, rows, merged=()):
    heights = {(top, column): bottom - top + 1 for top, bottom, column in merged}

    def cell(value, height):
        start = f'<table:table-cell table:number-rows-spanned="{height}"'
        if value is None:
            return start + "/>"
        if not isinstance(value, str):
            return f'{start} office:value-type="float" office:value="{value}"/>'
        if value.startswith("="):
            return f'{start} table:formula="of:{value}"/>'
        error = ' office:string-value="" calcext:value-type="error"' * value.startswith("#")
        text = f"<text:p>{escape(value)}</text:p>"
        return f'{start} office:value-type="string"{error}>{text}</table:table-cell>'

    body = "".join(
        "<table:table-row>"
        + "".join(cell(value, heights.get((r, c), 1)) for c, value in enumerate(row))
        + "</table:table-row>"
        for r, row in enumerate(rows)
    )
    # LibreOffice pads a formatted sheet out to its last row and column.
    body += (
        '<table:table-row table:number-rows-repeated="1000000">'
        '<table:table-cell table:number-columns-repeated="1024"/></table:table-row>'
    )
    spaces = " ".join(f'xmlns:{x}="{_ODF}:{x}:1.0"' for x in ("office", "table", "text"))
    with ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", f'<manifest xmlns="{_ODF}:manifest:1.0"/>')
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces} xmlns:calcext="
            '"urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0">'
            f'<office:body><office:spreadsheet><table:table table:name="trial">{body}'
            "</table:table></office:spreadsheet></office:body></office:document-content>",
        )


def edit_members(path, *replacements):
    """Replace bytes in every member of a ZIP file. Each replacement must apply somewhere."""
    with ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    for old, new in replacements:
        assert any(old in content for content in members.values())
        members = {name: content.replace(old, new) for name, content in members.items()}
    with ZipFile(path, "w", ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
