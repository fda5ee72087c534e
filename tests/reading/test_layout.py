"""Rows that are not participants are left out and named, and participants never are."""

import io

import pandas as pd
import pytest

from rctimpute import InputError, analyze
from support import files
from support.files import TRIAL, cells, expected, loaded

CODES = TRIAL[:60].assign(died=(TRIAL["died"] == "Yes") * 1, arm=(TRIAL["arm"] == "Active") * 1)
HEADER, *ROWS = CODES.to_csv(index_label="id").splitlines()
QUALTRICS = ["Response,Died?,Condition,Smoker?,Pain,Age", ",".join(['"{""ImportId"":1}"'] * 6)]
SUMS = f",{CODES['died'].sum()},{CODES['arm'].sum()},,,{CODES['age'].sum():.1f}"
LAYOUTS = {
    "rows 2, 3 ('Response'": [*QUALTRICS, *ROWS],
    "row 2 ('-', '0/1'": ["-,0/1,-,,,years", *ROWS],
    "row 22 ('id'": [*ROWS[:20], HEADER, *ROWS[20:]],
    "row 62 ('Total'": [*ROWS, "Total,1,1,,,60"],
    "rows 62, 63, 64 ('N'": [*ROWS, "N,60,60,,,60", "Mean,0.4,0.5,,,60", "Max,1,1,,,80"],
    "rows 32, 63 ('Site 1 Total'": [*ROWS[:30], "Site 1 Total,1,1,,,9", *ROWS[30:], "Sum,1,1,,,9"],
    f"row 62 ('{CODES['died'].sum()}'": [*ROWS, SUMS],
}


@pytest.mark.parametrize("named", LAYOUTS)
def test_other_rows_are_left_out_and_named(named, tmp_path):
    text = "\n".join([HEADER, *LAYOUTS[named]])
    (tmp_path / "t.csv").write_text(text, encoding="utf-8")
    frame = pd.read_csv(io.StringIO(text), keep_default_na=False, na_values=[""])
    files.write_xlsx(tmp_path / "t.xlsx", files.rows_of(frame))
    assert cells(frame) == expected(CODES)
    for path in (tmp_path / "t.csv", tmp_path / "t.xlsx"):
        assert cells(path) == expected(CODES)
        (note,) = loaded(path).notes
        assert named in note
        assert len(loaded(path).whole()) == len(CODES)


@pytest.mark.parametrize(
    "first_column",
    [
        ["Partial", "Total", "Subtotal"] * 20,
        ["Partial"] * 55 + ["Total"] * 5,
        ["Partial"] * 30 + ["Total"] + ["Partial"] * 29,
        [f"Name {i}" for i in range(59)] + ["Max"],
    ],
    ids=["a kind of surgery", "sorted last", "rare", "a name"],
)
def test_a_participant_is_not_taken_for_a_summary(first_column):
    assert cells(CODES.assign(first=first_column)[["first", *CODES]]) == expected(CODES)


@pytest.mark.parametrize("data", [CODES, TRIAL[:60]], ids=["codes", "words"])
@pytest.mark.parametrize("label", ["Total", "Average", "Sum"])
@pytest.mark.parametrize(
    "others",
    ["Good Poor", " ".join(a + b for a in "ABCDEFGH" for b in "aeiouyrl")],
    ids=["levels", "names"],
)
def test_the_only_such_word_in_the_last_row_may_be_a_participants(data, label, others):
    found = data.assign(first=[*(others.split() * 30)[:59], label])[["first", *data]]
    assert cells(found) == expected(data)
    assert f"row 60 ('{label}'" in loaded(found).warnings[0]


def test_a_summary_below_levels_is_left_out_and_counted_in_the_first_note():
    data = CODES.assign(site=["North", "South"] * 30)[["site", *CODES]]
    summaries = [["Mean", 0.4, 0.5, None, None, 60], ["Max", 1, 1, None, None, 80]]
    data = pd.concat([data, pd.DataFrame(summaries, columns=data.columns)])
    first, *_ = analyze(data, "died ~ arm", treatment="arm", methods="CCA").notes
    assert first == "60 rows analyzed; left out: 2 rows of totals or summaries."


def test_a_first_row_with_a_misspelling_is_not_taken_for_a_header():
    data = TRIAL.copy()
    data.loc[0] = ["Yse", "Active", None, None, None]
    assert cells(data) == expected(data)


@pytest.mark.parametrize("name", ["USUBJID", "record_id", "Patient No.", "ID"])
def test_a_participant_on_several_rows_is_pointed_out(name):
    (warning,) = loaded(TRIAL.assign(**{name: [7, *range(199)]})).warnings
    assert f"1 of the 199 values of '{name}' are on several rows, such as '7'" in warning
    assert f"`cluster='{name}'`" in warning


def test_so_is_one_whose_identifier_has_an_unknown_name():
    twice = pd.concat([TRIAL, TRIAL]).reset_index(names="Teilnehmer")
    assert "200 values of 'Teilnehmer' are on several rows" in loaded(twice).warnings[0]
    assert not loaded(twice.assign(Teilnehmer=list(range(40)) * 10)).warnings


@pytest.mark.parametrize("name", ["first", "id", "n"])
def test_no_content_of_an_unused_column_stops_anything(name):
    undecodable = pd.Series([b"\xff%d" % row for row in range(200)])
    for column in (
        undecodable,
        undecodable.astype("category"),
        [[row] for row in range(200)],
        None,
    ):
        data = TRIAL.assign(**{name: column})[[name, *TRIAL]]
        assert (cells(data), loaded(data).warnings) == (expected(), [])


def test_other_repeats_are_not():
    pairs = list(range(100)) * 2
    assert not loaded(TRIAL.assign(id=[None, "", *range(197), ""], site_id=pairs)).warnings
    assert not loaded(TRIAL.assign(USUBJID=range(200), SUBJID=pairs)).warnings
    assert not loaded(TRIAL.assign(patient=["In", "Out"] * 100)).warnings


@pytest.mark.parametrize("later", [["died"], ["died", "arm"]])
def test_an_export_by_visit_needs_one_row_per_participant(later):
    visits = [TRIAL.drop(columns="died"), TRIAL[later]]
    data = pd.concat(visits, keys=["baseline", "day 90"], names=["redcap_event_name", "code"])
    with pytest.raises(InputError, match="No row has both 'died'.*'code'.*one row per participant"):
        loaded(data.swaplevel().reset_index())


@pytest.mark.parametrize("name", ["Freq", "n_patients", "No. of cases", "weight"])
def test_a_table_of_counts_is_pointed_out(name):
    counts = TRIAL.groupby(["died", "arm", "smoker"]).size().reset_index(name=name)
    assert f"If '{name}' says how many" in loaded(counts, "died ~ arm").warnings[0]


def test_a_body_weight_and_a_serial_number_are_no_counts():
    assert not loaded(TRIAL[:60].assign(weight=range(50, 170, 2), number=range(1, 61))).warnings
