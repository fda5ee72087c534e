"""Every way of saving a trial as text gives the clean cells, or a refusal that names the cause."""

import csv

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rctimpute import InputError
from support.files import CSV, TRIAL, cells, expected, loaded

HEADER, BODY = CSV.split("\n", 1)
R_TABLE = TRIAL.to_csv(sep="\t", index_label=False, na_rep="NA")
WITH_NOTES = TRIAL.assign(notes="seen").to_csv(index=False).encode()
TEXTS = {
    "clean": CSV.encode(),
    "tabs": CSV.replace(",", "\t").encode(),
    "bars": CSV.replace(",", "|").encode(),
    "decimal commas": TRIAL.to_csv(index=False, sep=";", decimal=",").encode(),
    "BOM": CSV.encode("utf-8-sig"),
    "UTF-16": CSV.replace(",", "\t").encode("utf-16"),
    "UTF-16 unmarked": CSV.encode("utf-16-le"),
    "Windows": CSV.replace("\n", "\r\n").encode("cp1252"),
    "old Mac": CSV.replace("\n", "\r").encode(),
    "title": f'The "A, B trial\n\n{CSV}'.encode(),
    "empty rows": CSV.replace("\n", "\n\n,,,,\n \n", 5).encode(),
    "padding": CSV.replace(",", " , ").encode(),
    "case": f"{HEADER.upper()}\n{BODY.replace('Yes', 'YES', 20)}".encode(),
    "full width": CSV.replace("Yes", "Ｙｅｓ", 20).replace("5", "５", 20).encode(),
    "NA": TRIAL.to_csv(index=False, na_rep="NA").encode(),
    "dots": TRIAL.to_csv(na_rep=".").encode(),
    "errors": TRIAL.to_csv(na_rep="#DIV/0!").encode(),
    "row names": R_TABLE.encode(),
    "quoted row names": TRIAL.rename(index="p{}".format)
    .to_csv(sep=" ", index_label=False, quoting=csv.QUOTE_NONNUMERIC)
    .encode(),
    "a separator after each row": (HEADER + "\n" + BODY.replace("\n", ",\n")).encode(),
    "a separator after the header": f"{HEADER},\n{BODY}".encode(),
    "a stray byte in an unused column": WITH_NOTES.replace(b"seen", b"s\xe9\0n", 1),
}


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "trial.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.mark.parametrize("name", TEXTS)
def test_text_files(name, saved):
    assert cells(saved(TEXTS[name])) == expected()


@pytest.mark.parametrize(("columns", "rows"), [(400, 100), (1500, 3)])
def test_a_wide_file_with_a_padded_quote(columns, rows, saved):
    """Under another separator, a field passes the 131,072 characters that `csv` allows."""
    names = "".join(f",{'a long name ' * 8}{i}" for i in range(columns))
    notes = ['"late, refused "', *["seen"] * rows]
    lines = (
        f"{row},{note}{',12.25' * columns}"
        for row, note in zip(BODY.split()[:rows], notes, strict=False)
    )
    assert cells(saved("\n".join([f"{HEADER},note{names}", *lines]))) == expected(TRIAL[:rows])


@pytest.mark.parametrize(
    "name",
    ["FEA1", "ARROW1", "PAR1", "ORC", "GIF89a", "MATLAB 5", "$FL2", "%PDF", "x" * 256 + "mustard"],
    ids=lambda name: name[-8:],
)
def test_a_first_name_that_starts_like_another_format(name, saved):
    assert cells(saved(TRIAL.to_csv(sep="\t", index_label=name))) == expected()


def test_spaces_before_quotes_go_and_those_inside_them_stay(saved):
    text = 'died, arm, "a, b", c\n1, 0, "x, y", "z"\n0,1,"one, ","say, ""no"""\n'
    whole = loaded(saved(text), "died ~ arm").whole()
    assert whole[["a, b", "c"]].to_numpy().tolist() == [["x, y", "z"], ["one, ", 'say, "no"']]


def test_what_was_assumed_is_said(saved):
    assert "read as a row name" in loaded(saved(R_TABLE)).warnings[0]
    assert "read as a row name" in loaded(saved(TEXTS["quoted row names"])).notes[0]
    assert "Windows-1252" in loaded(saved(TEXTS["Windows"])).notes[0]
    assert loaded(saved(CSV)).notes == loaded(saved(CSV)).warnings == []


REFUSED = {
    "is empty": "",
    "no rows": HEADER,
    "Line 202 .* has 2 cells": CSV + "Yes,Active\n",
    "Line 202 .* has 1 cell,": CSV + "A note\n",
    "Line 2 .* quote": f'{HEADER}\nYes,Active,No,Mild,"50\n{BODY}',
    "2 columns are called 'arm'": CSV.replace("age", "arm,age", 1).replace(".", ","),
    "row 202 of 'pain' has a byte": CSV.encode() + "Yes,Active,No,Sévère,50\n".encode("cp1252"),
    "row 203 of 'arm' has a byte": CSV + "\nYes,Act\0ive,No,Mild,50\n",
    "Line 2 .* 6 cells": CSV.replace(".", ","),
    "Line 2 .* 7 cells": TRIAL.assign(x=1).to_csv(index_label="id").replace(",x", "", 1),
    "neither text": bytes(range(8)) * 50,
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_cannot_be_read_is_named(message, saved):
    with pytest.raises(InputError, match=message):
        loaded(saved(REFUSED[message]))


FUZZ = settings(max_examples=50, derandomize=True, database=None, deadline=None)
SMALL = TRIAL[:12]
PIECES = st.sampled_from([*",;\t| \"'", "arm", "died", "Total", "1", "2.5", "NA", "é", "\ufeff"])


@FUZZ
@given(
    title=st.lists(st.lists(PIECES | st.text("abc:#=-", max_size=4)).map("".join), max_size=6),
    separator=st.sampled_from(",;\t|"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    order=st.permutations(list(SMALL)),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_the_header_is_found_below_any_title(
    tmp_path_factory, title, separator, quoting, order, encoding
):
    path = tmp_path_factory.getbasetemp() / "titled.csv"
    table = SMALL[order].to_csv(index=False, sep=separator, quoting=quoting)
    path.write_bytes("\n".join([*title, table]).encode(encoding))
    assert cells(path) == expected(SMALL)


@FUZZ
@given(st.lists(st.tuples(st.integers(0, 300), st.binary(max_size=3) | PIECES.map(str.encode))))
def test_a_mangled_file_is_read_or_refused(tmp_path_factory, edits):
    content = bytearray(SMALL.to_csv(index=False).encode())
    for position, piece in edits:
        content[position : position + 1] = piece
    (path := tmp_path_factory.getbasetemp() / "mangled.csv").write_bytes(content)
    try:
        found = cells(path)
    except InputError as error:
        assert error.__cause__ is None or "quote" in str(error)  # not a fault passed off as damage
    else:
        assert len({len(column) for column in found.values()}) == 1
