"""Performance measures with Monte Carlo standard errors (Morris, White & Crowther 2019).

The input has one row per setting, method, coefficient and replication, with `estimate` NaN
where the method failed. The output has one row per measure, with its `value` and `mcse`.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from rctimpute.counts import Floats
from rctimpute.estimation.intervals import CONFIDENCE

Measures = dict[str, tuple[float, float]]

SUMMARY_MEASURES = ("bias", "mc_sd", "se", "coverage", "ci_length", "mse")
SINGLE_MEASURES = (*SUMMARY_MEASURES, "mean", "abs_bias", "se_ratio", "failure_rate", "power")
GAINS = ("precision_gain", "mse_reduction", "length_reduction")
PAIRED_MEASURES = (*GAINS, "mean_difference")
MANY_FAILURES = 0.1
_COLUMNS = ("estimate", "se", "ci_low", "ci_high")


def pair_name(method: str, rival: str) -> str:
    return f"{method} vs {rival}"


def replication_rows(
    parts: Sequence[Mapping[str, Floats]],
    truth: Mapping[str, float],
    coefficients: Mapping[str, str],
    replications: int,
) -> pd.DataFrame:
    """One method's estimates in one setting, with a row for each coefficient and replication.

    Each part has arrays with axes (quantity, replication), and `truth` has the quantities in that
    order. A replication has failed if any of the named `coefficients` could not be estimated.
    """
    rows = [list(truth).index(quantity) for quantity in coefficients.values()]
    values = np.stack([np.hstack([part[name][rows] for part in parts]) for name in _COLUMNS])
    values = values[..., :replications]
    values[..., np.isnan(values).any(axis=(0, 1))] = np.nan
    return pd.DataFrame(
        {
            "coefficient": np.repeat(list(coefficients), replications),
            "replication": np.tile(np.arange(1, replications + 1), len(rows)),
            "true_value": np.repeat([truth[name] for name in coefficients.values()], replications),
        }
        | dict(zip(_COLUMNS, values.reshape(len(_COLUMNS), -1), strict=True))
    )


def _mean(values: Floats) -> tuple[float, float]:
    return values.mean(), values.std(ddof=1) / np.sqrt(len(values))


def _share(flags: np.ndarray) -> tuple[float, float]:
    share = flags.mean()
    return share, np.sqrt(share * (1 - share) / len(flags))


def measure(runs: pd.DataFrame) -> Measures:
    """One method's replications for one coefficient in one setting."""
    failed = runs["estimate"].isna().to_numpy()
    estimate, se, low, high, truth = (
        runs[name].to_numpy()[~failed]
        for name in ("estimate", "se", "ci_low", "ci_high", "true_value")
    )
    n = len(estimate)
    if n < 2:
        return dict.fromkeys(SINGLE_MEASURES, (np.nan, np.nan)) | {"failure_rate": _share(failed)}
    bias, bias_mcse = _mean(estimate - truth)
    sd = estimate.std(ddof=1)
    variance, variance_mcse = _mean(se**2)
    model_se = np.sqrt(variance)
    sd_error, se_error = 1 / np.sqrt(2 * (n - 1)), variance_mcse / (2 * variance)
    ratio = model_se / sd if sd else np.nan
    return {
        "bias": (bias, bias_mcse),
        "mc_sd": (sd, sd * sd_error),
        "se": (model_se, model_se * se_error),
        "coverage": _share((low <= truth) & (truth <= high)),
        "ci_length": _mean(high - low),
        "mse": _mean((estimate - truth) ** 2),
        "mean": _mean(estimate),
        "abs_bias": (abs(bias), bias_mcse),
        "se_ratio": (ratio, ratio * np.hypot(sd_error, se_error)),
        "failure_rate": _share(failed),
        "power": _share((low > 0) | (high < 0)),
    }


def _percent_below(ours: Floats, theirs: Floats) -> tuple[float, float]:
    """How far one mean is below another on the same data sets, by the delta method."""
    ratio = ours.mean() / theirs.mean()
    return 100 * (1 - ratio), 100 * _mean(ours - ratio * theirs)[1] / theirs.mean()


def compare(runs: pd.DataFrame, rival: pd.DataFrame) -> tuple[Measures, int]:
    """One method against another, with gains in percent; and in how many both succeeded."""
    both = runs["estimate"].notna().to_numpy() & rival["estimate"].notna().to_numpy()
    n = int(both.sum())
    if n < 3:
        return dict.fromkeys(PAIRED_MEASURES, (np.nan, np.nan)), n
    errors = [(r["estimate"] - r["true_value"]).to_numpy()[both] for r in (runs, rival)]
    lengths = [(r["ci_high"] - r["ci_low"]).to_numpy()[both] for r in (runs, rival)]
    ratio = errors[1].var() / errors[0].var()
    unshared = max(1 - np.corrcoef(*errors)[0, 1] ** 2, 0)
    return {
        "precision_gain": (100 * (ratio - 1), 200 * ratio * np.sqrt(unshared / (n - 1))),
        "mse_reduction": _percent_below(errors[0] ** 2, errors[1] ** 2),
        "length_reduction": _percent_below(*lengths),
        "mean_difference": _mean(errors[0] - errors[1]),
    }, n


def performance(
    replications: pd.DataFrame, factors: Sequence[str], pairs: Sequence[Sequence[str]] = ()
) -> pd.DataFrame:
    """Every measure of every method, then of every pair, whose `method` reads "A vs B"."""
    keys = [*factors, "method", "coefficient"]
    carried = [name for name in ("true_value", "interval_level") if name in replications]
    groups = dict(iter(replications.groupby(keys, sort=False, observed=True)))

    def measured() -> Iterator[tuple[tuple, Measures, int, pd.DataFrame]]:
        for key, runs in groups.items():
            yield key, measure(runs), runs["estimate"].count(), runs
        for (*setting, method, coefficient), runs in groups.items():
            for rival in (second for first, second in pairs if first == method):
                key = (*setting, pair_name(method, rival), coefficient)
                yield key, *compare(runs, groups[(*setting, rival, coefficient)]), runs

    rows = []
    for key, measures, used, runs in measured():
        same = (used, len(runs) - used, *(runs[name].iloc[0] for name in carried))
        rows += [(*key, name, value, mcse, *same) for name, (value, mcse) in measures.items()]
    columns = [*keys, "measure", "value", "mcse", "n_used", "n_failed", *carried]
    return pd.DataFrame(rows, columns=columns)


def many_failures(measures: pd.DataFrame) -> pd.DataFrame:
    """The failure rates so high that the other replications may be untypical, worst first."""
    rates = measures[(measures["measure"] == "failure_rate") & (measures["value"] > MANY_FAILURES)]
    return rates.sort_values("value", ascending=False, kind="stable")


def confidences(measures: pd.DataFrame) -> list[float]:
    """The levels that the intervals have, in any of the settings."""
    return sorted(set(measures.get("interval_level", [CONFIDENCE])))


def factors_of(table: pd.DataFrame) -> list[str]:
    return list(table.columns[: list(table.columns).index("method")])


def summary(
    measures: pd.DataFrame, names: Iterable[str] = SUMMARY_MEASURES, mcse: bool = True
) -> pd.DataFrame:
    """The wide form: one row per setting, method and coefficient."""
    columns = {}
    for name in names:
        rows = measures[measures["measure"] == name].reset_index(drop=True)
        columns[name] = rows["value"]
        if mcse:
            columns[f"{name}_mcse"] = rows["mcse"]
    keys = [*factors_of(measures), "method", "coefficient"]
    return rows[keys].assign(**columns).join(rows[["n_used", "n_failed", "true_value"]])
