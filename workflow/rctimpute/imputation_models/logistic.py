"""A category given the other variables, by multinomial logistic regression.

It is fitted as one binary regression for each level against the commonest (Begg & Gray 1984),
which estimates the same coefficients with far smaller matrices.
"""

import numpy as np

from rctimpute.counts import Floats, Ints
from rctimpute.errors import MethodError
from rctimpute.estimation.logistic import expit
from rctimpute.imputation_models.conditional import PRIOR_SD, Equation, Regression
from rctimpute.imputation_models.posterior import Posterior
from rctimpute.imputation_models.predictors import Predictors, at
from rctimpute.imputation_models.variables import Bounded

MOST_PARAMETERS = 1500


class Logistic(Regression):
    def __init__(
        self, predictors: Predictors, equation: Equation, calibrated: bool = False
    ) -> None:
        """With `calibrated`, no draw of the coefficients inflates the share of a rare level."""
        super().__init__(predictors, equation)
        variable, roster, self.calibrated = self.variable, predictors.roster, calibrated
        assert isinstance(variable, Bounded)
        if (size := (variable.levels - 1) * self.design.columns) > MOST_PARAMETERS:
            raise MethodError(
                f"imputing {variable.name!r} takes {size:,} coefficients, and the limit is "
                f"{MOST_PARAMETERS:,}. Merge some of its levels, or use the indicator method."
            )
        known, every = variable.codes(predictors.units)[0], np.arange(variable.levels)[:, None]
        seen = ((known == every[..., None]) & self.fitted).sum(axis=-1)  # (level, stratum)
        first = variable.first[roster.trial[predictors.units.min(axis=1)]]
        observed = variable.state[0, :-1][~variable.missing[:-1]]
        possible = np.bincount(observed, minlength=variable.first[-1])[first + every] > 0
        levels = np.argsort(-seen, axis=0, kind="stable")
        seen, possible = (
            np.take_along_axis(x, levels, axis=0)[..., None] for x in (seen, possible)
        )
        self.levels, self.codes = levels[:, None, :, None], (first + levels)[:, None, :, None]
        self.excluded = np.where(possible, 0, -np.inf)[:, None]

        # Half a unit, shared among all, keeps possible a level that only other strata have.
        sizes = np.maximum(seen, 0.5)
        is_level = (known == levels[..., None]) & self.fitted
        pairs = (is_level[1:] | is_level[0])[:, None]  # (rival, 1, stratum, slot)
        self.has = (is_level[1:] + (sizes - seen)[1:] / (sizes[0] + 0.5))[:, None]
        # With few units for each predictor, a wide prior would turn the imputations into noise.
        variances = (np.minimum(sizes[1:] / each, PRIOR_SD**2) for each in (self.width, 1))
        self.posterior = Posterior(
            self.design,
            pairs,
            self.start(np.log(sizes[1:] / sizes[0])),
            self.precision(*variances)[:, None],
        )

    def _slopes(self, predictor: Floats) -> tuple[Floats, Floats]:
        chance = expit(predictor)
        return self.has - chance, chance * (1 - chance)

    def _calibration(self, best: Floats, drawn: Floats) -> Floats:
        """What to add to the drawn log odds, so that their mean chance has its posterior's mean.

        Symmetric noise in the log odds of a rare event raises its chance on average. The share is
        therefore drawn on the scale of chances, and the intercept is moved to meet it.
        """
        fitted, count = self.posterior.fitted, self.posterior.count[..., None]

        def mean(values: Floats) -> Floats:
            return (values * fitted).sum(axis=-1, keepdims=True) / count

        chance = expit(best)
        share = mean(chance).clip(1e-9, 1 - 1e-9)
        aim = share + mean(chance * (1 - chance) * (drawn - best))
        aim, shift = aim.clip(share / 5, 1 - (1 - share) / 5), np.zeros(share.shape)
        for _ in range(2):
            chance = expit(drawn + shift)
            now = mean(chance).clip(1e-9, 1 - 1e-9)
            slope = np.maximum(mean(chance * (1 - chance)) / (now * (1 - now)), 0.25)
            shift += np.log(aim * (1 - now) / (now * (1 - aim))) / slope
        return shift

    def candidates(self, number: int, rng: np.random.Generator) -> tuple[Ints, Floats]:
        log_odds = np.zeros((len(self.codes), self.predictors.roster.chains, *self.places.shape))
        if len(log_odds) > 1:
            best, drawn = self.posterior.draw(self._slopes, rng)
            log_odds[1:] = at(drawn, self.places)
            if self.calibrated:
                log_odds[1:] += self._calibration(best, drawn)
        log_odds += self.excluded
        if isinstance(self.equation.tilt, np.ndarray):
            log_odds += self.equation.tilt[self.levels]
        return self.codes, log_odds
