"""Binomial logistic regression on many data sets at once, plain or with Firth's penalty."""

from dataclasses import dataclass

import numpy as np

from rctimpute.counts import Bools, Floats, Ints
from rctimpute.estimation.linear import CellDesign, cholesky, inverse, solve_lower, solve_upper

# Under separation Newton's method stops with variances above 1e7; with data, they are below 1e3.
INFINITE_VARIANCE = 1e5
_TOLERANCE = 1e-10
_ITERATIONS = 200


def expit(predictor: Floats) -> Floats:
    return 1 / (1 + np.exp(-np.maximum(predictor, -700)))


@dataclass(frozen=True, eq=False)
class Binomial:
    design: CellDesign
    events: Floats  # (cell, fit)
    trials: Floats  # (cell, fit)
    firth: bool = False

    def select(self, fits: Bools | Ints) -> "Binomial":
        events, trials = self.events[:, fits], self.trials[:, fits]
        return Binomial(self.design.select(fits), events, trials, self.firth)

    def root(self, information: Floats) -> Floats:
        """The ridge is at rounding level: it only keeps an unidentified term from raising."""
        return cholesky(information, ridge=1e-14 * (self.trials.sum(axis=0) + 1))

    def information_root(self, predictor: Floats) -> Floats:
        risk = expit(predictor)
        return self.root(self.design.crossproduct(self.trials * risk * (1 - risk)))

    def value(self, beta: Floats) -> Floats:
        predictor = self.design.times(beta)
        value = (self.events * predictor - self.trials * np.logaddexp(0, predictor)).sum(axis=0)
        if self.firth:
            value += np.log(np.diagonal(self.information_root(predictor))).sum(axis=-1)
        return value

    def score_and_weights(self, predictor: Floats) -> tuple[Floats, Floats]:
        """Firth's penalty acts as half an event and half a non-event per unit of leverage."""
        risk = expit(predictor)
        variance = risk * (1 - risk)
        events, trials = self.events, self.trials
        if self.firth:
            covariance = inverse(self.information_root(predictor))
            leverage = np.clip(trials * variance * self.design.quadratic(covariance), 0, 1)
            events, trials = events + leverage / 2, trials + leverage
        return self.design.transposed_times(events - trials * risk), trials * variance


@dataclass(frozen=True, eq=False)
class LogisticFit:
    beta: Floats  # (term, fit)
    covariance: Floats  # (term, term, fit)
    converged: Bools  # (fit)

    @property
    def variance(self) -> Floats:
        """Axes: (term, fit)."""
        return np.diagonal(self.covariance).T

    @property
    def estimable(self) -> Bools:
        """False for a term that is separated or collinear. The other terms are still right."""
        return self.converged & (self.variance < INFINITE_VARIANCE)


def fit(likelihood: Binomial) -> LogisticFit:
    beta, converged = _maximize(likelihood, _empirical_logit_fit(likelihood))
    root = likelihood.information_root(likelihood.design.times(beta))
    return LogisticFit(beta, inverse(root), converged)


def _empirical_logit_fit(likelihood: Binomial) -> Floats:
    risk = (likelihood.events + 0.5) / (likelihood.trials + 1)
    weights = likelihood.trials * risk * (1 - risk)
    root = cholesky(likelihood.design.crossproduct(weights), ridge=1e-3)
    target = likelihood.design.transposed_times(weights * np.log(risk / (1 - risk)))
    return solve_upper(root, solve_lower(root, target))


def _maximize(likelihood: Binomial, start: Floats) -> tuple[Floats, Bools]:
    """The maximum by damped Newton steps, and whether it was reached."""
    beta = start.copy()
    active = np.arange(beta.shape[-1])
    decrement = np.zeros(beta.shape[-1])
    for _ in range(_ITERATIONS):
        predictor = likelihood.design.times(beta[:, active])
        score, weights = likelihood.score_and_weights(predictor)
        root = likelihood.root(likelihood.design.crossproduct(weights))
        half = solve_lower(root, score)
        step = solve_upper(root, half)
        beta[:, active] += step * _damping(likelihood, predictor, step)
        decrement[active] = (half**2).sum(axis=0)
        moving = decrement[active] > _TOLERANCE
        if not moving.any():
            break
        if not moving.all():
            active, likelihood = active[moving], likelihood.select(moving)
    # Rounding can hold a singular problem just above the tolerance.
    return beta, decrement < 1e4 * _TOLERANCE


def _damping(likelihood: Binomial, predictor: Floats, step: Floats) -> Floats:
    """A step length that is sure to ascend, with no line search.

    A cell's weight grows only as its predictor moves towards 0, and by at most exp(|move|).
    """
    move = likelihood.design.times(step)
    inward = (np.abs(move) * ((move * predictor < 0) & (likelihood.trials > 0))).max(axis=0)
    return np.where(inward < 1, 1.0, np.log1p(inward) / np.maximum(inward, 1))
