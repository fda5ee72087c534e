"""An ordinal outcome given the other variables, by proportional-odds regression."""

import numpy as np

from rctimpute.counts import Ints
from rctimpute.imputation_models.conditional import PRIOR_SD, Equation, Regression
from rctimpute.imputation_models.likelihoods import Given, ProportionalOdds
from rctimpute.imputation_models.posterior import Posterior
from rctimpute.imputation_models.predictors import Predictors, at
from rctimpute.imputation_models.variables import Bounded


class Ordered(Regression):
    def __init__(self, predictors: Predictors, equation: Equation) -> None:
        super().__init__(predictors, equation)
        assert isinstance(self.variable, Bounded)
        trial = predictors.roster.trial[self.units]
        self.lowest, self.highest = self.variable.first[trial], self.variable.first[trial + 1] - 1
        ranks = self.variable.codes(predictors.units) * self.fitted
        unused = np.zeros(self.fitted.shape, dtype=np.int64)
        self.likelihood = ProportionalOdds(ranks, Given(self.fitted * 1.0, *[unused] * 4))
        usual = np.minimum(self.count / self.width, PRIOR_SD**2)
        prior = self.precision(usual, np.clip(self.count / self.width, PRIOR_SD**2, 25))
        self.posterior = Posterior(self.design, self.fitted, self.start(0 * usual), prior)
        self.predictor = np.zeros((predictors.roster.chains, *self.fitted.shape))

    def candidates(self, number: int, rng: np.random.Generator) -> tuple[Ints, None]:
        self.likelihood.redraw(self.predictor, rng)
        self.predictor = self.posterior.draw(self.likelihood.slopes, rng)[1]
        latent = rng.logistic(at(self.predictor, self.places))
        ranks = (latent[..., None] > self.likelihood.cuts[..., None, :]).sum(axis=-1)
        return np.minimum(self.lowest + ranks, self.highest)[None], None
