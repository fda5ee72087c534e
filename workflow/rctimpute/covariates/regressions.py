"""One variable given the others: multinomial logistic, or linear with local residuals."""

import itertools
from abc import ABC, abstractmethod
from dataclasses import dataclass, field

import numpy as np

from rctimpute.counts import Bools, Floats, Ints
from rctimpute.covariates.posterior import Posterior, inverse_root
from rctimpute.covariates.predictors import Predictors
from rctimpute.errors import MethodError
from rctimpute.estimation.newton import Derivatives, apply

PRIOR_SD = 2.5
MOST_PARAMETERS = 1500
_INTERCEPT_SD = 10.0
_LEFT_OUT = 1e12  # A prior this precise holds a coefficient at 0, so regressions share one matrix.


@dataclass(frozen=True)
class Plan:
    """One regression. Units and columns are those of its `Predictors`."""

    variable: int
    fitted_to: Bools  # (unit)
    drawn_for: Bools  # (unit)
    columns: list[int]  # besides the intercept
    unshrunk: list[int] = field(default_factory=list)  # those that the analysis rests on
    tilt: Floats | float = 0.0  # the log odds ratio of being missing: by level, or per SD


class Regression(ABC):
    def __init__(self, predictors: Predictors, plan: Plan) -> None:
        self.matrix, self.plan = predictors.matrix, plan
        self.variable = predictors.variables[plan.variable]
        self.units = predictors.units[plan.drawn_for]
        self.places = np.flatnonzero(plan.drawn_for) - predictors.split
        self.known = self.variable.codes[0, predictors.units[plan.fitted_to]]
        if not len(self.known):
            raise MethodError(
                f"{self.variable.column.name!r} is never observed in one of the strata. "
                "Use a method with fewer strata, or leave the column out."
            )

    def precision(self, usual: float, unshrunk: float) -> Floats:
        """Of each coefficient's prior, from the variances of the two kinds."""
        precision = np.full(len(self.matrix), _LEFT_OUT)
        precision[self.plan.columns] = 1 / usual
        precision[self.plan.unshrunk] = 1 / unshrunk
        precision[0] = _INTERCEPT_SD**-2
        return precision

    @abstractmethod
    def candidates(self, number: int, rng: np.random.Generator) -> tuple[Ints, Floats]:
        """Draw the parameters; then codes, and their log weights, as (chain, candidate, unit).

        `number` is a wish: a category offers all its levels.
        """


def regression(predictors: Predictors, plan: Plan) -> Regression:
    kind = Linear if predictors.variables[plan.variable].numeric else Multinomial
    return kind(predictors, plan)


def choose(codes: Ints, log_weights: Floats, rng: np.random.Generator) -> Ints:
    """The place of one candidate for each unit, with axes (chain, 1, unit)."""
    if codes.shape[1] == 1:
        return np.zeros(log_weights.shape, dtype=np.int64)
    ladder = np.exp(log_weights - log_weights.max(axis=1, keepdims=True)).cumsum(axis=1)
    spot = rng.random(ladder[:, :1].shape) * ladder[:, -1:]
    return (spot > ladder[:, :-1]).sum(axis=1, keepdims=True)


class Multinomial(Regression):
    """Each level that occurs, against the commonest."""

    def __init__(self, predictors: Predictors, plan: Plan) -> None:
        super().__init__(predictors, plan)
        sizes = np.bincount(self.known)
        self.levels = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]
        rivals, chains = self.levels[1:], len(self.variable.codes)
        if len(rivals) * len(self.matrix) > MOST_PARAMETERS:
            raise MethodError(
                f"imputing {self.variable.column.name!r} takes {len(rivals) * len(self.matrix):,} "
                f"coefficients, and the limit is {MOST_PARAMETERS:,}. Merge some of its levels, "
                "or use the indicator method."
            )
        self.weights = plan.fitted_to * 1.0
        self.has = np.zeros((len(rivals), len(self.weights)))
        self.has[:, plan.fitted_to] = self.known == rivals[:, None]
        # With few units for each predictor, a wide prior would turn the imputations into noise.
        variances = np.minimum(sizes[rivals, None] / [len(plan.columns) or 1, 1], PRIOR_SD**2)
        precision = np.array([self.precision(*pair) for pair in variances])
        start = np.zeros((chains, len(rivals), len(self.matrix)))
        start[:, :, 0] = np.log(sizes[rivals] / sizes.max())
        self.posterior = Posterior(start.reshape(chains, -1), precision.ravel())

    def _chances(self, theta: Floats) -> tuple[Floats, Floats, Floats]:
        predictor = self.matrix.times(theta.reshape(len(theta), -1, len(self.matrix)))
        odds = np.exp(np.minimum(predictor, 200))
        total = 1 + odds.sum(axis=1, keepdims=True)
        return predictor, total, odds / total

    def _score(self, chances: Floats) -> Floats:
        score = self.matrix.transposed_times(self.has - self.weights * chances)
        return score.reshape(len(score), -1)

    def _derivatives(self, theta: Floats) -> Derivatives:
        predictor, total, chances = self._chances(theta)
        rivals, size = chances.shape[1], len(self.matrix)
        information = np.empty((len(theta), rivals, size, rivals, size))
        for k, m in itertools.combinations_with_replacement(range(rivals), 2):
            weights = self.weights * chances[:, k] * ((k == m) - chances[:, m])
            block = self.matrix.crossproduct(weights, roughly=True)
            information[:, k, :, m] = information[:, m, :, k] = block
        value = (self.has * predictor).sum(axis=(1, 2)) - np.log(total[:, 0]) @ self.weights
        return value, self._score(chances), information.reshape(*theta.shape, -1)

    def candidates(self, number: int, rng: np.random.Generator) -> tuple[Ints, Floats]:
        chains = len(self.variable.codes)
        log_odds = np.zeros((chains, len(self.levels), len(self.places)))
        if len(self.levels) > 1:
            theta = self.posterior.draw(
                self._derivatives, rng, lambda theta: self._score(self._chances(theta)[2])
            )
            beta = theta.reshape(chains, -1, len(self.matrix))
            log_odds[:, 1:] = (beta @ self.matrix.moving)[..., self.places]
        if isinstance(self.plan.tilt, np.ndarray):
            log_odds += self.plan.tilt[self.levels, None]
        return np.broadcast_to(self.levels[:, None], log_odds.shape), log_odds


class Linear(Regression):
    """A drawn mean, plus the residual of a unit with a similar mean (Schenker & Taylor 1996).

    That follows skewness and unequal spread without a model for either. The sum is moved to the
    nearest value that somebody has, so that it is possible and has a logarithm if they all do.
    """

    def __init__(self, predictors: Predictors, plan: Plan) -> None:
        super().__init__(predictors, plan)
        scale = 2 * self.variable.features[0]
        self.rising = np.argsort(scale, kind="stable")
        self.midpoints = (scale[self.rising[1:]] + scale[self.rising[:-1]]) / 2
        self.values = scale[self.known]
        self.target = np.zeros((len(self.variable.codes), len(plan.fitted_to)))
        self.target[:, plan.fitted_to] = self.values
        self.moving_weights = plan.fitted_to[predictors.split :].astype(float)
        usual = min(len(self.known) / (4 * len(plan.columns) or 1), PRIOR_SD**2)
        self.prior = np.diag(self.precision(usual, PRIOR_SD**2))
        self.used = np.diag(self.prior) < _LEFT_OUT
        self.variance = np.full((len(self.target), 1), max(self.values.var(), 1e-8))

    def candidates(self, number: int, rng: np.random.Generator) -> tuple[Ints, Floats]:
        gram, fitted_to = self.matrix.gram(self.moving_weights), self.plan.fitted_to
        root = inverse_root(gram / self.variance[..., None] + self.prior)
        half = apply(root.swapaxes(1, 2), self.matrix.transposed_times(self.target) / self.variance)
        noise = rng.standard_normal(half.shape)
        beta = np.stack([half, half + noise], axis=1) @ root.swapaxes(1, 2)
        # The least trace of the variable itself would rank units with tied means by their values.
        best, drawn = self.matrix.times(beta * self.used).swapaxes(0, 1)
        squares = ((self.values - drawn[:, fitted_to]) ** 2).sum(axis=1, keepdims=True)
        # One unit's worth of prior keeps the variance of a tiny stratum from 0 and from infinity.
        squares += max(self.values.var(), 1e-4) / len(self.values)
        self.variance = squares / rng.chisquare(len(self.values) + 1, squares.shape)

        residuals = self.values - best[:, fitted_to]
        residuals *= np.sqrt(self.variance / ((residuals**2).mean(axis=1, keepdims=True) + 1e-12))
        near = _near_residuals(
            best[:, fitted_to], residuals, best[:, self.plan.drawn_for], number, rng
        )
        # Tilting a normal law by exp(δx) moves its mean by δ times its variance.
        means = drawn[:, self.plan.drawn_for] + self.plan.tilt * self.variance
        codes = self.rising[np.searchsorted(self.midpoints, means[:, None] + near)]
        return codes, np.zeros(codes.shape)


def _near_residuals(
    means: Floats, residuals: Floats, wanted: Floats, number: int, rng: np.random.Generator
) -> Floats:
    """Residuals of units whose means rank near the wanted ones, as (chain, candidate, unit).

    Candidates that are to be weighted need a wide pool: a narrow one lacks the values that a
    telling outcome points to.
    """
    size = means.shape[1]
    pool = min(size, max(10, size ** (0.5 if number == 1 else 0.85)))
    found = np.empty((len(means), number, wanted.shape[1]))
    for chain, (have, want) in enumerate(zip(means.round(9), wanted.round(9), strict=True)):
        order = np.argsort(have)
        low, high = (np.searchsorted(have[order], want, side) for side in ("left", "right"))
        # Among units with just the same mean, all are equally near.
        width = np.maximum(high - low, pool)
        first = np.clip((low + high - width) / 2, 0, size - width)
        ranks = (first + width * rng.random(found.shape[1:])).astype(np.int64)
        found[chain] = residuals[chain, order[np.minimum(ranks, size - 1)]]
    return found
