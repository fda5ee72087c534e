"""A study's answer and its figure's caption, in words that follow the results."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import pandas as pd

from rctimpute.render.labels import percentages, targets
from rctimpute.render.study_layout import strips_of
from rctimpute.render.table import number
from rctimpute.simulation.claims import BLANK, judge, select
from rctimpute.simulation.performance import GAINS, PAIRED_MEASURES, confidences

_REPLIES = {
    "holds": "Yes",
    "holds within Monte Carlo error": "Yes, within Monte Carlo error",
    "holds in part": "In part",
    "does not hold": "No",
    "undecided": "Undecided",
    "not tested": "Not tested",
}
_SHARES = ("coverage", "failure_rate", "power")
_MEANINGS = {
    "mean": "the mean estimate",
    "bias": "the bias",
    "abs_bias": "the absolute bias",
    "mc_sd": "the standard deviation of the estimates",
    "se": "the estimated standard error",
    "se_ratio": "the estimated standard error over the actual one",
    "coverage": "the share of {level} intervals that cover the true value",
    "ci_length": "the mean length of the {level} interval",
    "mse": "the mean squared error",
    "failure_rate": "the share of trials without a finite estimate",
    "power": "the share of {level} intervals that exclude 0",
    "precision_gain": "the precision that the first method of a pair gains over the second",
    "mse_reduction": "how far the first method of a pair lowers the second's mean squared error",
    "length_reduction": "how far the first method of a pair shortens the second's interval",
    "mean_difference": "the mean difference between the estimates of a pair",
}
_OVERVIEW = {
    "says": "Over all settings, methods and coefficients, the bias is {bias} and coverage {cover}.",
    "values": {"bias": {"measure": "bias"}, "cover": {"measure": "coverage"}},
}


def answer(measures: pd.DataFrame, entry: Mapping[str, Any]) -> str:
    """A study that words no answer gets an overview, after a count of its verdicts."""
    worded = entry.get("answer", _OVERVIEW)
    text = BLANK.sub(lambda blank: _value(measures, worded["values"][blank[1]]), worded["says"])
    if "answer" in entry or not entry.get("claims"):
        return text
    verdicts = Counter(judge(measures, entry["claims"])["verdict"])
    tally = ", ".join(f"“{verdict}” for {count}" for verdict, count in verdicts.most_common())
    return f"The verdict on the statements below is {tally}. {text}"


def _value(measures: pd.DataFrame, asked: Mapping[str, Any]) -> str:
    """With a bound it is a yes or a no, and otherwise the range of the results."""
    if {"above", "below"} & asked.keys():
        return _REPLIES[judge(measures, [{"says": "", **asked}])["verdict"][0]]
    measure = asked["measure"]
    cells = select(measures, {**asked.get("where", {}), "measure": measure}).dropna(subset="value")
    if cells.empty:
        return "[no result]"
    ends = cells.sort_values("value").iloc[[0, -1]]
    scale, percent = 100 if measure in _SHARES else 1, measure in (*_SHARES, *GAINS)
    digits = 1 if percent else 3
    # A share is rounded before it is scaled, so that a tie goes the same way as in the table.
    rounded = (float(f"{value:.3f}") if measure in _SHARES else value for value in ends["value"])
    values = dict.fromkeys(number(scale * value, digits) for value in rounded)
    error = number(scale * ends["mcse"].max(), digits)
    return f"{' to '.join(values)}{'%' * percent}\xa0({error})"


def caption(measures: pd.DataFrame, layout: Mapping[str, Any]) -> str:
    x, strips = strips_of(measures, layout)
    if not strips:
        return "No result matches the rows of this figure."
    drawn = list(dict.fromkeys(measure for measure, _ in strips))
    levels = confidences(measures)
    shown = "; then ".join(_MEANINGS[measure] for measure in drawn).format(
        level=percentages(levels)
    )
    opening = f"From the top: {shown}. Each is" if len(drawn) > 1 else f"Here {shown} is"
    across = f"by {x}" if x in ("method", "coefficient") else f"against the factor “{x}”"
    series = " or pair" * any(measure in PAIRED_MEASURES for measure in drawn)
    sentences = [
        f"{opening} drawn {across}" + f", with a marker for each method{series}" * (x != "method"),
        "A panel’s title gives the rest of its setting",
        "Bars are 95% Monte Carlo intervals, and may be shorter than their marker",
    ]
    if lines := dict.fromkeys(f"{value:g}" for m in drawn for value in targets(m, levels)):
        sentences.append(f"Dashed horizontal lines are at {' and '.join(lines)}")
    return ". ".join(sentences) + "."
