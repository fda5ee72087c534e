"""Every format gives the cells of the clean data, within the limits, or is refused by its name."""

import bz2
import gzip
import lzma
import struct
from zipfile import ZipFile

import numpy as np
import pandas as pd
import pyarrow
import pyreadstat
import pytest

from rctimpute import InputError
from rctimpute.reading import limits
from rctimpute.reading.formats import FORMATS, is_readable, read_trial
from support import files
from support.files import CSV, TRIAL, cells, expected, loaded, rows_of

TEXT = TRIAL.fillna({"smoker": "", "pain": ""})


def write_strict(path):
    files.write_xlsx(path, rows_of(TRIAL))
    old, new = b"http://schemas.openxmlformats.org/", b"http://purl.oclc.org/ooxml/"
    files.edit_members(
        path,
        (old + b"spreadsheetml/2006/main", new + b"spreadsheetml/main"),
        (old + b"officeDocument/2006/relationships", new + b"officeDocument/relationships"),
    )


def write_r(path, content, **options):
    import rdata

    (rdata.write_rds if path.suffix == ".rds" else rdata.write_rda)(path, content, **options)


# rdata writes text only from pandas's own strings, not from Arrow's.
STRING = pd.StringDtype("python")
R_TRIAL = TRIAL.astype(dict.fromkeys(["died", "arm", "smoker"], STRING)).assign(
    pain=pd.Categorical(TRIAL["pain"], pd.Index(["None", "Mild", "Sévère"], dtype=object))
)
WRITERS = {
    "csv.gz": lambda path: path.write_bytes(gzip.compress(CSV.encode())),
    "csv.bz2": lambda path: path.write_bytes(bz2.compress(CSV.encode())),
    "csv.xz": lambda path: path.write_bytes(lzma.compress(CSV.encode())),
    "xlsx": lambda path: TRIAL.to_excel(path, index=False, startrow=3, startcol=1),
    "strict.xlsx": write_strict,
    "xls": lambda path: files.write_xls(path, rows_of(TRIAL)),
    "ods": lambda path: files.write_ods(path, rows_of(TRIAL)),
    "parquet": TRIAL.to_parquet,
    "dta": lambda path: TEXT.to_stata(path, version=118),
    "old.dta": lambda path: TEXT.to_stata(path, version=114),
    "dta.gz": lambda path: TEXT.to_stata(path, version=118),
    "sav": lambda path: pyreadstat.write_sav(TEXT, path),
    "zsav": lambda path: pyreadstat.write_sav(TEXT, path, compress=True),
    "sas7bdat": lambda path: pyreadstat.write_sas7bdat(TEXT, path),
    "xpt": lambda path: pyreadstat.write_xport(TEXT, path, file_format_version=5),
    "v8.xpt": lambda path: pyreadstat.write_xport(TEXT, path, file_format_version=8),
    "rds": lambda path: write_r(path, R_TRIAL),
    "RData": lambda path: write_r(path, {"note": "x", "trial": R_TRIAL}, compression="xz"),
}


@pytest.mark.parametrize("suffix", WRITERS)
def test_a_format_whole_too_large_and_cut_short(suffix, tmp_path, monkeypatch):
    path = tmp_path / f"trial.{suffix}"
    WRITERS[suffix](path)
    assert is_readable(path.name)
    path = path.rename(tmp_path / "named.otherwise")
    assert cells(path) == expected()
    assert loaded(path, "died ~ arm").whole()["age"].astype(float).equals(TRIAL["age"])
    assert len(read_trial(path)) == len(TRIAL)
    with monkeypatch.context() as patch:
        patch.setattr(limits, "MOST_VALUES", TRIAL.size - 1)
        patch.setattr(limits, "MOST_SHEET_CELLS", TRIAL.size - 1)
        with pytest.raises(InputError, match="and the limit is 999"):
            loaded(path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2 + 1])
    with pytest.raises(InputError, match="damaged or cut short"):
        loaded(path)


def test_text_in_an_r_file_is_carried_as_it_is(tmp_path):
    notes = [' "a  b" '] * len(TRIAL)
    write_r(tmp_path / "t.rds", R_TRIAL.assign(note=notes).astype({"note": STRING}))
    assert loaded(tmp_path / "t.rds").whole()["note"].tolist() == notes


def test_every_format_is_tried():
    tried = {"." + suffix.split(".")[-1].lower() for suffix in WRITERS}
    assert all(tried & set(kind.suffixes.split()) for kind in FORMATS)
    assert not any(map(is_readable, ["codebook.pdf", "code.do", "all.tar.gz", "csv"]))


@pytest.mark.parametrize("suffix", ["csv.gz", "csv.bz2", "csv.xz", "xlsx", "rds", "parquet"])
def test_the_limit_on_bytes_holds_when_unpacked(suffix, tmp_path, monkeypatch):
    path, long = tmp_path / f"trial.{suffix}", R_TRIAL.assign(died=[f"{i:999}" for i in range(200)])
    save = {"xlsx": long.to_excel, "parquet": long.to_parquet}.get(suffix, long.to_csv)
    write_r(path, long.astype({"died": STRING})) if suffix == "rds" else save(path)
    monkeypatch.setattr(limits, "MOST_BYTES", path.stat().st_size)
    with pytest.raises(InputError, match="too large when unpacked"):
        loaded(path)


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.MOST_BYTES + 1)
    with pytest.raises(InputError, match="too large: the limit is"):
        loaded(tmp_path / "huge.csv")


def test_a_sequence_that_r_stores_as_three_numbers_is_counted(tmp_path):
    def symbol(name):
        return struct.pack(">3i", 1, 0x40009, len(name)) + name

    link, end = struct.pack(">i", 2), struct.pack(">i", 254)
    header = b"X\n" + struct.pack(">4i", 3, 0x40300, 0x30500, 5) + b"UTF-8"
    kind = link + symbol(b"compact_intseq") + link + symbol(b"base") + link
    kind += struct.pack(">3i", 13, 1, 13) + end
    state = struct.pack(">2i3d", 14, 3, limits.MOST_VALUES + 1, 1, 1)
    (tmp_path / "a.rds").write_bytes(header + struct.pack(">i", 238) + kind + state + end)
    with pytest.raises(InputError, match="200,000,001 values"):
        loaded(tmp_path / "a.rds")


def write_zip(path, member):
    with ZipFile(path, "w") as archive:
        archive.writestr(member, CSV)


@pytest.mark.parametrize(
    ("write", "name"),
    [
        (lambda path: path.write_text("%PDF-1.4"), "a PDF"),
        (lambda path: TRIAL.to_json(path, orient="records"), "JSON"),
        (TRIAL.to_html, "an HTML page"),
        (TRIAL.to_feather, "an Arrow or Feather file"),
        (TRIAL.to_pickle, "a Python pickle"),
        (lambda path: pyreadstat.write_por(TRIAL[["age"]], path), "an SPSS portable file"),
        (lambda path: write_zip(path, "trial.csv"), "a ZIP archive"),
        (lambda path: write_zip(path, "word/document.xml"), "a Word document"),
        (lambda path: write_zip(path, "xl/workbook.bin"), "a binary Excel workbook"),
        (lambda path: write_r(path, {"x": "y"}), "an R file with no data frame"),
    ],
)
def test_what_is_not_read_is_called_by_its_name(write, name, tmp_path):
    write(tmp_path / "trial.xls")
    with pytest.raises(InputError, match=f"trial.xls is {name}"):
        loaded(tmp_path / "trial.xls")


def test_two_data_frames_in_an_r_file_need_a_choice(tmp_path):
    write_r(tmp_path / "two.RData", {"all": R_TRIAL, "some": R_TRIAL[:50]})
    with pytest.raises(InputError, match="'all', 'some' could each be the trial.*`sheet`"):
        loaded(tmp_path / "two.RData")
    assert cells(tmp_path / "two.RData", sheet="some") == expected(TRIAL[:50])


def test_the_classes_of_r(tmp_path):
    from rdata.conversion.to_r import ConverterFromPythonToR
    from rdata.unparser import unparse_file

    class WithoutReferences(ConverterFromPythonToR):
        def convert_to_r_sym(self, name):
            return ConverterFromPythonToR().convert_to_r_sym(name)

    r = WithoutReferences()
    codes = R_TRIAL[["died", "arm"]][:3].assign(pain=[1, 2, 3], x=[0.0, 1, 9], day=[0.0, 1, 2])
    saved = r.convert_to_r_data(codes)
    *_, pain, x, day = saved.object.value

    def describe(vector, attributes):
        vector.attributes = r.convert_to_r_attributes(
            {k: np.array(v) for k, v in attributes.items()}
        )
        vector.info.attributes = True

    describe(pain, {"class": ["ordered", "factor"], "levels": ["NA", "Mild", "Bad"]})
    describe(day, {"class": ["Date"]})
    describe(x, {"labels": [0.0, 1.0], "class": ["haven_labelled"], "na_values": [9.0]})
    describe(x.attributes.value[0], {"names": ["Dead", "Alive"]})
    unparse_file(tmp_path / "trial.rds", saved)
    columns = loaded(tmp_path / "trial.rds", "died ~ arm + pain + x")
    pain, x = columns.coded["pain"], columns.coded["x"]
    assert (pain.labels, pain.ordered) == (("NA", "Mild", "Bad"), True)
    assert (x.labels, x.stored, list(x.codes)) == (("Dead", "Alive"), (0, 1), [0, 1, -1])
    assert columns.whole()["day"][1] == pd.Timestamp("1970-01-02")


def test_a_workspace_with_an_environment_is_not_called_damaged(tmp_path):
    header = b"X\n" + struct.pack(">3i", 2, 0x40300, 0x20300)
    (tmp_path / "a.rds").write_bytes(header + struct.pack(">i", 252))  # R's unbound value
    with pytest.raises(InputError, match="an object that is not read.*saveRDS"):
        loaded(tmp_path / "a.rds")


def test_a_transport_file_with_two_members_is_refused(tmp_path):
    WRITERS["xpt"](path := tmp_path / "two.xpt")
    path.write_bytes(path.read_bytes() + path.read_bytes()[240:])
    with pytest.raises(InputError, match="holds 2 data sets"):
        loaded(path)


def test_parquet_keeps_a_named_index_and_a_name_with_a_point(tmp_path):
    TRIAL.rename(columns={"age": "age.0"}).rename_axis("id").to_parquet(tmp_path / "t.parquet")
    whole = loaded(tmp_path / "t.parquet", "died ~ arm").whole()
    assert list(whole["id"]) == list(range(200))
    assert whole["age.0"].equals(TRIAL["age"])


def test_data_frames_of_other_libraries():
    import polars

    frame = polars.from_pandas(TRIAL).with_columns(
        polars.col("pain").cast(polars.Enum(["None", "Mild", "Sévère"])),
        polars.col("smoker").cast(polars.Categorical),
        polars.col("age").cast(polars.Float32),
    )
    for data in (frame, frame.lazy(), frame.reverse(), pyarrow.table(TRIAL)):
        assert loaded(data).coded["smoker"].labels == ("No", "Yes")
    assert cells(frame) == cells(frame.lazy()) == cells(pyarrow.table(TRIAL)) == expected()
    assert loaded(frame).coded["pain"].labels == ("None", "Mild", "Sévère")
    with pytest.raises(InputError, match="a data frame or a path, not a list"):
        loaded([1, 2])


def test_only_a_file_with_sheets_takes_a_sheet(tmp_path):
    (tmp_path / "trial.csv").write_text(CSV, encoding="utf-8")
    for data in (TRIAL, tmp_path / "trial.csv"):
        with pytest.raises(InputError, match="no sheets. Leave `sheet` out"):
            loaded(data, sheet="first")
