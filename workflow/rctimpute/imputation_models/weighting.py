"""The analysis model's likelihood, as weights on the candidates for a missing covariate."""

from functools import partial

import numpy as np

from rctimpute.counts import Floats, Ints
from rctimpute.estimation.families import family_of
from rctimpute.estimation.stacked import Stacked, steady_first
from rctimpute.imputation_models.posterior import Posterior
from rctimpute.imputation_models.predictors import Variable
from rctimpute.units import UnitModel, Units, evaluate


def _orthogonalizing(matrix: Floats, has_intercept: bool) -> tuple[Floats, Floats]:
    """A centre and a map that take each column's predecessors out of it.

    A prior on the new coefficients does not depend on a number's unit or origin. A dummy keeps its
    scale, so that a rare level is still held by the prior, and a number gets an SD of 1/2.
    """
    centre = matrix.mean(axis=1, keepdims=True)
    centre[0] *= not has_intercept
    centred = matrix - centre
    size = np.sqrt((centred**2).mean(axis=1))
    size = np.where(size > 1e-12 * np.abs(centre[:, 0]), size, 1)
    products = centred @ centred.T / matrix.shape[1] / np.outer(size, size)
    root = np.linalg.cholesky(products + 1e-12 * np.eye(len(matrix)))
    left, is_dummy = np.diag(root), ((matrix == 0) | (matrix == 1)).all(axis=1)
    scale = np.where(is_dummy, left * size, (left > 1e-5) / 2)
    return centre, scale[:, None] * np.linalg.inv(root) / size


class Weighting:
    def __init__(
        self, units: Units, model: UnitModel, covariates: list[Variable], prior_sd: float
    ) -> None:
        self.model, self.covariates, self.arm = model, covariates, units.arm.codes
        self.order, self.split = steady_first(~units.complete_cases)
        self.place = np.argsort(self.order)
        self.family = family_of(units.outcome.take(self.order)).for_sampling(self.arm[self.order])
        first = evaluate(model.columns, [c[0] for c in self._codes(self.order)])
        self.centre, self.map = _orthogonalizing(first, self.family.intercept)
        self.design = Stacked(self.map @ (first[:, : self.split] - self.centre), np.zeros(0))
        self.moving = evaluate(model.columns, self._codes(self.order[self.split :]))

        start = self.family.start(len(first))
        shrunk = np.arange(len(start)) < len(first)
        shrunk[0] = not self.family.intercept
        precision = np.where(shrunk, prior_sd**-2, 1e-10)
        self.posterior = Posterior(np.tile(start, (len(covariates[0].codes), 1)), precision)

    def _codes(self, units: Ints) -> list[Ints]:
        return [*(variable.codes[:, units] for variable in self.covariates), self.arm[None, units]]

    def draw(self, outcomes: Floats | None, rng: np.random.Generator) -> Floats:
        """Draw the parameters given the data as they are filled. Returns (chain, term)."""
        if outcomes is not None:
            self.family = self.family.completed(outcomes[:, self.order])
        family, design = self.family, self.design
        design.moving = self.map @ (self.moving - self.centre)
        theta = self.posterior.draw(
            partial(family.derivatives, design),
            rng,
            family.score_alone(design),
            lambda mode: family.spread(design, mode),
        )
        self.predictor = design.times(theta[:, : len(design)])
        self.density = family.density(self.predictor, theta, rng)
        self.beta = theta[:, : len(design)] @ self.map
        reported = self.beta.copy()
        reported[:, 0] -= family.intercept * (self.beta @ self.centre[:, 0])
        return reported * family.scale

    def log_weights(self, variable: int, units: Ints, candidates: Ints) -> Floats:
        """Axes: (chain, candidate, unit). Follow it with `accept`."""
        codes, places = self._codes(units), self.place[units]
        self._changes = {}
        self._candidates = np.repeat(self.predictor[:, None, places], candidates.shape[1], axis=1)
        for index, column in enumerate(self.model.columns):
            if own := [piece.lookup for piece in column if piece.variable == variable]:
                values = own[0][candidates]
                for piece in (piece for piece in column if piece.lookup is not own[0]):
                    given = piece.variable != variable
                    values *= piece.lookup[codes[piece.variable][:, None] if given else candidates]
                present = self.moving[:, index, places - self.split]
                self._candidates += self.beta[:, index, None, None] * (values - present[:, None])
                self._changes[index] = values
        return self.density(places, self._candidates)

    def accept(self, units: Ints, chosen: Ints) -> None:
        """`chosen` is each unit's place among the candidates, as (chain, 1, unit)."""
        places = self.place[units]
        pick = np.arange(len(chosen))[:, None], chosen[:, 0], np.arange(len(units))
        self.predictor[:, places] = self._candidates[pick]
        for index, values in self._changes.items():
            self.moving[:, index, places - self.split] = values[pick]
