"""How measures and settings are named in tables and figures."""

from collections.abc import Mapping, Sequence

from rctimpute.render.table import percent

MEASURES = {
    "mean": "Mean",
    "bias": "Bias",
    "abs_bias": "Absolute bias",
    "mc_sd": "MC-SD",
    "se": "SE",
    "se_ratio": "SE / MC-SD",
    "coverage": "Coverage",
    "ci_length": "CI length",
    "mse": "MSE",
    "failure_rate": "Share of fits failed",
    "power": "Power",
    "precision_gain": "Precision gain (%)",
    "mse_reduction": "MSE reduction (%)",
    "length_reduction": "CI shortening (%)",
    "mean_difference": "Mean difference",
}
# What a faultless method would have, or in a comparison what no difference is.
TARGETS = {"coverage": 0.95, "se_ratio": 1.0} | dict.fromkeys(
    ("bias", "abs_bias", "precision_gain", "mse_reduction", "length_reduction", "mean_difference"),
    0.0,
)


def targets(measure: str, confidences: Sequence[float]) -> Sequence[float]:
    """Where a figure of this measure has its reference lines."""
    return (
        confidences if measure == "coverage" else [TARGETS[measure]] if measure in TARGETS else []
    )


def percentages(shares: Sequence[float]) -> str:
    return " or ".join(map(percent, shares))


def digits(measure: str) -> int:
    return 1 if MEASURES[measure].endswith("(%)") else 3


def level_name(factor: str, level: str) -> str:
    known = {
        "mechanism": level.upper(),
        "scenario": f"scenario {level}",
        "association": f"{level} association",
        "imputation_model": level,
    }
    return known.get(factor, f"{factor} = {level}")


def setting_name(levels: Mapping[str, str]) -> str:
    return ", ".join(level_name(factor, level) for factor, level in levels.items())


def short_setting_name(levels: Mapping[str, str]) -> str:
    """A setting of the paper as a row's label, such as "ICIN 1 high"."""
    return " ".join({**levels, "mechanism": levels["mechanism"].upper()}.values())
