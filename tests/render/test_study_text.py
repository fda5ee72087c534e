import pandas as pd
import pytest

from rctimpute.render.study_text import answer, caption

MEASURES = pd.DataFrame(
    [
        ("50", "A", "coverage", 0.9, 0.009),
        ("99", "A", "coverage", 0.951, 0.007),
        ("50", "A", "bias", -0.1234, 0.01),
        ("50", "A vs B", "precision_gain", 14.84, 2.1),
    ],
    columns=["n", "method", "measure", "value", "mcse"],
).assign(n_used=1000, n_failed=0)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        ({"measure": "coverage"}, "90.0 to 95.1% (0.9)"),
        ({"measure": "coverage", "where": {"n": 99}}, "95.1% (0.7)"),
        ({"measure": "bias"}, "−0.123 (0.010)"),
        ({"measure": "precision_gain"}, "14.8% (2.1)"),
        ({"measure": "power"}, "[no result]"),
        ({"measure": "coverage", "above": 0.85}, "Yes"),
        ({"measure": "coverage", "above": 0.93}, "In part"),
        ({"measure": "bias", "above": 0}, "No"),
    ],
)
def test_an_answer_follows_the_results(value, text):
    found = answer(MEASURES, {"answer": {"says": "It is {it}.", "values": {"it": value}}})
    assert found.replace("\xa0", " ") == f"It is {text}."


def test_a_study_that_words_no_answer_gets_its_verdicts_and_an_overview():
    claims = [{"says": "", "measure": "bias", "below": bound} for bound in (0, 1, -1)]
    found = answer(MEASURES, {"claims": claims})
    assert "“holds” for 2, “does not hold” for 1" in found
    assert "coverage 90.0 to 95.1%" in found


def test_a_caption_names_only_what_is_drawn():
    found = caption(MEASURES, {"x": "n", "rows": [{"measure": "power"}, {"measure": "coverage"}]})
    assert "cover the true value" in found and "“n”" in found and "0.95" in found
    assert "exclude" not in found


def test_a_caption_follows_the_level_of_the_intervals():
    found = caption(
        MEASURES.assign(interval_level=0.9), {"x": "n", "rows": [{"measure": "coverage"}]}
    )
    assert "90% intervals" in found and "lines are at 0.9." in found
