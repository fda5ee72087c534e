"""Each kind of outcome's likelihood in a sampler: a linear predictor, and parameters of its own.

The predictor always has an intercept, and the two kinds of parameter are drawn in turn. Arrays have
axes (chain, trial, slot), and `places` are in the flattened (trial × slot).
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from rctimpute.counts import Floats, Ints
from rctimpute.estimation.families.base import Holds
from rctimpute.estimation.logistic import expit
from rctimpute.imputation_models.predictors import at

_BORROWED = 4  # units' worth of the common variance, which steadies a small arm's own


@dataclass(frozen=True)
class Given:
    """What is known of each slot's unit beside its outcome, as (trial, slot)."""

    real: Floats  # 0 in the padding
    arm: Ints
    offset: Floats
    event: Floats
    strata: Ints


class Likelihood(ABC):
    dispersion: Floats | float = 1.0  # by which the `slopes` are to be divided
    scale: Floats | float = 1.0  # the unit of the coefficients

    def __init__(self, y: Floats, given: Given) -> None:
        self.y, self.given = y, given
        self.count = np.maximum(given.real.sum(axis=-1, keepdims=True), 1)

    def mean(self, values: Floats) -> Floats:
        return (values * self.given.real).sum(axis=-1, keepdims=True) / self.count

    def intercept(self) -> Floats:
        """That of the model without covariates, with axes (chain or 1, trial, 1)."""
        return np.zeros(self.count.shape)

    def redraw(self, predictor: Floats, rng: np.random.Generator) -> None:  # noqa: B027
        """Draw the family's own parameters, if it has any."""

    @abstractmethod
    def slopes(self, predictor: Floats) -> tuple[Floats, Floats]:
        """The log-likelihood's slope in each unit's predictor, and minus its curvature."""

    @abstractmethod
    def log_density(self, places: Ints, predictor: Floats) -> Floats:
        """Up to a constant, at predictors with a leading axis of candidates, which are spoilt."""


class Normal(Likelihood):
    """Each arm has its own variance. With one for all, imputations would explain the noisier arm's
    spread by the covariate, and so invent an interaction."""

    def __init__(self, y: Floats, given: Given) -> None:
        super().__init__(y, given)
        self.members = (given.arm[..., None] == np.arange(given.arm.max() + 1)) * given.real[
            ..., None
        ]
        self.arms = given.arm + self.members.shape[-1] * np.arange(len(given.arm))[:, None]
        moved = y[0] - given.offset
        self.scale = np.sqrt(self.mean((moved - self.mean(moved)) ** 2)) + 1e-300

    @property
    def z(self) -> Floats:
        return (self.y - self.given.offset) / self.scale

    def intercept(self) -> Floats:
        return self.mean(self.z)

    def redraw(self, predictor: Floats, rng: np.random.Generator) -> None:
        squares = (self.z - predictor) ** 2
        self.dispersion = self.mean(squares) + 1e-8
        sums = (squares[..., None, :] @ self.members)[..., 0, :] / self.dispersion + _BORROWED
        draws = rng.chisquare(self.members.sum(axis=1) + _BORROWED, sums.shape)
        self.weights = at(draws / sums, self.arms)

    def slopes(self, predictor: Floats) -> tuple[Floats, Floats]:
        return self.weights * (self.z - predictor), self.weights

    def log_density(self, places: Ints, predictor: Floats) -> Floats:
        predictor -= at(self.z, places)
        predictor *= predictor
        predictor *= at(self.weights, places) / (-2 * self.dispersion)
        return predictor


def _log_expit(log_odds: Floats) -> Floats:
    return -np.log(1 + np.exp(np.minimum(-log_odds, 200)))


class Bernoulli(Likelihood):
    def intercept(self) -> Floats:
        share = (self.mean(self.y) * self.count + 0.5) / (self.count + 1)
        return np.log(share / (1 - share))

    def slopes(self, predictor: Floats) -> tuple[Floats, Floats]:
        chance = expit(predictor)
        return self.y - chance, chance * (1 - chance)

    def log_density(self, places: Ints, predictor: Floats) -> Floats:
        predictor *= 2 * at(self.y, places) - 1
        return _log_expit(predictor)


def _exp(log_mean: Floats) -> Floats:
    return np.exp(np.minimum(log_mean, 100))


class Overdispersed(Likelihood):
    """Negative binomial. Under Poisson's law, imputations would explain the overdispersion."""

    def intercept(self) -> Floats:
        return np.log((self.mean(self.y) + 0.01) / self.mean(_exp(self.given.offset)))

    def redraw(self, predictor: Floats, rng: np.random.Generator) -> None:
        """The moment estimate of a in Var = mean + a mean², with Pearson's weights."""
        mean = _exp(predictor + self.given.offset)
        excess = self.mean(((self.y - mean) ** 2 - self.y) / (mean + 0.1))
        self.excess = np.maximum(excess / self.mean(mean**2 / (mean + 0.1)), 1e-6)

    def slopes(self, predictor: Floats) -> tuple[Floats, Floats]:
        mean = _exp(predictor + self.given.offset)
        damping = 1 / (1 + self.excess * mean)
        return (self.y - mean) * damping, mean * (1 + self.excess * self.y) * damping**2

    def log_density(self, places: Ints, predictor: Floats) -> Floats:
        y = at(self.y, places)
        predictor += at(self.given.offset, places)
        return y * predictor - (y + 1 / self.excess) * np.log(1 + self.excess * _exp(predictor))


class ProportionalOdds(Likelihood):
    """Given the predictor, the cuts are moved to meet a Dirichlet draw of the levels' shares."""

    def __init__(self, y: Floats, given: Given) -> None:
        super().__init__(y, given)
        self.levels, self.cuts = max(int(y.max()) + 1, 2), np.zeros(0)

    def redraw(self, predictor: Floats, rng: np.random.Generator) -> None:
        rows = np.arange(predictor[..., 0].size).reshape(*predictor.shape[:-1], 1)
        places = self.y.astype(np.int64) + self.levels * rows
        real = np.broadcast_to(self.given.real, places.shape)
        sizes = np.bincount(places.ravel(), real.ravel(), rows.size * self.levels)
        shares = (rng.standard_gamma(sizes) + 0.01).reshape(*rows.shape[:-1], -1).cumsum(axis=-1)
        aim = np.log(shares[..., :-1] / (shares[..., -1:] - shares[..., :-1]))
        if self.cuts.size:
            upto = expit(self.cuts[..., None] - predictor[..., None, :])
            weights = (self.given.real / self.count)[..., None]
            now = (upto @ weights)[..., 0].clip(1e-9, 1 - 1e-9)
            slope = (now - (upto**2 @ weights)[..., 0]) / (now * (1 - now))
            aim = self.cuts + (aim - np.log(now / (1 - now))) / np.maximum(slope, 0.25)
        self.cuts = np.sort(aim)
        ends = np.full(rows.shape, 100.0)
        self.low = np.concatenate([-ends, self.cuts], axis=-1).take(places)
        self.high = np.concatenate([self.cuts, ends], axis=-1).take(places)

    def slopes(self, predictor: Floats) -> tuple[Floats, Floats]:
        below, upto = expit(self.low - predictor), expit(self.high - predictor)
        return below + upto - 1, below * (1 - below) + upto * (1 - upto)

    def log_density(self, places: Ints, predictor: Floats) -> Floats:
        odds = np.exp(predictor.clip(-100, 100))
        low, high = np.exp(at(self.low, places)), np.exp(-at(self.high, places))
        return -np.log((1 + low / odds) * (1 + high * odds))


class ProportionalHazards(Likelihood):
    """Given the baseline hazard, which is drawn around Breslow's, events are Poisson counts."""

    def __init__(self, y: Floats, given: Given) -> None:
        super().__init__(y, given)
        trials, slots = given.real.shape
        # Each baseline's units lie together, the earliest first, and every trial has its own.
        baseline = (given.strata + (given.strata.max() + 1) * np.arange(trials)[:, None]).ravel()
        time = np.unique(y[0].ravel(), return_inverse=True)[1]
        keys = baseline * (time.max() + 1) + time
        self.order = np.argsort(keys, kind="stable")
        self.failures = np.flatnonzero(given.event.ravel()[self.order])
        failed, own = self.order[self.failures], baseline[self.order]
        self.risk_from = np.searchsorted(keys[self.order], keys[failed])
        self.risk_to = np.searchsorted(own, baseline[failed], "right")
        self.hazard_from = np.searchsorted(baseline[failed], baseline).reshape(trials, slots)
        self.hazard_to = np.searchsorted(keys[failed], keys, "right").reshape(trials, slots)

    def redraw(self, predictor: Floats, rng: np.random.Generator) -> None:
        # Risks are held near 1, since sums of them run on from one trial into the next.
        level = self.mean(predictor)
        risks = _running(
            at(np.exp((predictor - level).clip(-12, 12)) * self.given.real, self.order)
        )
        totals = np.maximum(risks[:, self.risk_to] - risks[:, self.risk_from], 1e-6)
        hazard = _running(rng.standard_exponential(totals.shape) / totals)
        self.hazard = (hazard[:, self.hazard_to] - hazard[:, self.hazard_from]) * np.exp(-level)

    def slopes(self, predictor: Floats) -> tuple[Floats, Floats]:
        expected = self.hazard * _exp(predictor)
        return self.given.event - expected, expected

    def log_density(self, places: Ints, predictor: Floats) -> Floats:
        return at(self.given.event, places) * predictor - at(self.hazard, places) * _exp(predictor)


def _running(values: Floats) -> Floats:
    """Sums along the last axis of the first 0, 1, 2, ... values."""
    sums = np.zeros((len(values), values.shape[1] + 1))
    np.cumsum(values, axis=1, out=sums[:, 1:])
    return sums


LIKELIHOODS: dict[Holds, type[Likelihood]] = {
    "two levels": Bernoulli,
    "ordered levels": ProportionalOdds,
    "counts": Overdispersed,
    "any numbers": Normal,
    "times": ProportionalHazards,
}
