"""Random streams, and the two draws that imputation needs."""

import hashlib
import math
from functools import cache

import numpy as np

from rctimpute.counts import Floats, Ints


def stream(seed: int, *names: str | int) -> np.random.Generator:
    """A generator keyed by names, so that adding a method or a setting moves no other's draws."""
    digest = hashlib.sha256("\x1f".join(map(str, names)).encode()).digest()
    return np.random.default_rng([seed, int.from_bytes(digest, "big")])


def log_gamma(shape: Floats, rng: np.random.Generator) -> Floats:
    """Logarithms of Gamma(shape) draws. A direct draw underflows to 0 when the shape is tiny."""
    small = shape < 1
    draws = np.log(rng.standard_gamma(shape + small))
    draws[small] -= rng.standard_exponential(np.count_nonzero(small)) / shape[small]
    return draws


def split(
    counts: Ints, probabilities: Floats, axes: tuple[int, ...], rng: np.random.Generator
) -> Ints:
    """Share out each count over `axes`, where it has length 1, by a multinomial draw."""
    if len(axes) == 1 and probabilities.shape[axes[0]] == 2:  # The same draws, with less copying.
        first = rng.binomial(counts, probabilities.take([0], axes[0]))
        return np.concatenate([first, counts - first], axes[0])
    order, back = _moved_last(probabilities.ndim, axes)
    probabilities = probabilities.transpose(order)
    completions = probabilities.shape[-len(axes) :]
    flat = probabilities.reshape(*probabilities.shape[: -len(axes)], math.prod(completions))
    drawn = rng.multinomial(counts.squeeze(axes), flat)
    return drawn.reshape(*drawn.shape[:-1], *completions).transpose(back)


@cache
def _moved_last(ndim: int, axes: tuple[int, ...]) -> tuple[list[int], list[int]]:
    """The order of axes that puts these last, and the order that undoes it."""
    order = [axis for axis in range(ndim) if axis not in axes] + list(axes)
    return order, [order.index(axis) for axis in range(ndim)]
