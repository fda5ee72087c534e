"""A file read as `analyze` reads it, except that the arm's column is never among those read."""

import re
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np

from rctimpute.errors import InputError, plural
from rctimpute.option_names import option
from rctimpute.reading.labels import fold
from rctimpute.sampling import stream
from rctimpute.trials.coding import where
from rctimpute.trials.coding.coded_column import Coded
from rctimpute.trials.coding.load import Columns, load, named
from rctimpute.trials.coding.outcome import read_outcome
from rctimpute.trials.coding.visits import by_participant
from rctimpute.trials.options import Options
from rctimpute.trials.prepare import Trial, prepare

# The reader quotes the cells of a row that may be no participant's, and one of those is its arm.
_QUOTED_ROW = re.compile(r"(: rows? \d[\d, ]*(?: and more)?) \(.*\)")


def prepare_blind(data: Any, options: Options, fewest: int) -> tuple[Trial, int]:
    """The trial with made-up arms, and its clusters, analyzed or not.

    A file with under `fewest` outcomes is refused.
    """
    treatment = named(options.treatment, options.formula.variables, "The treatment", "variables")
    columns = _without_arm(data, options, treatment)
    outcome = columns.coded[options.formula.outcome]
    if (known := int((outcome.codes >= 0).sum())) < fewest:
        raise InputError(
            f"The file is too small to learn from: it has {plural(known, 'outcome')}, and needs "
            f"{fewest}. Wait for more data, or describe the trial as a design in the config."
        )
    owner = columns.coded[options.id].codes if options.id else np.arange(len(outcome.codes))
    arms = (stream(0, "stand-in").permutation(owner.max() + 1) % 2)[owner]
    spellings = (name for name in options.formula.variables if fold(name) == fold(treatment))
    stand_in = dict.fromkeys(spellings, Coded(treatment, arms, (0.0, 1.0), (0, 1), made_up=True))
    columns = replace(columns, coded=columns.coded | stand_in)
    trial = prepare(data, options, columns)
    # The outcome as it was before `prepare` added notes that count the made-up arms.
    response = read_outcome(by_participant(columns, options)[0].coded, options)
    clusters = len(columns.coded[options.cluster].keys) if options.cluster else 0
    return replace(trial, response=response), clusters


def _without_arm(data: Any, options: Options, treatment: str) -> Columns:
    terms = (
        tuple(factor for factor in term if fold(factor.name) != fold(treatment))
        for term in options.formula.terms
    )
    blind = copy(options)
    blind.formula = replace(options.formula, terms=tuple(filter(None, terms)))
    selecting = (condition.column for condition in where.conditions(options.where))
    if fold(treatment) in map(fold, (*blind.columns, *selecting)):
        raise InputError(
            f"A simulation never reads the arms, so {treatment!r} can stand only among the model's "
            f"terms. Take it out of {option('where')}, or whatever else names it."
        )
    columns = load(data, blind)
    notes, warnings = (
        [_QUOTED_ROW.sub(r"\1", text) for text in said]
        for said in (columns.notes, columns.warnings)
    )
    return replace(columns, notes=notes, warnings=warnings)
