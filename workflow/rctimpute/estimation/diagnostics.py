"""Convergence of Markov chains (Gelman et al., Bayesian Data Analysis, 3rd ed., 11.4-11.5)."""

import numpy as np

from rctimpute.counts import Floats


def convergence(draws: Floats) -> tuple[float, float]:
    """Split R-hat and effective sample size of draws with axes (sweep, chain)."""
    n = len(draws) // 2
    if n < 4 or not np.ptp(draws[-n:], axis=0).any():
        return np.nan, np.nan
    halves = np.hstack([draws[:n], draws[-n:]])
    within = halves.var(axis=0, ddof=1).mean()
    total = (n - 1) / n * within + halves.mean(axis=0).var(ddof=1)
    spectrum = np.abs(np.fft.rfft(halves - halves.mean(axis=0), 2 * n, axis=0)) ** 2
    autocovariance = np.fft.irfft(spectrum, axis=0)[:n].mean(axis=1) / n
    correlation = 1 - (within - autocovariance) / total
    # Geyer's rule: add lags in pairs for as long as the pairs are positive and falling.
    pairs = correlation[: n - n % 2].reshape(-1, 2).sum(axis=1)
    time = 2 * np.maximum(np.minimum.accumulate(pairs), 0).sum() - 1
    return float(np.sqrt(total / within)), float(halves.size / max(time, 1))
