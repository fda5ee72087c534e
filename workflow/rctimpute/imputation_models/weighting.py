"""The analysis model's likelihood, as weights on the candidates for a missing covariate."""

import numpy as np

from rctimpute.counts import Floats, Ints
from rctimpute.imputation_models.likelihoods import LIKELIHOODS, Given
from rctimpute.imputation_models.posterior import Posterior
from rctimpute.imputation_models.predictors import Predictors, SlotDesign, at
from rctimpute.imputation_models.trials import JoinedTrials
from rctimpute.imputation_models.variables import TermBlock, Variable


def _orthogonalizing(matrix: Floats, real: Floats) -> Floats:
    """For each trial's design, with the intercept first, a map that makes its columns orthogonal.

    A prior on the new coefficients does not depend on a number's unit or origin. A dummy keeps its
    scale, so that a rare level is still held by the prior, and a number gets an SD of 1/2.
    """
    count, identity = real.sum(axis=-1, keepdims=True), np.eye(matrix.shape[1])
    centre = (matrix * real).sum(axis=-1, keepdims=True) / count
    centre[:, 0] = 0
    centred = (matrix - centre) * real
    size = np.sqrt((centred**2).sum(axis=-1, keepdims=True) / count)
    size = np.where(size > 1e-12 * np.abs(centre), size, 1)
    centred /= size
    root = np.linalg.cholesky(centred @ centred.swapaxes(1, 2) / count + 1e-12 * identity)
    left = np.diagonal(root, axis1=1, axis2=2)[..., None]
    is_dummy = ((matrix == 0) | (matrix == 1)).all(axis=-1, keepdims=True)
    scale = np.where(is_dummy, left * size, (left > 1e-5) / 2)
    return scale * np.linalg.inv(root) @ ((identity - centre * identity[0]) / size)


class Weighting:
    """With clusters, the model has a random intercept for each."""

    def __init__(self, trials: JoinedTrials, prior_sd: float, rng: np.random.Generator) -> None:
        self.trials, roster = trials, trials.roster
        self.terms = trials.terms()
        self.raw = Predictors(roster, roster.trial, self.terms, trials.clusters)
        units, raw, self.real = self.raw.units, self.raw.design, self.raw.real
        self.place = np.zeros(roster.spare + 1, dtype=np.int64)
        self.place[units.ravel()] = np.arange(units.size)  # The spare unit gets some padding.

        first = np.concatenate([raw.steady, raw.moving[0]], axis=-1)
        self.map = _orthogonalizing(first, self.real[:, None] * 1.0)
        self.design = SlotDesign(self.map @ raw.steady, self.map @ raw.moving, raw.groups)
        parts = (trials.of_outcome(part)[units] for part in ("offset", "event", "strata"))
        given = Given(self.real * 1.0, trials.arm.codes(units)[0], *parts)
        self.likelihood = LIKELIHOODS[trials.family.holds](trials.outcomes(units), given)

        is_intercept = np.arange(raw.columns) == 0
        start = np.zeros((roster.chains, 1, 1)) + self.likelihood.intercept() * is_intercept
        precision = np.where(is_intercept, 1e-8, prior_sd**-2)
        self.posterior = Posterior(self.design, self.real, start, precision)
        self.likelihood.redraw(self.design.times(start), rng)

    def draw(self, rng: np.random.Generator) -> None:
        """Draw the parameters, given the data as they are filled."""
        likelihood = self.likelihood
        if self.trials.outcome:
            likelihood.y = self.trials.outcomes(self.raw.units)
        np.matmul(self.map, self.raw.design.moving, out=self.design.moving)
        self.predictor = self.posterior.draw(likelihood.slopes, rng, likelihood.dispersion)[1]
        self.predictor *= self.real
        likelihood.redraw(self.predictor, rng)
        self.beta = (self.posterior.coefficients[..., None, :] @ self.map)[..., 0, :]

    def coefficients(self) -> Floats:
        """The analysis model's, as (chain, trial, term)."""
        return (self.beta * self.likelihood.scale)[..., 0 if self.trials.family.intercept else 1 :]

    def log_weights(self, variable: Variable, units: Ints, candidates: Ints) -> Floats:
        """Axes: (candidate, chain, *those of `units`). Follow it with `refresh`."""
        shape = candidates.shape[:1] + variable.state.shape[:1] + units.shape
        # The likelihood has a row for each trial, where the units may have one for each arm.
        units = units.reshape(self.trials.roster.trials, -1)
        candidates = np.broadcast_to(candidates, shape).reshape(*shape[:2], *units.shape)
        places = self.place[units]
        predictor = self._part(variable, units, candidates)
        predictor += at(self.predictor, places) - self._part(variable, units, None)
        return self.likelihood.log_density(places, predictor).reshape(shape)

    def _part(self, variable: Variable, units: Ints, codes: Ints | None) -> Floats:
        """What the terms in a variable add to the predictor: at these codes, or as it stands."""
        codes = variable.state.take(units, axis=1) if codes is None else codes
        total = np.zeros(codes.shape)
        for column, term in enumerate(self.terms, start=1):
            if variable in term.sources:
                others = TermBlock([factor for factor in term.factors if factor[0] is not variable])
                value = self.beta[..., column, None] * others.features(units)[0]
                for lookup in (lookup for own, lookup in term.factors if own is variable):
                    value = value * lookup.take(codes)
                total += value
        return total

    def refresh(self, variable: Variable) -> None:
        """Take in a variable's present imputations."""
        raw = self.raw.design
        before = self.beta[..., None, :] @ raw.moving
        self.raw.refresh(variable)
        change = (self.beta[..., None, :] @ raw.moving - before)[..., 0, :]
        self.predictor[..., raw.split :] += change * self.real[:, raw.split :]
