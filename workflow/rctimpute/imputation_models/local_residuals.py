"""A number given the other variables: a drawn mean, and the residual of a unit with a similar one.

That follows skewness and unequal spread without a model for either (Schenker & Taylor 1996).
"""

import numpy as np

from rctimpute.counts import Floats, Ints
from rctimpute.imputation_models.conditional import PRIOR_SD, Equation, Regression
from rctimpute.imputation_models.posterior import Posterior
from rctimpute.imputation_models.predictors import Predictors, at, slots_where
from rctimpute.imputation_models.variables import Bounded, Unbounded

_TILTED_CANDIDATES = 60  # A strong tilt puts nearly all the weight on a few.
_WIDE = (2 * PRIOR_SD) ** 2
_FAR = 400.0  # beyond any mean, in standard deviations or in logarithms
_TIE = 1e-6  # means closer than this are ranked at random


class _Number(Regression):
    def __init__(self, predictors: Predictors, equation: Equation) -> None:
        super().__init__(predictors, equation)
        self.prior = self.precision(np.minimum(self.count / (4 * self.width), PRIOR_SD**2), _WIDE)
        self.donors = slots_where(self.fitted)
        self.is_donor = 1.0 * (np.arange(self.donors.shape[1]) < self.count)
        chains, (strata, donors) = predictors.roster.chains, self.donors.shape
        self.rows = np.arange(chains * strata).reshape(chains, strata, 1)
        self.starts = self.rows * donors

    def total(self, values: Floats, weights: Floats) -> Floats:
        """Σ values × weights along the last axis, which is kept."""
        return (values[..., None, :] @ weights[..., None])[..., 0]

    def neighbours(
        self, means: Floats, number: int, rng: np.random.Generator
    ) -> tuple[Ints, Floats, Ints]:
        """A bootstrap sample of the donors, their rising means, and each candidate's place in it.

        The first and the last are places in the flattened (chain, stratum, donor). A candidate's
        donor ranks near the unit to be drawn. Without the bootstrap, units beyond the donors' range
        would share one error in every draw. Candidates that are to be weighted need a wide pool:
        a narrow one lacks the values that a telling outcome points to.
        """
        count, starts, width = self.count, self.starts, self.donors.shape[1]
        have, want = at(means, self.donors), at(means, self.places)
        have += _TIE * rng.random(width) + _FAR * (1 - self.is_donor)
        want += _TIE * rng.random(want.shape[-1])
        # Sums of exponentials, over their total, are uniform numbers in rising order.
        sums = rng.standard_exponential((*have.shape[:2], width + 1)).cumsum(axis=-1)
        totals = sums.take(starts + self.rows + count)
        ranks = np.minimum((sums[..., :-1] * (count / totals)).astype(np.int64), count - 1)
        sample = have.argsort(axis=-1).take(ranks + starts) + starts
        have = have.take(sample)

        apart = 2 * _FAR * self.rows  # so that one search serves every chain and stratum
        rank = np.searchsorted((have + apart).ravel(), want + apart) - starts
        pool = np.minimum(count, np.maximum(10, count ** (0.5 if number == 1 else 0.85)))
        places = rng.random((number, *want.shape))
        places *= pool * (1 - 1e-9)
        places += (rank - pool / 2).clip(0, count - pool) + starts
        return sample, have, places.astype(np.int64)


class Linear(_Number):
    def __init__(self, predictors: Predictors, equation: Equation) -> None:
        super().__init__(predictors, equation)
        self.weights = self.fitted * 1.0
        self.y = self.variable.scale(predictors.units) * self.weights
        self.known = np.tile(at(self.y, self.donors), (predictors.roster.chains, 1, 1))
        mean = self.y.sum(axis=1, keepdims=True) / self.count
        spread = self.total((self.y - mean) ** 2, self.weights) / self.count
        self.variance = spread = np.maximum(spread, 1e-4)
        # One unit's worth of prior keeps the variance of a tiny stratum from 0 and from infinity.
        self.prior_squares = spread / self.count
        self.posterior = Posterior(self.design, self.fitted, self.start(mean), self.prior, True)

    def candidates(self, number: int, rng: np.random.Generator) -> tuple[np.ndarray, Floats | None]:
        number = _TILTED_CANDIDATES if self.equation.tilt else number
        best, drawn = self.posterior.draw(lambda x: (self.y - x, self.weights), rng, self.variance)
        squares = self.total((self.y - drawn) ** 2, self.weights) + self.prior_squares
        self.variance = squares / rng.chisquare(self.count + 1, squares.shape)

        sample, means, places = self.neighbours(best, number, rng)
        numbers = self._residuals(self.known.take(sample) - means, means).take(places)
        numbers += at(drawn, self.places)
        states = self.variable.from_scale(numbers, self.units)
        if number > 1:
            # With the present value among them, choosing by weight leaves the target law as is.
            states[0] = self.variable.state.take(self.units, axis=1)
        if not self.equation.tilt:
            return states, None
        assert isinstance(self.variable, Bounded)
        analyzed = self.variable.table[self.variable.analyzed_form, states]
        return states, 2 * self.equation.tilt * analyzed

    def _residuals(self, raw: Floats, means: Floats) -> Floats:
        """Without the level, the trend and the size, which the drawn parameters already vary."""
        raw, means = (
            (each - self.total(each, self.is_donor) / self.count) * self.is_donor
            for each in (raw, means)
        )
        raw -= means * (self.total(raw, means) / (self.total(means, means) + 1e-6))
        raw *= np.sqrt(self.variance * self.count / (self.total(raw, raw) + 1e-12))
        return raw


class LogLinear(_Number):
    """For a count: the mean is Poisson regression's, and a residual is a ratio to it."""

    def __init__(self, predictors: Predictors, equation: Equation) -> None:
        super().__init__(predictors, equation)
        assert isinstance(self.variable, Unbounded)
        self.weights = self.fitted * 1.0
        self.y = self.variable.values(predictors.units)[0] * self.weights
        self.known = np.tile(at(self.y, self.donors), (predictors.roster.chains, 1, 1))
        mean = (self.y.sum(axis=1, keepdims=True) + 0.5) / self.count
        self.dispersion = self._dispersion(mean * self.weights)
        self.posterior = Posterior(self.design, self.fitted, self.start(np.log(mean)), self.prior)
        # A log link can extrapolate to any size, and one such count would decide the analysis.
        self.most = 10 * (self.variable.high[predictors.roster.trial[self.units]] + 1)

    @staticmethod
    def _mean(predictor: Floats) -> Floats:
        return np.exp(predictor.clip(-50, 50))

    def _slopes(self, predictor: Floats) -> tuple[Floats, Floats]:
        mean = self._mean(predictor)
        return self.y - mean, mean

    def _dispersion(self, mean: Floats) -> Floats:
        squares = self.total((self.y - mean) ** 2, self.weights)
        return np.maximum(squares / (self.total(mean, self.weights) + 1e-9), 1)

    def candidates(self, number: int, rng: np.random.Generator) -> tuple[Floats, None]:
        best, drawn = self.posterior.draw(self._slopes, rng, self.dispersion)
        at_best, at_draw = self._mean(best), self._mean(drawn)
        self.dispersion = self._dispersion(at_best)
        # Symmetric noise in a logarithm raises the mean, so the total is drawn on its own scale.
        total = self.total(at_best, self.weights)
        aim = np.maximum(total + self.total(at_best * (drawn - best), self.weights), total / 5)
        level = aim / (self.total(at_draw, self.weights) + 1e-300)

        sample, means, places = self.neighbours(best, 1, rng)
        counts, means = self.known.take(sample), self._mean(means)
        # The drawn parameters already vary the level, so the bootstrap must not.
        level *= self.total(means, self.is_donor) / np.maximum(self.total(counts, self.is_donor), 1)
        numbers = level * at(at_draw, self.places) * (counts / means).take(places)
        # Going to either neighbour by chance keeps the mean, which matters among small counts.
        return np.floor(np.minimum(numbers, self.most) + rng.random(numbers.shape)), None
