"""Whatever else lists the options agrees with their declarations."""

import doctest
import inspect
import re
from dataclasses import fields
from typing import Any

import pytest

import rctimpute
from rctimpute.cli import build_parser
from rctimpute.cli.arguments import flag, settle
from rctimpute.files import ROOT
from rctimpute.pipeline.schema import definition
from rctimpute.pipeline.simulation_options import SimulationOptions
from rctimpute.pipeline.validation import SOURCE_KEYS
from rctimpute.trials.options import NOT_SIMULATED, Options, Sensitivity

DECLARED = {each.name: each for each in fields(Options) if each.metadata}


def settled(flags):
    words = ["analyze", "trial.csv", "--model", "y ~ t", "--treatment", "t", *flags.split()]
    return settle(build_parser().parse_args(words))


def test_the_keywords_of_analyze():
    keywords = inspect.signature(rctimpute.analyze).parameters
    assert list(keywords) == ["data", "model", "treatment", *DECLARED]
    for name, each in DECLARED.items():
        default, keyword = each.metadata["default"], keywords[name]
        if default == {}:  # A mutable default is None in a signature.
            assert (keyword.default, keyword.annotation) == (None, each.type | None), name
        else:
            assert keyword.default == default, name
            assert each.type in (keyword.annotation, Any), name
        assert f"\n    {name}: " in rctimpute.analyze.__doc__


def test_the_keywords_of_simulate():
    keywords = inspect.signature(rctimpute.simulate).parameters
    own = {each.name: each for each in fields(SimulationOptions)}
    shared = {each.name for each in fields(Options)} - set(NOT_SIMULATED)
    assert keywords.keys() == {"data", *own, *shared}
    for name, each in own.items():
        assert keywords[name].annotation == each.type, name
        assert keywords[name].default == each.metadata["default"] or name == "effect"
        assert f"\n    {name}: " in rctimpute.simulate.__doc__


def test_the_example_in_the_docstring_runs():
    example = doctest.DocTestParser().get_doctest(rctimpute.analyze.__doc__, {}, "", None, 0)
    assert doctest.DocTestRunner().run(example) == (0, 7)


def test_the_keys_of_the_config():
    keys = definition("trial")["properties"]
    assert keys.keys() == {*SOURCE_KEYS, "model", "treatment", *DECLARED}
    assert keys["sensitivity"]["properties"].keys() == {each.name for each in fields(Sensitivity)}
    for name, key in keys.items():
        key = key.get("items", key)
        key = definition(key["$ref"].rpartition("/")[2]) if "$ref" in key else key
        if "enum" in key:
            assert set(key["enum"]) == set(DECLARED[name].metadata["choices"]), name


def test_the_tables_of_the_manual(capsys):
    with pytest.raises(SystemExit):
        build_parser().parse_args(["analyze", "--help"])
    repeated = set(
        re.findall(r"^  (--[a-z-]+) \S+(?: \[.*])?\s+\* ", capsys.readouterr().out, re.M)
    )
    pages = "".join(page.read_text("utf-8") for page in (ROOT / "docs").glob("*.md"))
    assert "--method" in repeated
    for name, each in DECLARED.items():
        row = re.search(rf"^\| (`{flag(name)}[ `].*) \| `{name}` \| (.*)", pages, re.MULTILINE)
        assert row, f"No table in docs/ has a row for {flag(name)}."
        assert row[1].endswith("*") == (flag(name) in repeated), name
        default = each.metadata["default"]
        assert not default or isinstance(default, tuple) or str(default) in row[2], name


def test_a_misspelt_keyword_gets_a_suggestion():
    with pytest.raises(rctimpute.InputError, match="Did you mean 'imputations'"):
        rctimpute.analyze("trial.csv", "y ~ t", treatment="t", imputation=5)


@pytest.mark.parametrize(
    ("flags", "key", "value", "warned"),
    [
        ("--cluster a --cluster b", "cluster", "b", "--cluster was given more than once: 'a', 'b'"),
        ("--seed 2 --seed 2 --firth --firth", "seed", 2, ""),
        ("--model y~t+x", "model", "y~t+x", "--model was given"),
        ("--format csv --format json", "format", "json", "--format was given"),
        ("--reference a=1 --reference a=2", "reference", {"a": "2"}, "--reference a was given"),
        ("--reference a=1 --reference b=2", "reference", {"a": "1", "b": "2"}, ""),
        ("--missing-in a=1 --missing-in a=2", "missing_in", {"a": ["1", "2"]}, ""),
        ("--event DOD --event DOOC", "event", ["DOD", "DOOC"], ""),
        ("--where a=1,2 --where b!=3", "where", ["a=1,2", "b!=3"], ""),
        ("--sensitivity a --sensitivity b", "sensitivity", {"covariate": "b"}, "--sensitivity was"),
    ],
)
def test_a_flag_given_twice(flags, key, value, warned):
    keywords, warnings = settled(flags)
    assert keywords[key] == value
    assert [text[: len(warned)] for text in warnings] == [warned] * bool(warned)


def test_a_confidence_level_is_a_fraction():
    with pytest.raises(rctimpute.InputError, match=r"`confidence=0\.9`"):
        Options("y ~ t", "t", confidence=90)
