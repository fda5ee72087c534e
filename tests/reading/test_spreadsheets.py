"""What a workbook can hold besides values: merged cells, errors, formulas and other sheets."""

import itertools

import openpyxl
import pandas as pd
import pytest

from rctimpute import InputError
from support import files
from support.files import TRIAL, cells, expected, loaded, rows_of

WRITERS = {"xlsx": files.write_xlsx, "ods": files.write_ods, "xls": files.write_xls}
SMALL = TRIAL[:40]


@pytest.mark.parametrize("kind", WRITERS)
def test_a_merged_cell_holds_for_each_of_its_rows(kind, tmp_path):
    rows, merged = rows_of(SMALL), []
    for _, run in itertools.groupby(range(1, len(rows)), key=lambda row: SMALL["arm"][row - 1]):
        top, *others = run
        for row in others:
            rows[row][1] = None
        merged += [(top, others[-1], 1)] if others else []
    WRITERS[kind](path := tmp_path / "book", rows, merged)
    assert cells(path) == expected(SMALL)
    assert loaded(path).notes == [
        "In 'arm', a merged cell gives its value to each row that it spans."
    ]


@pytest.mark.parametrize("kind", WRITERS)
def test_a_header_and_a_participant_that_are_two_rows_high(kind, tmp_path):
    _, first, *others = rows_of(SMALL)
    header = [["died", "arm", "Baseline", None, None], [None, None, "smoker", "pain", "age"]]
    merged = [(0, 1, 0), (0, 1, 1), *((2, 3, column) for column in range(5))]
    WRITERS[kind](tmp_path / "book", [*header, first, [None] * 5, *others], merged)
    assert cells(tmp_path / "book") == expected(SMALL)


def test_a_cell_that_is_merged_sideways_is_no_value_of_the_next_column(tmp_path):
    data = SMALL.assign(weight=range(50, 90))
    files.write_xlsx(path := tmp_path / "book.xlsx", rows_of(data))
    book = openpyxl.load_workbook(path)
    book.active.merge_cells("E6:F6")
    book.save(path)
    model = "died ~ arm + age + weight"
    assert cells(path, model)["weight"][3:6] == [53, None, 55]
    assert "merged across columns in row 6." in loaded(path, model).warnings[0]
    assert not loaded(path).warnings


@pytest.mark.parametrize("kind", ["xlsx", "ods"])
def test_an_error_is_missing_and_never_blank(kind, tmp_path):
    WRITERS[kind](tmp_path / "book", rows_of(SMALL.fillna({"smoker": "#N/A", "pain": "#REF!"})))
    assert cells(tmp_path / "book", blank={"smoker": "No"}) == expected(SMALL)
    (note,) = loaded(tmp_path / "book").coded["pain"].notes
    assert f"errors are missing: '#REF!' ({SMALL['pain'].isna().sum()} rows)" in note


@pytest.mark.parametrize("kind", ["xlsx", "ods"])
def test_a_formula_without_a_value_stops_only_its_own_column(kind, tmp_path):
    rows = rows_of(SMALL)
    rows[3][4] = "=50+1"
    WRITERS[kind](tmp_path / "book", rows)
    assert cells(tmp_path / "book", "died ~ arm") == expected(SMALL[["died", "arm"]])
    with pytest.raises(InputError, match="row 4 of 'age' is a formula with no stored value"):
        loaded(tmp_path / "book")


def test_a_stored_value_of_a_formula_is_read_unless_it_is_a_placeholder(tmp_path):
    rows = rows_of(SMALL)
    rows[1][4] = "=50+1"
    files.write_xlsx(path := tmp_path / "book.xlsx", rows)
    files.edit_members(path, (b"</f><v />", b"</f><v>51</v>"))
    assert cells(path)["age"][0] == 51
    files.edit_members(path, (b"</f><v>51</v>", b"</f><v>0</v>"))
    with pytest.raises(InputError, match="no stored value"):
        loaded(path)
    files.edit_members(path, (b'fullCalcOnLoad="1"', b""))
    assert cells(path)["age"][0] == 0


def test_a_stray_cell_far_away_is_refused_before_the_sheet_is_held(tmp_path):
    files.write_xlsx(path := tmp_path / "book.xlsx", rows_of(SMALL))
    book = openpyxl.load_workbook(path)
    book.create_sheet("notes").cell(1, 1, "x").parent.cell(60_000, 1000, "x")
    book.save(path)
    with pytest.raises(InputError, match="'notes' .* reaches row 60,000 and column 1,000"):
        loaded(path)
    assert cells(path, sheet="Sheet") == expected(SMALL)


def test_the_sheet_is_the_one_with_the_columns(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "two.xlsx") as book:
        pd.DataFrame().to_excel(book, sheet_name="empty")
        SMALL.to_excel(book, sheet_name="all")
        SMALL[["died", "arm"]][:20].to_excel(book, sheet_name="some")
    assert cells(path) == expected(SMALL)
    assert len(cells(path, "died ~ arm", sheet="Some")["arm"]) == 20
    with pytest.raises(InputError, match="'all', 'some' could each be the trial.*`sheet`"):
        loaded(path, "died ~ arm")
    with pytest.raises(InputError, match="no sheet 'al'. Did you mean 'all'"):
        loaded(path, sheet="al")
