"""The laws of a design's numeric variables."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from rctimpute.counts import Floats
from rctimpute.errors import InputError
from rctimpute.simulation.on_units.sample import Sample

_TINY = 1e-100


def shape_of(law: Mapping[str, Any]) -> str:
    return "uniform" if "uniform" in law else law.get("shape", "normal")


def least(law: Mapping[str, Any]) -> float:
    """The lowest value that a law can give."""
    if "uniform" in law:
        return min(law["uniform"])
    return {"normal": -np.inf, "poisson": 0}.get(shape_of(law), _TINY)


def draw_number(
    sample: Sample, law: Mapping[str, Any], normal: Floats, key: str, rng: np.random.Generator
) -> Floats:
    """A value for each unit. `normal` is the standard normal variable that carries correlations."""
    shape, mean = shape_of(law), law.get("mean", 0)
    if shape == "uniform":
        return sample.amount(law, key, rng)
    if shape in ("lognormal", "gamma"):
        if isinstance(mean, Mapping) or mean <= 0:
            raise InputError(f"{key}.mean: a {shape} needs one number above 0.")
        relative = (law["sd"] / mean) ** 2
        if shape == "gamma":
            return np.maximum(rng.gamma(1 / relative, mean * relative, sample.units), _TINY)
        variance = np.log1p(relative)
        return mean * np.exp(np.sqrt(variance) * normal - variance / 2)
    if isinstance(mean, Mapping):
        mean = sample.predictor(mean, (), f"{key}.mean")
    if shape == "normal":
        return mean + law["sd"] * normal
    if np.min(mean) < 0:
        raise InputError(f"{key}.mean: a count's mean cannot be below 0. Use positive terms.")
    return rng.poisson(mean, sample.units).astype(float)


def correlation_root(numbers: Mapping[str, Mapping[str, Any]], keys: Mapping[str, str]) -> Floats:
    """The Cholesky factor of the correlations between the normal variables behind the numbers."""
    names, matrix = list(numbers), np.eye(len(numbers))
    for place, (name, law) in enumerate(numbers.items()):
        for other, value in law.get("correlation", {}).items():
            if other not in names[:place]:
                raise InputError(
                    f"{keys[name]}.correlation: {other} is not a number listed before it. "
                    "To depend on a category, write `mean: {Intercept: 0, x1: 0.5}`."
                )
            if not {shape_of(law), shape_of(numbers[other])} <= {"normal", "lognormal"}:
                raise InputError(
                    f"{keys[name]}.correlation: both numbers must be normal or lognormal. "
                    f"Else let one's mean depend on the other, as in `mean: {{{other}: 0.5}}`."
                )
            matrix[place, names.index(other)] = matrix[names.index(other), place] = value
    try:
        return np.linalg.cholesky(matrix).astype(float)
    except np.linalg.LinAlgError:
        raise InputError(
            "covariates: no variables can have all these correlations at once. Move some towards "
            "0, and mind that a pair that is not named has none."
        ) from None
