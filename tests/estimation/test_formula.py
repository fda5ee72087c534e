"""Formulas expand as patsy expands them, or are refused for a reason that is named."""

import numpy as np
import pandas as pd
import patsy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rctimpute import InputError
from rctimpute.estimation import design
from rctimpute.estimation.factors import EventTest, Factor, quoted
from rctimpute.estimation.formula import MOST_COEFFICIENTS, parse
from rctimpute.units import Column

FUZZ = settings(max_examples=200, derandomize=True, database=None, deadline=None)
TWENTY = [f"x{i}" for i in range(20)]


def expressions(operators):
    def longer(inner):
        joined = st.tuples(inner, st.sampled_from(operators), inner).map(" ".join)
        crossed = st.builds("({} + {})**{}".format, inner, inner, st.integers(1, 3))
        return joined | joined.map("({})".format) | crossed

    return st.recursive(st.sampled_from("abcde"), longer, max_leaves=8)


def our_terms(text):
    return {frozenset(factor.name for factor in term) for term in parse(text).terms}


def patsy_terms(text):
    terms = patsy.ModelDesc.from_formula(text).rhs_termlist
    return {frozenset(factor.code for factor in term.factors) for term in terms if term.factors}


def model_of(text, levels):
    columns = [
        Column(x, np.arange(n), tuple("pqrs"[:n]), named_by_level=True) for x, n in levels.items()
    ]
    return design.build_model(parse(text).terms, columns, "binary")


@FUZZ
@given(expressions("+*:/"), st.none() | expressions("+:"))
def test_terms_expand_as_in_patsy(right, subtracted):
    whole = f"y ~ {right}" + (f" - ({subtracted})" if subtracted else "")
    try:
        found = our_terms(whole)
    except InputError as error:
        absent = subtracted and not patsy_terms(subtracted) <= patsy_terms(right)
        assert "a power crosses terms" in str(error) or (absent and "subtracts" in str(error))
    else:
        assert found == patsy_terms(whole)
        assert not subtracted or patsy_terms(subtracted) <= patsy_terms(right)


@pytest.mark.parametrize("right", ["a*b*t", "t + a:b", "t + a/b", "t + a:b:t + b", "(a + b + t)^2"])
def test_the_limit_counts_the_coefficients_that_patsy_has(right, monkeypatch):
    levels = {"a": 3, "b": 4, "t": 2}
    data = pd.DataFrame({x: pd.Categorical([0], range(n)) for x, n in levels.items()})
    size = patsy.dmatrix(right.replace("^", "**"), data).shape[1]
    monkeypatch.setattr(design, "MOST_COEFFICIENTS", size)
    assert len(model_of(f"y ~ {right}", levels).terms) == size
    monkeypatch.setattr(design, "MOST_COEFFICIENTS", size - 1)
    with pytest.raises(InputError, match="coefficients, and the limit is"):
        model_of(f"y ~ {right}", levels)


@pytest.mark.parametrize(
    "right",
    ["*".join(TWENTY), f"({'+'.join(TWENTY)})^20", ":".join(TWENTY)],
    ids=["product", "power", "one interaction"],
)
def test_an_expansion_past_the_limit_is_refused_before_it_is_made(right):
    with pytest.raises(InputError, match=f"limit is {MOST_COEFFICIENTS}|{MOST_COEFFICIENTS} terms"):
        model_of(f"y ~ t + {right}", dict.fromkeys([*TWENTY, "t"], 2))


@FUZZ
@given(st.text(st.sampled_from("ab1 -+*:()[]=,~'\"^%.é"), min_size=1).filter(str.strip))
def test_any_name_works_in_backticks_wherever_a_name_does(name):
    y, e, x, n = (quoted(name + end) for end in "yexn")
    found = parse(f"Surv({y}, {e} == `{name}`) ~ {x} + C({x}):t + I({x}**2) + offset(log({n}))")
    assert found.outcome_columns == [name + end for end in "yen"]
    assert (found.variables, found.event_test.levels) == ([name + "x", "t"], (name,))
    assert parse(f"y ~ {quoted(name)}").variables == [name]


PIECES = [*"aby012.~+-*^:/()`,'| é", "**", "==", "%in%", "C(", "I(", "log(", "offset(", "Surv("]


@FUZZ
@given(
    st.sampled_from(["", "y ~ ", "y ~ a + "]),
    st.lists(st.sampled_from(PIECES), max_size=10).map("".join) | st.text(),
)
def test_any_text_is_a_formula_of_its_own_names_or_is_refused(start, rest):
    try:
        found = parse(start + rest)
    except InputError:
        return
    assert all(name and name in start + rest for name in found.variables + found.outcome_columns)
    assert len(set(map(frozenset, found.terms))) == len(found.terms)


def test_what_is_done_to_a_column():
    (a,), (b,), (c,) = parse("y ~ log(a + 1) + I(b^-0.5) + factor(c-1)").terms
    assert (a, b) == (Factor("a", "log", shift=1), Factor("b", "I", power=-0.5))
    assert (c.name, c.categorical) == ("c-1", True)
    assert our_terms("y ~ a*b-a:b") == our_terms("y ~ 1 + a + b")


@pytest.mark.parametrize(
    ("arguments", "test"),
    [
        ("t, s", None),
        ("event = s, time = t / 30.4, type = 'right'", None),
        ("t, s == 'Dead, any (all)'", EventTest("==", ("Dead, any (all)",))),
        ("t, event=1 - s", EventTest("not")),
        ("time=t, !s", EventTest("not")),
        ("t, I(s >= 1)", EventTest(">=", ("1",))),
        ("t, s != 'a=b'", EventTest("!=", ("a=b",))),
        ("t, as.numeric(s %in% c(1, 'b, c'))", EventTest("==", ("1", "b, c"))),
        ("t, (s == 1) | (s == 2) | s == 3", EventTest("==", ("1", "2", "3"))),
    ],
)
def test_the_forms_of_surv(arguments, test):
    found = parse(f"Surv({arguments}) ~ a")
    assert (found.outcome, found.event, found.event_test) == ("t", "s", test)


@pytest.mark.parametrize("strata", ["strata(a, `b, c`)", "strata(factor(a)) + strata(`b, c`, a)"])
def test_strata_are_no_terms(strata):
    found = parse(f"Surv(y, e) ~ t + {strata} + x")
    assert (found.strata, found.variables) == (("a", "b, c"), ["t", "x"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("y ~ t + smoker-baseline", "`smoker-baseline`"),
        ("y ~ t + baseline + smoker-baseline", "`smoker-baseline`"),
        ("y ~ t + HIV-1-RNA", "`HIV-1-RNA`"),
        ("y ~ t + IL-6", "`IL-6`"),
        ("y ~ t + week-0", "`week-0`"),
        ("y ~ t*a - t:b", "subtracts a term that it does not use"),
        ("y ~ t - 1", "no intercept"),
        ("Surv(y, e) ~ t*strata(a)", "in an interaction"),
        ("Surv(y, e) ~ t + strata(log(a))", "plain columns"),
        ("Surv(y, e) ~ t + strata(e)", "both sides"),
        ("y ~ .", "Name each"),
        ("y ~ t + age^2", r"I\(age\*\*2\)"),
        ("y ~ t + (1 | site)", "no random effects.*`cluster='site'`"),
        ("y ~ t + weight (kg)", "backticks"),
        ("y ~ t + __import__('os')", "takes only columns"),
        ("y ~ " + "(" * 2000 + "t" + ")" * 2000, "not a formula"),
        ("Surv(t, s == 1 | r == 2) ~ a", "not of the form"),
        ("Surv(t, s == 1 & r == 2) ~ a", "not of the form"),
        ("Surv(start, stop, s) ~ a", "Delayed entry"),
        ("Surv(time=start, time2=stop, event=s) ~ a", "Delayed entry"),
        ("Surv(t, s, type='left') ~ a", "not of the form"),
    ],
    ids=lambda value: value[:30],
)
def test_a_slip_is_named(text, message):
    with pytest.raises(InputError, match=message):
        parse(text)
