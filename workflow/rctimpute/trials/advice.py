"""What the primary row estimates and assumes, and whether it can be relied on as it stands."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import chdtri, ndtri

from rctimpute.errors import listed, listing
from rctimpute.methods.registry import METHODS
from rctimpute.methods.roles import PRIMARY, SUPPORTING, Row
from rctimpute.option_names import option
from rctimpute.trials.findings import run_name
from rctimpute.trials.fit import Runner
from rctimpute.units import Meaning

MOST_MC_ERROR = 0.1  # in standard errors, as is the next
LEAST_GAP = 0.5
_RANDOMIZED = (
    "the treatment cannot change who lacks a covariate, as when covariates are recorded before "
    "randomization"
)
_OF_COVARIATES = {
    "Indicator": _RANDOMIZED,
    "Mean-R": _RANDOMIZED,
    "MI-RY": "its models are right, and that lacking a covariate is unrelated to the arm, the "
    "outcome and {unseen}, given the other covariates",
    "MI-NRY": "its imputation model is right, and that lacking a covariate is unrelated to "
    "{unseen}, given the arm, the outcome and the other covariates",
    "CCA": "the effect among the complete cases is the effect among all",
}
_AFTER_DROPOUT = {
    "j2r": ", except that those who drop out lose their arm's effect at once (jump to reference)",
    "cir": ", except that those who drop out keep the effect that they had reached, and then "
    "change as controls do (copy increments in reference)",
    "cr": ", except that those who drop out go on as controls with the same history would (copy "
    "reference)",
    "lmcf": ", except that the mean of those who drop out stays where it was (last mean carried "
    "forward)",
}
_UNSEEN = {"icin": "its own value (ICIN)"}


def by_method(runner: Runner) -> dict[str, str]:
    """ "recommended" for a primary method, and "comparison" for one that is only ever that."""
    choices = [] if runner.nothing_missing else runner.choices.values()
    found = {name: "comparison" for name in runner.options.methods if choices}
    for name in {name for choice in choices for name, _ in choice.supporting}:
        del found[name]
    return found | {choice.primary[0]: "recommended" for choice in choices}


def sentence(runner: Runner, term: str) -> str:
    """What an effect's primary row estimates, and what it assumes."""
    model, choice = runner.trial.model, runner.choices[term]
    name, meaning = choice.primary[0], model.meanings[model.quantities.index(term)]
    who = "The primary analysis" + f", {runner.shown_name(name)}," * (not runner.nothing_missing)
    at = " at the main visit" * bool(runner.trial.units.visits)
    text = f"{who} estimates {_estimand(meaning, runner)}{at}."
    if assumed := _assumptions(runner, choice.primary):
        text += f" It assumes that {'; and that '.join(assumed)}."
    if choice.aim in METHODS[name].unsound_for or (choice.aim and name not in _OF_COVARIATES):
        text += " It is primary only because no method that suits this effect better was named."
    return text


def _estimand(meaning: Meaning, runner: Runner) -> str:
    if meaning.kind == "marginal":
        within = "the participants at one level of the modifier" if meaning.group else ""
        return f"the treatment's effect, averaged over {within or 'all participants'}"
    if meaning.kind == "interaction":
        return "how the treatment's effect changes with a covariate"
    if meaning.kind == "slope":
        return "a covariate's slope within one arm, which is no comparison of arms"
    if meaning.at_reference:
        return "the treatment's effect where its modifiers are at their reference levels, or at 0"
    if not runner.family.collapsible and runner.trial.units.covariates:
        return f"the {meaning.ratio} between participants who have the same covariates"
    return f"the {meaning.ratio} between the arms" if meaning.ratio else "the average effect"


def _assumptions(runner: Runner, row: Row) -> list[str]:
    """What a row assumes of the missing covariates, and of the missing outcomes."""
    (name, restriction), units, found = row, runner.trial.units, []
    if units.incomplete and name in _OF_COVARIATES:
        unseen = _UNSEEN.get(restriction, "any missing value (MAR)")
        unseen = "its own value" if runner.restrictions_agree else unseen
        found.append(_OF_COVARIATES[name].format(unseen=unseen))
    if runner.lacks_outcomes:
        multiple = METHODS[name].multiple
        seen = " that were observed" * bool(units.incomplete and not multiple)
        given = ["the arm", *[f"the covariates{seen}"] * bool(units.covariates)]
        given += [column.name for column in units.auxiliaries if multiple]
        given += ["the visits that were seen"] * bool(units.visits)
        but = _AFTER_DROPOUT.get(runner.dropout.assumption, "")
        found.append(f"outcomes are missing at random, given {listed(given)}{but}")
    return found


def on_disagreement(runner: Runner, estimates: pd.DataFrame) -> Iterator[str]:
    """A warning for each supporting row that is further from the primary one than by chance."""
    apart: dict[tuple[Row, Row], dict[str, float]] = {}
    chosen = estimates[estimates["role"].isin([PRIMARY, SUPPORTING]) & (estimates["se"] > 0)]
    if runner.restrictions_agree:
        chosen = chosen.drop_duplicates(["term", "method"])
    critical = ndtri(1 - 0.025 / len(runner.choices))
    for term, rows in chosen.groupby("term", sort=False):
        if not (is_primary := (rows["role"] == PRIMARY).to_numpy()).any():
            continue
        first, noise = rows[is_primary].iloc[0], _noise(rows)
        gaps = (rows["estimate"] - first["estimate"]).abs()
        chance = critical * np.sqrt(noise + noise[is_primary].iloc[0])
        for index in rows.index[(gaps > chance) & (gaps > LEAST_GAP * first["se"])]:
            other = (str(rows.at[index, "method"]), str(rows.at[index, "restriction"]))
            pair = runner.choices[str(term)].primary, other
            apart.setdefault(pair, {})[str(term)] = gaps[index] / first["se"]
    for (primary, other), by_term in apart.items():
        own, others = _assumptions(runner, primary), _assumptions(runner, other)
        names = [m if runner.restrictions_agree else run_name(m, r) for m, r in (primary, other)]
        divide = (
            f" {name} assumes that {'; and that '.join(only)}."
            for name, these, those in zip(names, (own, others), (others, own), strict=True)
            if (only := [text for text in these if text not in those])
        )
        yield (
            f"{names[1]} and the primary analysis disagree on {listing(by_term, 4)} by more than "
            f"chance: by {'up to ' * (len(by_term) > 1)}{max(by_term.values()):.1f} standard "
            f"errors.{''.join(divide)} Report both, and keep the primary analysis as planned."
        )


def _noise(rows: pd.DataFrame) -> pd.Series:
    """The variance that the missing values add to each row, beyond that of the full data.

    Rows share the full data's error, so it cancels in a difference. What is left of two rows is
    positively correlated, so the sum of these bounds the variance of their difference.
    """
    variance, seen = rows["se"] ** 2, (1 - rows["fmi"]).fillna(rows["n"] / rows["n"].max())
    return variance - (variance * seen).min() + rows["mc_error"].fillna(0) ** 2


def on_imputations(runner: Runner, estimates: pd.DataFrame) -> Iterator[str]:
    """Says how many imputations would do, if another seed could move an estimate that counts."""
    rows = estimates[estimates["role"].isin([PRIMARY, SUPPORTING])]
    shares, now = (rows["mc_error"] / rows["se"]).fillna(0), runner.options.imputations
    if shares.max() > MOST_MC_ERROR:
        # The error is itself estimated from few imputations, so its upper limit is taken. Its
        # square is never above 1 / imputations, so there is a number that always does.
        needed = now * (shares.max() / MOST_MC_ERROR) ** 2 * (now - 1) / chdtri(now - 1, 0.95)
        enough = min(10 * math.ceil(needed / 10), round(MOST_MC_ERROR**-2))
        worst = rows.loc[shares.idxmax()]
        yield (
            f"With {now} imputations, the Monte Carlo error of {worst['term']!r} by "
            f"{worst['method']} is {shares.max():.0%} of its standard error. To bring it under "
            f"{MOST_MC_ERROR:.0%}, give {option('imputations', enough)}."
        )
