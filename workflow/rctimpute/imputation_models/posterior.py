"""Draws of a regression's parameters, from a posterior that changes a little with every sweep.

The posterior is taken as normal, which for a linear regression it is. Each draw takes one Newton
step from the last mode. Where the design has groups, each gets a random intercept, whose variance
is drawn too. The coefficients are drawn with the intercepts integrated out, and so mix at once.
"""

from collections.abc import Callable

import numpy as np

from rctimpute.counts import Bools, Floats
from rctimpute.estimation.newton import apply
from rctimpute.imputation_models.predictors import SlotDesign, at

Slopes = Callable[[Floats], tuple[Floats, Floats]]
"""From linear predictors to each unit's score and weight: the log-likelihood's two derivatives."""

_DRIFT = 0.3  # how far a coefficient may move before the curvature is computed again
_LONGEST = 2.0  # the most that one step may move a unit's linear predictor
_NEAR = 0.5  # a step whose root mean square is less has reached the mode
_MOST_STEPS = 30
# The groups' SD has an exponential prior with mean 1/2, on a grid that is even in its logarithm.
_GROUP_SDS = np.geomspace(0.02, 5, 24)
_GROUP_LOG_PRIOR = np.log(_GROUP_SDS) - 2 * _GROUP_SDS


def choose(log_weights: Floats, rng: np.random.Generator) -> np.ndarray:
    """A place along the first axis, with chances in proportion to the weights, which are spoilt."""
    log_weights -= log_weights.max(axis=0)
    ladder = np.exp(log_weights, out=log_weights)
    for below, above in zip(ladder, ladder[1:], strict=False):  # quicker than cumsum
        above += below
    return (rng.random(ladder.shape[1:]) * ladder[-1] > ladder[:-1]).sum(axis=0)


class Posterior:
    """Parameters have axes (..., chain, stratum, column). Their prior is normal, centred on 0."""

    def __init__(
        self,
        design: SlotDesign,
        fitted: Bools,
        start: Floats,
        precision: Floats,
        linear: bool = False,
    ) -> None:
        """`fitted` marks the slots that inform it. A `linear` regression has all weights 1."""
        self.design, self.fitted, self.linear = design, fitted * 1.0, linear
        self.count = np.maximum(self.fitted.sum(axis=-1), 1)
        self.mode, self.precision = start, precision
        self.prior = precision[..., None] * np.eye(design.columns)
        self.noise, self.anchor, self.draws = np.zeros(start.shape), start, 0
        self.grouped = design.groups is not None
        if self.grouped:
            self.effects = np.zeros((*start.shape[:-1], design.group_count))

    @property
    def coefficients(self) -> Floats:
        return self.mode + self.noise

    def draw(
        self, slopes: Slopes, rng: np.random.Generator, dispersion: Floats | float = 1.0
    ) -> tuple[Floats, Floats]:
        """The linear predictors at the mode, and at a draw. `dispersion` is (chain, stratum, 1)."""
        self.draws += 1
        self.dispersion = np.asarray(dispersion)
        best = self._predictor(self.mode, self.effects if self.grouped else None)
        # The data settle in the first sweeps, and so the curvature is renewed ever less often.
        stale = self.draws.bit_count() == 1 or np.abs(self.mode - self.anchor).max() > _DRIFT
        for _ in range(_MOST_STEPS):
            scores, weights = slopes(best)
            if stale or self.linear:
                self._measure(weights * self.fitted)
            (step, self.noise), effects = self._step(scores * self.fitted, rng)
            change, jitter = self._predictor(np.stack([step, self.noise]), effects)
            share, near = (1.0, True) if self.linear else self._trust(change, jitter)
            best += share * change
            self.mode = self.mode + share * step
            if effects is not None:
                self.effects += share * effects[0]
            if near:
                break
            stale = True
        jitter += best
        return best, jitter

    def _trust(self, change: Floats, noise: Floats) -> tuple[Floats, bool]:
        """The share of a step that may be taken, and whether the step ends near the mode."""
        squares = change**2 * self.fitted
        share = _LONGEST / np.sqrt(squares.max(axis=-1, keepdims=True).clip(_LONGEST**2))
        # No step need be exact where the draw's own noise is larger.
        allowed = _NEAR**2 * self.count + (noise**2 * self.fitted).sum(axis=-1)
        return share, bool((squares.sum(axis=-1) < allowed / (9 if self.draws == 1 else 1)).all())

    def _predictor(self, beta: Floats, effects: Floats | None) -> Floats:
        predictor = self.design.times(beta)
        if effects is not None:
            predictor += at(effects, self.design.group_places)
        return predictor

    def _measure(self, weights: Floats) -> None:
        design, self.anchor = self.design, self.mode
        self.information = design.gram(weights) if self.linear else design.crossproduct(weights)
        if self.grouped:
            self.shared = design.columns_by_group(weights)

    def _step(self, scores: Floats, rng: np.random.Generator) -> tuple[Floats, Floats | None]:
        """Newton's step and a draw's noise, stacked: for the coefficients and the group effects."""
        design, dispersion = self.design, self.dispersion
        slope = design.transposed_times(scores) / dispersion - self.precision * self.mode
        information = self.information / dispersion[..., None] + self.prior
        if not self.grouped:
            return self._solve(information, slope, rng), None

        shared = self.shared / dispersion[..., None]
        across, weights = shared.swapaxes(-1, -2), shared[..., 0, :]  # Column 0 is the intercept.
        totals = design.by_group(scores) / dispersion + weights * self.effects
        variance = 1 / (
            weights + _group_precision(totals - apply(across, self.noise), weights, rng)
        )
        alone = variance * totals - self.effects  # each group's step, if no coefficient moved
        information -= (shared * variance[..., None, :]) @ across
        both = self._solve(information, slope - apply(shared, alone), rng)
        own = np.stack([alone, np.sqrt(variance) * rng.standard_normal(variance.shape)])
        return both, own - variance * apply(across, both)

    @staticmethod
    def _solve(information: Floats, slope: Floats, rng: np.random.Generator) -> Floats:
        noise = apply(np.linalg.cholesky(information), rng.standard_normal(slope.shape))
        return np.moveaxis(np.linalg.solve(information, np.stack([slope, noise], axis=-1)), -1, 0)


def _group_precision(totals: Floats, weights: Floats, rng: np.random.Generator) -> Floats:
    """Draw 1/τ², where each group's total over its weight is N(0, τ² + 1/weight)."""
    variances = (_GROUP_SDS**2).reshape(-1, *[1] * totals.ndim)
    inflation = 1 + weights * variances
    fit = (totals**2 * variances / inflation - np.log(inflation)).sum(axis=-1) / 2
    chosen = choose(fit + _GROUP_LOG_PRIOR.reshape(variances.shape[:-1]), rng)
    return _GROUP_SDS[chosen][..., None] ** -2
