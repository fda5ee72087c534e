import numpy as np
import pandas as pd
import pytest

from rctimpute import InputError
from rctimpute.option_names import called_by
from rctimpute.trials.coding.numeric import as_number, cut
from rctimpute.trials.coding.parse import code
from rctimpute.trials.coding.roles import as_binary, as_covariate, control_first
from support.files import TRIAL, cells, expected, loaded

AGES = list(range(40, 80))


def column(values, times=5, **options):
    return code("x", pd.Series(list(values) * times), **options)


def covariate(values, kind="auto", **options):
    return as_covariate(column(values, **options), kind, None)


def binned(values, bins):
    return cut(column(values, 1), bins, np.ones(len(values), dtype=bool))


@pytest.mark.parametrize("word", ["Don't know", "-999", "NASK", "Not asked (NASK)", "Not done"])
def test_a_code_for_missing_is_flagged_until_it_is_named(word):
    data = TRIAL.fillna(word)
    assert cells(data, missing=[word.lower()]) == expected()
    (warning,) = as_covariate(loaded(data).coded["smoker"], "auto", None).warnings
    assert f"{word!r} is analyzed as a real value" in warning
    assert not as_covariate(loaded(data, not_missing=word).coded["smoker"], "auto", None).warnings


def test_a_numeric_code_for_missing_matches_any_spelling_of_it():
    coded = column(["-99", "−99", "-99,0", "1,5"], missing=[-99])
    assert coded.keys == (1.5,)


@pytest.mark.parametrize(
    ("values", "warning"),
    [
        ([0, 1, 9], "--missing-in x=9"),
        ([0, 1, 98], "--missing-in x=98"),
        (["1.1", "1.10", "1.2"], "one level, such as '1.1', '1.10'"),
        ([0, 1, "NI", "NASK", "ASKU"], "'ASKU', 'NASK', 'NI' are analyzed as real values"),
        (["Y", "Yes", "No"], "'y' and 'yes' are two levels"),
        (["Mild", "Mild.", "None"], "'mild' and 'mild.' are two levels"),
        ([1, 2, 3, "<1"], "holds numbers and also '<1'"),
        (["EU", "NA", "APAC"], "--not-missing NA"),
    ],
)
def test_a_doubtful_level_is_pointed_out(values, warning):
    with called_by("flag"):
        (found,) = covariate(values).warnings
    assert warning in found


def test_a_rare_level_is_pointed_out():
    (warning,) = covariate(["Mild", "None"] * 5 + ["Mlid"], times=1).warnings
    assert "rows have the level 'Mlid'" in warning


def test_na_can_be_a_level_in_one_column_and_missing_in_another():
    data = TRIAL.assign(pain=["EU", "NA"] * 100, smoker=TRIAL["smoker"].fillna("NA"))
    found = cells(data, not_missing=["NA"], missing_in={"smoker": "NA"})
    assert found == expected(TRIAL.assign(pain=data["pain"]))
    with pytest.raises(InputError, match="both `missing` and `not_missing`"):
        loaded(data, not_missing="NA", missing="na")
    assert "'N/A' of `not_missing` occurs nowhere" in loaded(data, not_missing="N/A").warnings[0]


@pytest.mark.parametrize(("ticked", "no"), [("Diabetes", "No"), (1, 0)])
def test_blank_can_mean_no(ticked, no):
    values = [ticked, None, " ", "."]
    for use in (covariate, lambda values: as_binary(column(values), "outcome", None, "event")):
        with pytest.raises(InputError, match=f"If blank means no, say so: `blank={{'x': {no!r}}}`"):
            use(values)
    coded = covariate(values, blank=no)
    assert (coded.labels, list(coded.codes[:4])) == ((str(no), str(ticked)), [1, 0, 0, -1])
    assert coded.notes == (f"In 'x', blank is read as '{no}' (10 rows).",)
    assert list(column(["No", "Yes", ""], blank="no").units) == [10, 5]


def test_two_levels_are_ordered_by_their_meaning_or_with_a_warning():
    ticked = as_binary(column(["Checked", "Unchecked"]), "outcome", None, "event")
    assert (ticked.labels, ticked.warnings) == (("Unchecked", "Checked"), ())
    assert "'2' is taken for `event`" in as_binary(column([1, 2]), "", None, "event").warnings[0]
    with pytest.raises(InputError, match="needs two levels.*'Yse'"):
        as_binary(column(["Yes", "No", "Yse"]), "outcome", None, "event")


def test_the_control_of_three_arms():
    arms = column(["High", "Low", "Placebo"])
    assert control_first(arms, None).labels == ("Placebo", "High", "Low")
    assert control_first(arms, "low").labels == ("Low", "High", "Placebo")
    lettered = control_first(column("ABC"), None)
    assert (lettered.labels[0], "`control`" in lettered.warnings[0]) == ("A", True)
    with pytest.raises(InputError, match="rows have the arm 'Actve'"):
        control_first(column(["Active", "Placebo"] * 5 + ["Actve"], 1), None)


def test_the_alphabet_gives_no_order():
    grades = ["low", "mid", "high"]
    assert column([3, 1, 2]).ordered
    assert code("x", pd.Series(pd.Categorical(grades, grades, ordered=True))).ordered
    assert not code("x", pd.Series(pd.Categorical(["1", "10", "2"]))).ordered
    assert not column(grades).ordered


def test_more_than_ten_numbers_are_a_number_and_fewer_get_a_note():
    assert covariate(range(11, 0, -1)).keys == tuple(range(1, 12))
    assert covariate(range(11)).numeric
    few = covariate(range(10))
    assert (few.numeric, "Write I(x)" in few.notes[0]) == (False, True)
    assert covariate(range(3), "number").numeric
    assert covariate(range(3), "factor").notes == covariate(range(2)).notes == ()
    with pytest.raises(InputError, match="enters as a number, so it has no `reference`"):
        as_covariate(column(AGES), "auto", 40)


def test_rows_that_are_left_out_cost_a_number_no_warning():
    keep = np.arange(len(AGES)) > 0
    assert column(AGES, 1).on_rows(keep).keys == tuple(AGES[1:])
    assert not column(AGES, 1).on_rows(keep).warnings
    assert "has the level '40'" in column(AGES[:3], 1).on_rows(keep[:3]).warnings[0]


@pytest.mark.parametrize("word", ["<5", "n/a", "about 50", np.inf])
def test_a_word_among_numbers_is_named(word):
    for use in (covariate, lambda values: binned(values, 2)):
        with pytest.raises(InputError, match=f"used as a number, but holds '{word}'"):
            use([*AGES, word])
    assert covariate([*AGES, word], missing=[word]).numeric


def test_numbers_with_a_unit_are_no_factor():
    with pytest.raises(InputError, match="numbers with a unit, such as '40 kg'"):
        covariate([f"{age} kg" for age in AGES[:15]])
    assert len(covariate([f"Site {age}" for age in AGES[:15]]).keys) == 15


@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M", "%d.%m.%Y", "%m/%d/%y", "%d%b%Y"])
def test_dates_are_neither_levels_nor_numbers(form):
    for kind in ("auto", "number"):
        with pytest.raises(InputError, match="holds dates or times.*days since"):
            covariate(pd.date_range("2020-01-01", periods=12).strftime(form), kind)


def test_nan_is_missing_among_measurements_alone():
    coded = covariate([*AGES, "NaN"])
    assert (coded.keys, coded.codes[len(AGES)]) == (tuple(AGES), -1)
    assert "'NaN' (5 rows)" in coded.notes[0]
    assert covariate(["Nan", "Phrae"]).labels == ("Nan", "Phrae")


def test_codes_that_enter_as_a_number_are_pointed_out():
    site, factor = code("Site ID", pd.Series(AGES)), code("x", pd.Series(AGES, dtype="category"))
    assert "Write C(`Site ID`)" in as_covariate(site, "auto", None).warnings[0]
    assert "or as a factor" in as_covariate(factor, "auto", None).warnings[0]
    assert as_covariate(site, "number", None).warnings == covariate(AGES).warnings == ()


def test_true_is_one():
    assert column([False, True]).level("1", "") == column([0, 1]).level("TRUE", "") == 1


def test_long_identifiers_stay_apart():
    for ids in ([2**60, 2**60 + 1], [str(2**60), str(2**60 + 1)], [10**14, 10**14 + 1]):
        assert column(ids).labels == tuple(map(str, ids))


@pytest.mark.parametrize(
    ("values", "flagged"),
    [
        ([*AGES, 999], "'999'"),
        ([*AGES, -99, 9999], "'-99', '9999'"),
        ([*AGES, -1], "'-1'"),
        ([*AGES, 9999.99], "'9999.99'"),
        ([*range(0, 3000, 50), -9], "'-9'"),
        ([*range(0, 3000, 50), *[999] * 9], "'999'"),
        ([*range(20, 96), 99], None),
        ([*range(0, 3000, 50), 999], None),
        ([*range(-120, 50, 7), -99, -9], None),
    ],
)
def test_a_sentinel_far_from_the_rest_is_pointed_out(values, flagged):
    warnings = as_number(column(values, 1)).warnings
    assert [f"In 'x', {flagged} " in text for text in warnings] == [True] * bool(flagged)


def test_equal_bins_and_cut_points():
    assert list(binned(AGES, 4).units) == [10] * 4
    coded = binned(AGES, [50, 70])
    assert coded.labels == ("under 50", "50 to under 70", "70 or more")
    assert list(coded.units) == [10, 20, 10]


@pytest.mark.parametrize(
    ("values", "bins", "sizes"),
    [
        ([0] + [1] * 59 + AGES, 2, [60, 40]),
        ([0] + [1] * 39 + list(range(2, 62)), 4, [40, 10, 25, 25]),
        ([0] * 80 + AGES[:20], 4, [80, 20]),
        ([0] + [1] * 99, 2, [99, 1]),
        (list(range(100)), [2, 30], [70, 2, 28]),
        (list(range(100)), [-5, 2, 30], [70, 0, 2, 28]),
    ],
)
def test_the_reference_bin_is_never_near_empty(values, bins, sizes):
    assert list(binned(values, bins).units) == sizes
