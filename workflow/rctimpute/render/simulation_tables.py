"""A simulation study's measures as tables."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from rctimpute.errors import capital
from rctimpute.methods.registry import METHODS
from rctimpute.render.labels import MEASURES, digits, percentages, setting_name, short_setting_name
from rctimpute.render.table import Section, Symbol, Table, number, significant
from rctimpute.simulation.claims import CLEAR, FEWEST
from rctimpute.simulation.performance import GAINS, confidences, factors_of, summary

PRINTED = {
    "abs_bias": "Absolute\nbias",
    "mc_sd": "MC-SD",
    "se": "SE",
    "coverage": "Coverage",
    "ci_length": "Average\nCI length",
}


def by_setting(table: pd.DataFrame) -> Iterator[tuple[dict[str, str], pd.DataFrame]]:
    factors = factors_of(table)
    groups = table.groupby(factors, sort=False) if factors else [((), table)]
    for levels, rows in groups:
        yield dict(zip(factors, levels, strict=True)), rows


def printed_numbers(measures: pd.DataFrame) -> pd.DataFrame:
    """The numbers of `performance_table`, with a row per setting, method and coefficient."""
    return summary(measures, PRINTED, mcse=False)


def performance_table(measures: pd.DataFrame, caption: str, shared: Sequence[str] = ()) -> Table:
    """A panel for each setting, titled by its levels other than the `shared` factors."""
    numbers = printed_numbers(measures)
    sections, failures = [], []
    for levels, rows in by_setting(numbers):
        title = setting_name({f: level for f, level in levels.items() if f not in shared})
        body = []
        for method, own in rows.groupby("method", sort=False):
            body.append([method, *map(number, own[list(PRINTED)].to_numpy().ravel())])
            if failed := own["n_failed"].max():
                failures.append(f"{failed:,} for {method}" + (f" ({title})" if title else ""))
        truth = rows.drop_duplicates("coefficient")["true_value"]
        told = f"true value{'s' * (len(truth) > 1)} {' and '.join(map(number, truth))}"
        sections.append(Section(capital("; ".join(filter(None, (title, told)))), body))
    coefficients = numbers["coefficient"].unique()
    left_out = "Replications left out for want of a finite estimate: "
    left_out += f"{'; '.join(failures) or 'none'}."
    return Table(
        caption,
        ["Method", *list(PRINTED.values()) * len(coefficients)],
        sections,
        spanners=[(Symbol(name), len(PRINTED)) for name in coefficients],
        notes=[_meanings(measures), left_out],
    )


def _meanings(measures: pd.DataFrame) -> str:
    replications = (measures["n_used"] + measures["n_failed"]).max()
    return (
        f"{replications:,} replications. MC-SD is the standard deviation of the estimates, and SE "
        "the root of their mean estimated variance. "
        f"Intervals are at {percentages(confidences(measures))}."
    )


def study_numbers(measures: pd.DataFrame) -> pd.DataFrame:
    """The numbers of `study_table`, with a row per setting, method and coefficient."""
    return printed_numbers(measures).join(summary(measures, ["bias", "power"])[["bias", "power"]])


def study_table(measures: pd.DataFrame) -> Table:
    """Each method's performance, in a panel for each setting."""
    shown = ["true_value", "bias", "mc_sd", "se", "coverage", "ci_length", "power"]
    sections = []
    for levels, rows in by_setting(study_numbers(measures)):
        body = [
            [name, row["method"], *(number(row[key]) for key in shown), f"{row['n_failed']:,}"]
            for name, own in rows.groupby("coefficient", sort=False)
            for row in own.to_dict("records")
        ]
        sections.append(Section(setting_name(levels), body))
    return Table(
        "Performance by method.",
        ["Coefficient", "Method", "True value", *(MEASURES[key] for key in shown[1:]), "Failed"],
        sections,
        text_columns=2,
        notes=[
            _meanings(measures),
            "Power is the share of them that exclude 0. Failed replications have no finite "
            "estimate, and are left out.",
        ],
    )


def true_values(measures: pd.DataFrame) -> str:
    """Each coefficient's true value in a sentence, as a range if the settings differ in it."""
    told = (
        f"{' to '.join(dict.fromkeys(map(number, (values.min(), values.max()))))} for {name}"
        for name, values in measures.groupby("coefficient", sort=False)["true_value"]
    )
    return f"True values: {'; '.join(told)}."


def with_error(value: float, mcse: float, measure: str) -> str:
    return f"{number(value, digits(measure))} ({number(mcse, digits(measure))})"


def randomization_gains(measures: pd.DataFrame) -> pd.DataFrame:
    """The pairs within one family in which only the first method pools the arms."""

    def isolates_randomization(pair: str) -> bool:
        first, second = (METHODS[name] for name in pair.split(" vs "))
        pools = [method.options.get("strata") == "none" for method in (first, second)]
        return first.family == second.family and pools == [True, False]

    gains = measures[measures["measure"] == "precision_gain"]
    return gains.loc[[isolates_randomization(pair) for pair in gains["method"]]]


def precision_table(measures: pd.DataFrame) -> Table:
    gains = randomization_gains(measures)
    pairs, coefficients = gains["method"].unique(), gains["coefficient"].unique()
    body = []
    for levels, rows in by_setting(gains):
        cells = rows.set_index(["coefficient", "method"])[["value", "mcse"]]
        found = (cells.loc[(name, pair)] for name in coefficients for pair in pairs)
        label = short_setting_name(levels)
        body.append([label, *(with_error(value, mcse, "precision_gain") for value, mcse in found)])
    return Table(
        "Precision gained by respecting randomization, in percent, with Monte Carlo standard "
        "errors in brackets.",
        ["Setting", *[pair.replace(" vs ", " vs\n") for pair in pairs] * len(coefficients)],
        [Section("", body)],
        spanners=[(Symbol(name), len(pairs)) for name in coefficients],
        notes=[
            "A setting is a mechanism, a scenario and an association. The gain of A over B is "
            "100 (Var B / Var A − 1), on the data sets where both gave an estimate."
            if body
            else "The config lists no such pair among the methods that were run."
        ],
    )


def paired_numbers(measures: pd.DataFrame) -> pd.DataFrame:
    return measures[measures["measure"].isin(GAINS)]


def _criterion(claim: Mapping[Any, Any]) -> str:
    low, high = (significant(claim[side], 6) for side in ("above", "below"))
    bounds = f"below {high}" if low == "nan" else f"above {low}"
    return f"{MEASURES[claim['measure']]} " + (
        bounds if "nan" in (low, high) else f"{low} to {high}"
    )


def _found(claim: Mapping[Any, Any]) -> str:
    if pd.isna(claim["least"]):
        return "–"
    ends = (with_error(claim[e], claim[f"{e}_mcse"], claim["measure"]) for e in ("least", "most"))
    return " to ".join(dict.fromkeys(end.replace(" ", "\xa0") for end in ends))


def claims_table(verdicts: pd.DataFrame, caption: str, *notes: str) -> Table:
    body = [
        [c["claim"], _criterion(c), _found(c), f"{c['inside']} of {c['cells']}", c["verdict"]]
        for c in verdicts.to_dict("records")
    ]
    return Table(
        caption,
        ["Statement", "Criterion", "Found (MCSE)", "Met by", "Verdict"],
        [Section("", body)],
        text_columns=5,
        widths=[0.32, 0.17, 0.18, 0.1, 0.13],
        notes=[
            "Each result is one setting, method and coefficient. A statement holds if every result "
            f"meets the criterion, and within Monte Carlo error if most do and none misses by "
            f"{CLEAR} Monte Carlo standard errors (MCSE). If one misses by more, it holds in part "
            f"or not at all. Anything else is undecided, as is a result from under {FEWEST} "
            "replications.",
            *notes,
        ],
    )
