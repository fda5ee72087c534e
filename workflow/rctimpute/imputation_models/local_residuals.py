"""A number given the other variables: a drawn mean, and the residual of a unit with a similar one.

That follows skewness and unequal spread without a model for either (Schenker & Taylor 1996). The
result is moved to a value that somebody has, so it is possible and has a logarithm if they all do.
"""

import numpy as np

from rctimpute.counts import Floats, Ints
from rctimpute.estimation.newton import Derivatives, apply
from rctimpute.imputation_models.conditional import LEFT_OUT, PRIOR_SD, Plan, Regression
from rctimpute.imputation_models.posterior import Posterior, inverse_root
from rctimpute.imputation_models.predictors import Predictors

_TILTED_CANDIDATES = 60  # A strong tilt puts nearly all the weight on a few.


class _Number(Regression):
    def __init__(self, predictors: Predictors, plan: Plan) -> None:
        super().__init__(predictors, plan)
        usual = min(len(self.known) / (4 * len(plan.columns) or 1), PRIOR_SD**2)
        self.prior = self.precision(usual, PRIOR_SD**2)

    def predict(self, best: Floats, drawn: Floats) -> Floats:
        """From two sets of coefficients to their predictors, as (2, chain, unit)."""
        # The least trace of the variable itself would rank units with tied means by their values.
        beta = np.stack([best, drawn], axis=1) * (self.prior < LEFT_OUT)
        return self.matrix.times(beta).swapaxes(0, 1)

    def donors(self, means: Floats, number: int, rng: np.random.Generator) -> tuple[Ints, Ints]:
        """A bootstrap sample of those fitted to, as (chain, unit), and the places in it of units
        whose means rank near those to be drawn, as (chain, candidate, unit).

        Without the bootstrap, units beyond the donors' range would share one error in every draw.
        Candidates that are to be weighted need a wide pool: a narrow one lacks the values that a
        telling outcome points to.
        """
        size, means = len(self.known), means.round(9)
        pool = min(size, max(10, size ** (0.5 if number == 1 else 0.85)))
        sample = np.sort(rng.integers(size, size=(len(means), size)))
        places = rng.random((len(means), number, len(self.units)))
        for chain, own in enumerate(means):
            have, want = own[self.plan.fitted_to], own[self.plan.drawn_for]
            sample[chain] = np.argsort(have)[sample[chain]]
            low, high = (np.searchsorted(have[sample[chain]], want, s) for s in ("left", "right"))
            # Among units with just the same mean, all are equally near.
            width = np.maximum(high - low, pool)
            first = np.clip((low + high - width) / 2, 0, size - width)
            places[chain] = first + width * places[chain]
        return sample, np.minimum(places.astype(np.int64), size - 1)


def _pick(values: Floats, places: Ints) -> Floats:
    """Each chain's values at its own places."""
    return np.array([own[where] for own, where in zip(values, places, strict=True)])


class Linear(_Number):
    def __init__(self, predictors: Predictors, plan: Plan) -> None:
        super().__init__(predictors, plan)
        self.scale = 2 * self.variable.features[0]
        self.rising = np.argsort(self.scale, kind="stable")
        self.midpoints = (self.scale[self.rising[1:]] + self.scale[self.rising[:-1]]) / 2
        self.values = self.scale[self.known]
        self.target = np.zeros((len(self.variable.codes), len(plan.fitted_to)))
        self.target[:, plan.fitted_to] = self.values
        self.moving_weights = plan.fitted_to[predictors.split :].astype(float)
        self.variance = np.full((len(self.target), 1), max(self.values.var(), 1e-8))

    def _draw_parameters(self, rng: np.random.Generator) -> Floats:
        gram = self.matrix.gram(self.moving_weights)
        root = inverse_root(gram / self.variance[..., None] + np.diag(self.prior))
        half = apply(root.swapaxes(1, 2), self.matrix.transposed_times(self.target) / self.variance)
        noise = rng.standard_normal(half.shape)
        means = self.predict(apply(root, half), apply(root, half + noise))
        squares = ((self.values - means[1][:, self.plan.fitted_to]) ** 2).sum(axis=1, keepdims=True)
        # One unit's worth of prior keeps the variance of a tiny stratum from 0 and from infinity.
        squares += max(self.values.var(), 1e-4) / len(self.values)
        self.variance = squares / rng.chisquare(len(self.values) + 1, squares.shape)
        return means

    def candidates(self, number: int, rng: np.random.Generator) -> tuple[Ints, Floats]:
        number = _TILTED_CANDIDATES if self.plan.tilt else number
        best, drawn = self._draw_parameters(rng)
        sample, places = self.donors(best, number, rng)
        means = _pick(best[:, self.plan.fitted_to], sample)
        # The drawn parameters already vary the residuals' level, trend and size.
        residuals = _without_trend(self.values[sample] - means, means)
        residuals *= np.sqrt(self.variance / ((residuals**2).mean(axis=1, keepdims=True) + 1e-12))
        numbers = drawn[:, None, self.plan.drawn_for] + _pick(residuals, places)
        codes = self.rising[np.searchsorted(self.midpoints, numbers)]
        if number > 1:
            # With the present value among them, choosing by weight leaves the target law as is.
            codes[:, 0] = self.variable.codes[:, self.units]
        return codes, self.plan.tilt * self.scale[codes]


def _without_trend(values: Floats, along: Floats) -> Floats:
    values, along = (each - each.mean(axis=1, keepdims=True) for each in (values, along))
    slope = (values * along).sum(axis=1) / ((along**2).sum(axis=1) + 1e-12)
    return values - slope[:, None] * along


class LogLinear(_Number):
    """For a count: the mean is Poisson regression's, and a residual is a ratio to it."""

    def __init__(self, predictors: Predictors, plan: Plan) -> None:
        super().__init__(predictors, plan)
        assert self.variable.column.values is not None
        self.counts = self.variable.column.values
        self.y = np.zeros(len(plan.fitted_to))
        self.y[plan.fitted_to] = self.counts[self.known]
        start = np.zeros((len(self.variable.codes), len(self.matrix)))
        start[:, 0] = np.log((self.y.sum() + 0.5) / len(self.known))
        self.posterior = Posterior(start, self.prior)

    def _mean(self, predictor: Floats) -> Floats:
        return np.exp(np.clip(predictor, -50, 50))

    def _derivatives(self, theta: Floats) -> Derivatives:
        predictor = self.matrix.times(theta)
        mean = self._mean(predictor) * self.plan.fitted_to
        value = (self.y * predictor - mean).sum(axis=1)
        return value, self.matrix.transposed_times(self.y - mean), self.matrix.crossproduct(mean)

    def _dispersion(self, theta: Floats) -> Floats:
        mean = self._mean(self.matrix.times(theta)) * self.plan.fitted_to
        return np.maximum(((self.y - mean) ** 2).sum(axis=1) / mean.sum(axis=1), 1)

    def candidates(self, number: int, rng: np.random.Generator) -> tuple[Ints, Floats]:
        theta = self.posterior.draw(self._derivatives, rng, dispersion=self._dispersion)
        best, drawn = self.predict(self.posterior.mode, theta)
        sample, places = self.donors(best, number, rng)
        counts = self.counts[self.known[sample]]
        means = self._mean(_pick(best[:, self.plan.fitted_to], sample))
        # The drawn parameters already vary the level.
        level = means.sum(axis=1, keepdims=True) / np.maximum(counts.sum(axis=1, keepdims=True), 1)
        ratios = level * counts / means
        numbers = self._mean(drawn[:, None, self.plan.drawn_for]) * _pick(ratios, places)
        # Going to either neighbour by chance keeps the mean, which matters among small counts.
        rank = np.interp(numbers, self.counts, np.arange(len(self.counts)))
        return np.floor(rank + rng.random(rank.shape)).astype(np.int64), np.zeros(rank.shape)
