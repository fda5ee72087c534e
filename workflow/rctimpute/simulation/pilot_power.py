"""Power between and beyond the simulated sample sizes, and the size that gives a stated power.

Each trial's test statistic tells more than whether it was significant. Its mean grows as the root
of n, and it is about normal, so power is Φ((mean - critical value) / standard deviation).
"""

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from rctimpute.counts import Floats
from rctimpute.sampling import stream

SIZES = np.geomspace(4, 10_000_000, 3000)
_RESAMPLES = 400


class PowerCurve:
    """One method's power, given its replications at each `n`, which all have the stated effect."""

    def __init__(self, replications: pd.DataFrame) -> None:
        by_size = {int(n): runs for n, runs in replications.groupby("n")}
        self.simulated = np.array(list(by_size))
        # Axes: (resample, size). The first is the replications themselves.
        means, self._spreads = np.stack([_moments(*each) for each in by_size.items()], axis=-1)
        self._slopes = means / np.sqrt(self.simulated)

    def _probits(self, sizes: Floats) -> Floats:
        """Axes: (resample, size). Past the simulated sizes, the nearest one's slope is kept."""
        weights = [np.interp(sizes, self.simulated, each) for each in np.eye(len(self.simulated))]
        with np.errstate(all="ignore"):
            return (self._slopes @ weights * np.sqrt(sizes) - 1) / (self._spreads @ weights)

    def power(self, sizes: Floats) -> Floats:
        return ndtr(self._probits(sizes)[0])

    def sizes_for(self, power: float) -> Floats:
        """The least size with this power, and then that in each resample. It is inf if none has."""
        enough = self._probits(SIZES) >= ndtri(power)
        return np.where(enough.any(axis=1), np.ceil(SIZES[enough.argmax(axis=1)]), np.inf)


def with_interval(resampled: Floats) -> tuple[float, float, float]:
    """An estimate, which is the first, with the 95% Monte Carlo interval that the rest give."""
    low, high = np.quantile(resampled[1:], [0.025, 0.975], method="nearest")
    return resampled[0], low, high


def _moments(n: int, runs: pd.DataFrame) -> Floats:
    """The statistic's mean and standard deviation in each resample, in units of its critical value.

    Methods get the same resamples, so that their differences are as exact as their pairing allows.
    """
    towards = np.sign(runs["true_value"])
    reach = runs["estimate"] - runs["ci_low"].where(towards > 0, runs["ci_high"])
    statistic = (towards * runs["estimate"] / reach.abs()).to_numpy()
    known, count, rng = np.isfinite(statistic), len(runs), stream(0, "resamples", n)
    if known.sum() < 2:
        return np.full((2, 1 + _RESAMPLES), np.nan)
    # Rubin's Bayesian bootstrap, which leaves no resample without a replication that succeeded.
    weights = np.vstack([np.ones(count), rng.standard_exponential((_RESAMPLES, count))])[:, known]
    weights /= weights.sum(axis=1, keepdims=True)
    mean = weights @ statistic[known]
    variance = np.vecdot(weights, (statistic[known] - mean[:, None]) ** 2)
    return np.array([mean, np.sqrt(variance * known.sum() / (known.sum() - 1))])
