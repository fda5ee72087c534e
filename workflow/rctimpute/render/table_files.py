"""One exhibit's tables in every format that the workflow keeps."""

from pathlib import Path

import pandas as pd

from rctimpute.files import write_csv, write_json, write_text
from rctimpute.render import formats
from rctimpute.render.table import Table


def write_tables(paths: list[Path], tables: list[Table], numbers: pd.DataFrame) -> None:
    """The CSV holds the unrounded `numbers`; the JSON is what the reports typeset."""
    path = {path.suffix: path for path in paths}
    write_text(path[".tex"], formats.to_latex_file(tables, path[".tex"].stem))
    write_csv(path[".csv"], numbers)
    write_json(path[".json"], [formats.to_typst_data(table) for table in tables])
    write_text(path[".html"], formats.to_html_page(tables))
