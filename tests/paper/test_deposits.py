"""From a deposit on a mock Dataverse to the experiment's table and columns."""

import io
import zipfile

import pandas as pd
import pyreadstat
import pytest
import rdata

from rctimpute import InputError
from rctimpute.paper.application import identify, provenance
from rctimpute.paper.dataverse import download
from rctimpute.reading.formats import FORMATS
from support.dataverse import (
    DOI,
    ROLES,
    File,
    complete_case_estimate,
    serving,
    synthetic_experiment,
)
from support.files import rows_of, write_ods, write_xls

DATA = synthetic_experiment()
CSV, TAB = (DATA.to_csv(index=False, sep=sep).encode() for sep in ",\t")
README = File("README.txt", b"Replication files\n\nRun analysis.do, then read the log.\n")


def zipped(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


@pytest.fixture
def note(tmp_path):
    """Table 4's note on its data, once the right columns were found in these files."""

    def of(*files, given=None):
        with serving(list(files)) as server:
            download(server.url, DOI, tmp_path / "got")
        table, roles = identify(tmp_path / "got", given or {}, complete_case_estimate(DATA), 0.0)
        assert roles == ROLES
        return provenance(table, tmp_path / "got", DOI)

    return of


WORDS = DATA.columns[1:-1]
# As survey packages hold it: numbers with labels, and a blank for no answer.
LABELS = {name: dict(enumerate(sorted(set(DATA[name]) - {"NA"}), 1)) for name in WORDS}
CODES = DATA.assign(
    **{name: DATA[name].map({x: code for code, x in LABELS[name].items()}) for name in WORDS}
)
FACTORS = DATA.assign(
    **{
        name: pd.Categorical.from_codes(
            CODES[name].fillna(0).astype(int) - 1, pd.Index(LABELS[name].values(), dtype=object)
        )
        for name in WORDS
    }
)
WRITERS = {
    "csv.gz": lambda path: DATA.to_csv(path, index=False),
    "xlsx": lambda path: DATA.to_excel(path, index=False),
    "xls": lambda path: write_xls(path, rows_of(DATA)),
    "ods": lambda path: write_ods(path, rows_of(DATA)),
    "parquet": DATA.to_parquet,
    "dta": lambda path: CODES.to_stata(path, value_labels=LABELS),
    "sav": lambda path: pyreadstat.write_sav(CODES, path, variable_value_labels=LABELS),
    "sas7bdat": lambda path: pyreadstat.write_sas7bdat(DATA, path),
    "xpt": lambda path: pyreadstat.write_xport(DATA, path, file_format_version=8),
    "rds": lambda path: rdata.write_rds(path, FACTORS),
    "RData": lambda path: rdata.write_rda(path, {"pilot": FACTORS[:50], "main": FACTORS}),
}


@pytest.mark.parametrize("suffix", WRITERS)
def test_an_original_in_any_format_is_read(suffix, note, tmp_path):
    WRITERS[suffix](path := tmp_path / f"data.{suffix}")
    said = note(File(path.name, path.read_bytes(), converted=TAB))
    assert path.name in said
    assert "no checksum" not in said


def test_every_format_is_tried():
    assert all({f".{s.lower()}" for s in WRITERS} & set(kind.suffixes.split()) for kind in FORMATS)


def test_an_unreadable_original_gives_way_to_the_conversion(note):
    said = note(File("data.RData", b"\x1f\x8b damaged", converted=TAB))
    assert said.startswith("Data: data.tab")
    assert "conversion of data.RData, which has no checksum" in said


def test_data_in_a_text_file(note):
    assert "data.txt" in note(README, File("data.txt", TAB))


def test_data_in_an_archive_in_an_archive(note):
    inner = zipped(**{"data/main.csv": CSV, "__MACOSX/data/._main.csv": b"\0", "code.R": b"1"})
    files = File("all.zip", zipped(**{"inner.zip": inner})), File("broken.zip", inner[:100])
    assert "data/main.csv in inner.zip in all.zip" in note(*files)


def test_data_beside_a_codebook_in_a_workbook(note):
    content = io.BytesIO()
    with pd.ExcelWriter(content) as book:
        pd.DataFrame({"name": DATA.columns, "means": "a"}).to_excel(book, sheet_name="codes")
        DATA.to_excel(book, sheet_name="main", index=False)
    assert "main in data.xlsx" in note(File("data.xlsx", content.getvalue()))


def test_an_open_file_beside_closed_ones(note):
    closed = File("full.csv", CSV, TAB, restricted=True), File("late.csv", CSV, embargoed=True)
    assert "open.csv" in note(*closed, File("open.csv", CSV))


@pytest.mark.parametrize("given", [{}, ROLES])
def test_copies_count_once_and_a_table_without_the_columns_is_passed_over(given, note):
    other = File("a.csv", DATA[["id", "score"]].to_csv(index=False).encode())
    assert "b.csv" in note(other, File("b.csv", CSV), File("c.tsv", TAB), given=given)


def test_versions_that_differ_are_left_to_the_user(note):
    changed = DATA.assign(made_up_event=DATA["decoy_event"]).to_csv(index=False).encode()
    with pytest.raises(InputError, match="a.csv and b.csv differ.*foos_gilardi.file"):
        note(File("a.csv", CSV), File("b.csv", changed), given=ROLES)


def test_another_trial_is_not_table_4(note):
    fewer = File("pilot.csv", DATA[:600].to_csv(index=False).encode())
    with pytest.raises(InputError) as caught:
        note(fewer, File("full.csv", CSV, restricted=True))
    assert caught.match("(?s)612 participants.*pilot.csv has 600 rows.*full.csv.*restricted")


def test_a_download_does_not_pass_for_that_of_another_doi(note, tmp_path):
    note(File("data.csv", CSV))
    table, _ = identify(tmp_path / "got", ROLES, 0, 0)
    with pytest.raises(InputError, match=f"holds doi:{DOI}.*Delete the folder"):
        provenance(table, tmp_path / "got", "10.0000/OTHER")
