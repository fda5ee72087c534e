"""Files that hold both codes and labels, and the other traits of Stata, SPSS and SAS."""

import struct
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from rctimpute import InputError
from rctimpute.trials.coding.numeric import as_number, cut
from rctimpute.trials.coding.roles import as_binary, as_covariate, in_own_order
from support.files import TRIAL, cells, expected, loaded

BASE = TRIAL[["died", "arm"]][:60]
MODEL = "died ~ arm + x"


@pytest.fixture(params=["dta", "sav"])
def labelled(request, tmp_path):
    """The column `x` as it is coded from a file where `codes`, repeated, have these labels."""

    def read(codes, labels, **options):
        write, path = getattr(pyreadstat, f"write_{request.param}"), tmp_path / "trial"
        write(BASE.assign(x=np.resize(codes, 60)), path, variable_value_labels={"x": labels})
        return loaded(path, MODEL, **options).coded["x"]

    return read


def test_codes_decide_the_event_and_words_the_arm(labelled):
    survived = as_binary(labelled([0, 1], {0: "Dead", 1: "Alive"}), "outcome", None, "event")
    assert survived.labels == ("Dead", "Alive")
    assert "give `event='Dead'`" in survived.warnings[0]
    arm = as_binary(labelled([0, 1], {0: "Active", 1: "Placebo"}), "treatment", None, "treated")
    assert (arm.labels, len(arm.warnings)) == (("Placebo", "Active"), 1)
    for labels, order in (({0: "B", 1: "A"}, ("B", "A")), ({1: "Yes", 2: "No"}, ("No", "Yes"))):
        coded = as_binary(labelled(list(labels), labels), "outcome", None, "event")
        assert (coded.labels, coded.warnings) == (order, ())


def test_an_option_names_a_label_or_else_a_code(labelled):
    labels = {1: "Low", 2: "High", 8: "Unknown", 9: "Unknown"}
    for missing in (["unknown"], ["8", 9]):
        coded = labelled(list(labels), labels, missing=missing)
        assert (coded.labels, coded.ordered) == (("Low", "High"), True)
    assert coded.level("2", "") == coded.level("high", "") == 1
    assert labelled([1, 2], {1: "0", 2: "1"}).level("1", "") == 1
    assert labelled([1, np.nan], {0: "No", 1: "Yes"}, blank={"x": 0}).labels == ("No", "Yes")


def test_a_label_is_not_missing_and_does_not_merge_codes(labelled):
    labels = {1: "EU", 2: "NA", 3: "General", 4: "General"}
    coded = labelled(list(labels), labels)
    assert coded.labels == ("EU", "NA", "General (3)", "General (4)")
    assert list(coded.units) == [15] * 4
    assert "kept apart" in coded.warnings[0]
    assert list(labelled(list(labels), labels, missing=["NA"]).codes[:3]) == [0, -1, 1]


def test_a_few_labels_leave_a_number_a_number(labelled):
    pain = as_covariate(labelled(range(11), {0: "No pain", 10: "Worst"}), "auto", None)
    assert (pain.numeric, pain.keys, pain.warnings) == (True, tuple(range(11)), ())
    age = as_covariate(labelled([*range(40, 60), 61], {61: "Refused"}), "auto", None)
    assert "'Refused' is analyzed as a real value" in age.warnings[0]
    sites = labelled(range(12), {code: f"Site {code}" for code in range(12)})
    assert not as_covariate(sites, "auto", None).numeric


def test_as_a_number_a_level_is_its_code_unless_its_label_is_another_number(labelled):
    assert as_number(labelled([1, 2, 4], {1: "Mild", 2: "Bad", 4: "Awful"})).keys == (1, 2, 4)
    assert as_number(labelled([1, 2, 3], {1: "10", 2: "5", 3: "50"})).keys == (5, 10, 50)
    with pytest.raises(InputError, match="'<5'"):
        as_number(labelled([1, 2, 3], {1: "10", 2: "50", 3: "<5"}))


def test_the_codes_give_an_order_unless_it_is_only_the_alphabet(labelled):
    def ordinal(*labels):
        return in_own_order(labelled([1, 2, 3], dict(enumerate(labels, start=1))))

    for labels in (("Low", "Mid", "High"), ("Grade 1", "Grade 2", "Grade 3"), ("50", "20", "5")):
        assert (ordinal(*labels).labels, ordinal(*labels).warnings) == (labels, ())
    assert ordinal("10", "20", "5").labels == ("5", "10", "20")
    assert "also the alphabet's" in ordinal("High", "Low", "Mid").warnings[0]


def test_declared_missing_is_missing_and_never_blank(tmp_path):
    labels = {0: "No", 1: "Yes"}
    pyreadstat.write_sav(
        BASE.assign(x=[1, np.nan, 9, 98] * 15),
        tmp_path / "t.sav",
        variable_value_labels={"x": labels | {9: "Refused"}},
        missing_ranges={"x": [9, {"lo": 90, "hi": 99}]},
    )
    pyreadstat.write_dta(
        BASE.assign(x=[1, np.nan, "a", "b"] * 15),
        tmp_path / "t.dta",
        variable_value_labels={"x": labels | {"a": "Refused"}},
        missing_user_values={"x": ["a", "b"]},
    )
    for path in (tmp_path / "t.sav", tmp_path / "t.dta"):
        assert cells(path, MODEL, blank={"x": "No"})["x"][:4] == ["yes", "no", None, None]
        assert cells(path, MODEL, not_missing="Refused")["x"][:4] == ["yes", None, "refused", None]
        assert loaded(path, "died ~ arm").whole()["x"].value_counts()["Yes"] == 15
        assert loaded(path, "died ~ arm").whole()["x"].isna().sum() == 45


def test_a_four_byte_float_is_the_decimal_that_was_typed(tmp_path):
    single = BASE.assign(x=np.float32([6.0, 6.1, 6.2] * 20))
    single.to_stata(tmp_path / "t.dta")
    for data in (tmp_path / "t.dta", single, single.astype({"x": float})):
        binned = cut(loaded(data, MODEL).coded["x"], [6.1], np.ones(60, dtype=bool))
        assert list(binned.units) == [20, 40]
    assert cells(BASE.assign(x=[123.0078125, 0.5] * 30), MODEL)["x"][0] == 123.0078125


def test_a_short_number_of_sas_is_the_decimal_that_was_typed(tmp_path):
    typed = pd.DataFrame(
        {"died": [0, 1] * 10, "arm": [0, 1] * 10, "x": [6.1, -0.07, 0, 1234.5] * 5}
    )
    pyreadstat.write_xport(typed, path := tmp_path / "t.xpt", file_format_version=5)
    head, rows = path.read_bytes()[:-480], path.read_bytes()[-480:]
    head = head.replace(b"\0\x08\0\x03x", b"\0\x04\0\x03x")  # LENGTH x 4
    path.write_bytes(head + b"".join(rows[at : at + 20] for at in range(0, 480, 24)))
    assert pyreadstat.read_xport(path)[0]["x"][0] < 6.1
    assert cells(path, MODEL) == expected(typed)


def test_what_pandas_reads_from_a_transport_file(tmp_path):
    data = BASE.assign(x=[0.0, 1.0] * 30, smoker=TRIAL["smoker"])
    pyreadstat.write_xport(data.fillna(""), tmp_path / "t.xpt", file_format_version=5)
    frame = pd.read_sas(tmp_path / "t.xpt", encoding=None)
    assert b"" in set(frame["smoker"])
    assert cells(frame, MODEL + " + smoker") == expected(data)
    frame.to_csv(tmp_path / "t.csv")
    assert cells(tmp_path / "t.csv", MODEL + " + smoker") == expected(data)


def test_sas_takes_its_labels_from_the_catalog_beside_it(tmp_path, monkeypatch):
    data, path = BASE.assign(x=[1, 2] * 30), tmp_path / "t.sas7bdat"
    pyreadstat.write_sas7bdat(data, path, variable_format={"x": "SEX"})
    assert loaded(path, MODEL).coded["x"].labels == ("1", "2")
    (tmp_path / "formats.sas7bcat").write_bytes(b"cut short")
    assert "shown by their codes" in loaded(path, MODEL).warnings[0]
    # No library writes a catalog.
    catalog = SimpleNamespace(value_labels={"SEX": {1.0: "Male", 2.0: "Female"}})
    monkeypatch.setattr(pyreadstat, "read_sas7bcat", lambda path: (None, catalog))
    assert loaded(path, MODEL).coded["x"].labels == ("Male", "Female")


def test_a_flaw_stops_only_the_column_that_has_it(tmp_path):
    data = BASE.assign(x=[1e18] + [1.38e10] * 59, seen=1.38e10, notes="cafe")
    formats = {"x": "DATE11", "seen": "DATE11"}
    pyreadstat.write_sav(data, path := tmp_path / "t.sav", variable_format=formats)
    path.write_bytes(path.read_bytes().replace(b"cafe", b"\xe9t\xe9s"))
    assert cells(path, "died ~ arm") == expected(BASE)
    first = loaded(path, "died ~ arm").whole().iloc[0]
    assert (first["x"], first["seen"].year, first["notes"]) == (1e18, 2020, "étés")
    with pytest.raises(InputError, match="'x' holds an impossible date"):
        loaded(path, MODEL)


def weighted(path, counts):
    """The weight comes after a string that takes three records, and after labels."""
    data = pd.DataFrame({"notes": "n" * 20, "died": [0, 1, 0, 1], "w": counts, "arm": [0, 0, 1, 1]})
    pyreadstat.write_sav(data, path, column_labels={"died": "Died?"}, missing_ranges={"died": [9]})
    path.write_bytes(path.read_bytes()[:76] + struct.pack("<i", 5) + path.read_bytes()[80:])
    return path


def test_case_weights_are_counts_or_are_refused(tmp_path):
    path = weighted(tmp_path / "t.sav", [2, 0, 1, 3])
    assert cells(path, "died ~ arm") == {"died": [0, 0, 0, 1, 1, 1], "arm": [0, 0, 1, 1, 1, 1]}
    columns = loaded(path, "died ~ arm")
    assert "by 'w', so its 4 rows are read as 6 participants" in columns.warnings[0]
    assert columns.whole().shape == (6, 3)
    with pytest.raises(InputError, match="weights its cases by 'w', which is not a count"):
        loaded(weighted(path, [2, 0.5, 1, 3]), "died ~ arm")
    with pytest.raises(InputError, match="the limit is"):
        loaded(weighted(path, [2, 1e12, 1, 3]), "died ~ arm")
