"""A column's numbers are the ones that were meant, or the user is asked."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rctimpute import InputError
from rctimpute.reading.labels import identity
from rctimpute.reading.numbers import mark_shown, read_numbers

FUZZ = settings(max_examples=120, derandomize=True, database=None, deadline=None)


def read(cells, **options):
    return read_numbers("x", np.array(cells, dtype=object), **options)


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["1,005.3", "1,250"], [1005.3, 1250]),
        (["1.005,3", "1.250"], [1005.3, 1250]),
        (["1 005,3", "1\u202f250", "1,250"], [1005.3, 1250, 1.25]),
        (["1'005.3", "12,34,567"], [1005.3, 1234567]),
        (["1,250", "0,5"], [1.25, 0.5]),
        (["1,250", "0,125"], [1.25, 0.125]),
        (["1,250", "1,000,000"], [1250, 1e6]),
        (["1.250", "24.312"], [1.25, 24.312]),
        ([" ５．５", "−2", "+1.5E+03", b"7", 8], [5.5, -2, 1500, 7, 8]),
    ],
)
def test_a_column_that_shows_its_convention(cells, numbers):
    assert read(cells).values.tolist() == numbers


@pytest.mark.parametrize(
    "cells",
    [
        ["1,250", "2,500"],
        ["1,250", "950"],
        ["1,250", 950.5],
        ["1,250", "5,"],
        ["1.250", "950"],
        ["1.250", 12],
        ["1.250", "1.5", "2,5"],
    ],
    ids=str,
)
def test_a_column_that_does_not_is_asked_about(cells):
    with pytest.raises(InputError, match="decimals or thousands.*`decimal='.'`.*`decimal=','`"):
        read(cells)
    assert read(cells, decimal=cells[0][1]).values[0] == 1.25
    assert read(cells, decimal=".,".replace(cells[0][1], "")).values[0] == 1250


@pytest.mark.parametrize(
    ("cells", "around", "first"),
    [
        (["1,250", "950"], ".", 1250),
        (["1.250", "950"], ",", 1250),
        (["1.250", "2.125"], ",", 1250),
        (["1.250", "2.125"], ".", 1.25),
        (["1,250", "950"], ",", None),
        (["1.250", "950"], ".", None),
        (["1,250", "1.250"], ".", None),
    ],
)
def test_the_other_columns_can_show_that_a_mark_is_for_thousands(cells, around, first):
    if first is None:
        with pytest.raises(InputError, match="decimals or thousands"):
            read(cells, elsewhere=lambda: around)
    else:
        found = read(cells, elsewhere=lambda: around)
        assert found.values[0] == first
        assert f"read as {first}, as the other columns suggest" in found.notes[0]


def test_only_measurements_that_agree_show_a_mark():
    points, commas = (pd.Series([f"{age}{mark}5" for age in range(40, 60)]) for mark in ".,")
    assert mark_shown([points, pd.Series(["1,2", "1,3"]), pd.Series([0.5])]) == "."
    assert mark_shown([commas]) == ","
    assert mark_shown([points, commas]) is mark_shown([pd.Series([0.5])]) is None


def test_a_code_for_missing_shows_no_convention():
    with pytest.raises(InputError):
        read(["1,250", "-9,9"], ignored=["-9,9"])


def test_what_was_assumed_is_said():
    assert "is read as 1.25. If it is 1250, give `decimal=','`" in read(["1.250", "2.125"]).notes[0]
    assert "point in '1.5' and a decimal comma in '2,5'" in read(["1.5", "2,5"]).warnings[0]
    assert read(["1.250", "1.5"]).notes == read(["1.250", "1.5"]).warnings == ()


def test_near_numbers_are_words():
    cells = ["<5", "10²", "1,23,4", "1_000", "inf", "1e999", "5 mg", True, math.inf, 2**53 + 1]
    assert np.isnan(read(cells).values).all()


@FUZZ
@given(
    integers=st.lists(st.integers(-(10**4), 10**4) | st.integers(0, 10**12), min_size=1),
    places=st.integers(0, 4),
    marks=st.sampled_from([",.", ".,", " ,", "\xa0,", " .", "'.", "_.", "_,"]),
)
def test_a_column_in_any_convention_is_read_rightly_or_asked_about(integers, places, marks):
    meant = [round(integer / 10**places, places) for integer in integers]
    marking = str.maketrans(",.", marks)
    cells = [f"{number:,.{places}f}".translate(marking).replace("_", "") for number in meant]
    assert read(cells, decimal=marks[1]).values.tolist() == meant
    try:
        found = read(cells)
    except InputError:
        assert places in (0, 3)
    else:
        # Only points between thousands can pass for decimals, and then the user is told.
        assert found.values.tolist() == meant or (marks, places, len(found.notes)) == (".,", 0, 1)


@FUZZ
@given(st.lists(st.text("0123456789.,+-e '", max_size=9) | st.text(max_size=4) | st.binary()))
def test_any_text_is_read_in_a_column_as_it_is_alone(cells):
    try:
        found = read(cells)
    except InputError:
        found = read(cells, decimal=",")
    alone = [identity(cell, found.decimal) for cell in cells]
    np.testing.assert_equal(found.values, [np.nan if isinstance(x, str) else x + 0 for x in alone])
