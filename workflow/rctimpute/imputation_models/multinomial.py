"""A category given the other variables, by multinomial logistic regression."""

import itertools

import numpy as np

from rctimpute.counts import Floats, Ints
from rctimpute.errors import MethodError
from rctimpute.estimation.newton import Derivatives
from rctimpute.imputation_models.conditional import PRIOR_SD, Plan, Regression
from rctimpute.imputation_models.posterior import Posterior
from rctimpute.imputation_models.predictors import Predictors

MOST_PARAMETERS = 1500


class Multinomial(Regression):
    """Each level that occurs in the trial, against the stratum's commonest."""

    def __init__(self, predictors: Predictors, plan: Plan) -> None:
        super().__init__(predictors, plan)
        column = self.variable.column
        seen = np.bincount(self.known, minlength=column.size)
        # Half a unit, shared among all, keeps possible a level that only other strata have.
        unseen = (seen == 0) * np.isin(np.arange(column.size), column.codes) / 2
        sizes = seen + unseen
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
        self.has += unseen[rivals, None] * self.weights / len(self.known)
        self.weights *= 1 + unseen.sum() / len(self.known)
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
