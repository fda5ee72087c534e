"""Every way of saving one trial gives the result of the clean data, or a clear refusal."""

import pandas as pd
import pyreadstat
import pytest

import rctimpute
from rctimpute.reading import formats as reading
from support.trials import worded_trial

TRIAL = worded_trial(200)
CLEAN = TRIAL.to_csv(index=False, lineterminator="\n")
HEADER, BODY = CLEAN.split("\n", 1)


def result(data, **options):
    model = "died ~ arm + smoker + pain + age"
    found = rctimpute.analyze(
        data, model, treatment="arm", methods="Mean-R", bins={"age": [60.5]}, **options
    )
    return found.to_frame()[["estimate", "se", "n"]]


def read(path):
    return reading.read_trial(path, list(TRIAL.columns))


TEXTS = {
    "clean": CLEAN.encode(),
    "tabs": CLEAN.replace(",", "\t").encode(),
    "bars": CLEAN.replace(",", "|").encode(),
    "decimal commas": TRIAL.to_csv(index=False, sep=";", decimal=",").encode(),
    "BOM": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 unmarked": CLEAN.encode("utf-16-le"),
    "Windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old Mac": CLEAN.replace("\n", "\r").encode(),
    "title": f'The "A, B trial\n\n{CLEAN}'.encode(),
    "empty rows": CLEAN.replace("\n", "\n\n,,,,\n", 5).encode(),
    "padding": CLEAN.replace(",", " , ").encode(),
    "case": f"{HEADER.upper()}\n{BODY.replace('Yes', 'YES', 20)}".encode(),
    "NA": TRIAL.to_csv(index=False, na_rep="NA").encode(),
    "dots": TRIAL.to_csv(na_rep=".").encode(),
}


@pytest.mark.parametrize("name", TEXTS)
def test_text_files(name, tmp_path):
    (tmp_path / "trial.csv").write_bytes(TEXTS[name])
    pd.testing.assert_frame_equal(result(read(tmp_path / "trial.csv")), result(TRIAL))


def labelled_spss(path):
    codes = TRIAL.assign(smoker=TRIAL["smoker"].map({"No": 1, "Yes": 2}).fillna(9))
    labels = {"smoker": {1: "No", 2: "Yes", 9: "Refused"}}
    pyreadstat.write_sav(
        codes, str(path), variable_value_labels=labels, missing_ranges={"smoker": [9]}
    )


WRITERS = {
    "xlsx": lambda path: TRIAL.to_excel(path, index=False, startrow=3, startcol=1),
    "parquet": TRIAL.to_parquet,
    "dta": lambda path: (
        TRIAL.astype({"pain": "category"}).fillna({"smoker": ""}).to_stata(path, version=118)
    ),
    "sav": labelled_spss,
}


@pytest.mark.parametrize("kind", WRITERS)
def test_binary_files_whole_and_cut_short(kind, tmp_path):
    path = tmp_path / f"trial.{kind}"
    WRITERS[kind](path)
    pd.testing.assert_frame_equal(result(read(path)), result(TRIAL))
    path.write_bytes(path.read_bytes()[:-1500])
    with pytest.raises(rctimpute.InputError, match="damaged"):
        read(path)


@pytest.mark.parametrize("code", ["Don't know", "-999"])
def test_a_code_for_missing_is_flagged_until_it_is_named(code):
    coded = TRIAL.fillna(code)
    pd.testing.assert_frame_equal(result(coded, missing=[code.lower()]), result(TRIAL))
    found = rctimpute.analyze(coded, "died ~ arm + smoker", treatment="arm", methods="CCA")
    assert any(f'--missing="{code}"' in warning for warning in found.warnings)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (HEADER, "no rows"),
        (CLEAN + "Yes,Active\n", "Line 202 .* has 2 cells"),
        (f'{HEADER}\nYes,Active,No,Mild,"50\n{BODY}', "Line 2 .* quote"),
        (CLEAN + "Yse,Active,No,Mild,50\n", "'died' needs two levels.*'Yse'"),
        (CLEAN + "Yes,Active,No,Mild,old\n", "'age' cannot be cut.*'old'"),
        (CLEAN.replace("age", "arm", 1), "2 columns are called 'arm'"),
        ("%PDF-1.4", "a PDF"),
    ],
    ids=lambda text: text[-20:],
)
def test_what_cannot_be_read_is_named(content, message, tmp_path):
    (tmp_path / "trial.csv").write_text(content, encoding="utf-8")
    with pytest.raises(rctimpute.InputError, match=message):
        result(read(tmp_path / "trial.csv"))


def test_a_file_over_the_limit_is_refused(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(reading.MOST_BYTES + 1)
    with pytest.raises(rctimpute.InputError, match="the limit is"):
        read(tmp_path / "huge.csv")


def test_two_sheets_that_both_fit_need_a_choice(tmp_path):
    with pd.ExcelWriter(tmp_path / "two.xlsx") as book:
        TRIAL.to_excel(book, sheet_name="all")
        TRIAL[:50].to_excel(book, sheet_name="some")
    with pytest.raises(rctimpute.InputError, match="--sheet"):
        read(tmp_path / "two.xlsx")
    assert len(reading.read_trial(tmp_path / "two.xlsx", ["arm"], "some")) == 50


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.encode() + "Yes,Active,No,Sévère,50\n".encode("cp1252"), "UTF-8, but line 202"),
        (CLEAN.replace("Placebo", "Pla\0cebo", 1).encode(), "is not text"),
    ],
    ids=["mixed encodings", "a stray NUL"],
)
def test_damaged_text_is_not_taken_for_another_encoding(content, message, tmp_path):
    (tmp_path / "trial.csv").write_bytes(content)
    with pytest.raises(rctimpute.InputError, match=message):
        read(tmp_path / "trial.csv")


def test_a_misspelt_level_is_pointed_out():
    data = TRIAL.copy()
    data.loc[0, "pain"] = "Mlid"
    found = rctimpute.analyze(data, "died ~ arm + pain", treatment="arm", methods="CCA", firth=True)
    assert "rows have the level 'Mlid'" in found.warnings[0]


@pytest.mark.parametrize(
    ("column", "values", "warning"),
    [
        ("died", [1, 2], "'2' is taken for --event"),
        ("smoker", [0, 1, 9], '--missing="9"'),
        ("smoker", ["Y", "Yes", "No"], "'y' and 'yes' are two levels"),
        ("smoker", ["Yes", "No", "Not done"], '--missing="Not done"'),
    ],
)
def test_a_doubtful_coding_is_pointed_out(column, values, warning):
    data = TRIAL.assign(**{column: (values * 100)[:200]})
    found = rctimpute.analyze(data, "died ~ arm + smoker", treatment="arm", methods="CCA")
    assert warning in found.warnings[0]
