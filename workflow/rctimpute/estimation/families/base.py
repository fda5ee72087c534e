"""What every family of outcome provides. Other code asks a family for these, and not its name."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import partial
from typing import Any, ClassVar, Literal, Self

import numpy as np

from rctimpute.counts import Bools, Floats
from rctimpute.estimation.newton import (
    TOLERANCE,
    Curvature,
    Derivatives,
    Objective,
    maximize,
    regularized,
)
from rctimpute.estimation.stacked import Stacked
from rctimpute.units import Outcome

Drawn = tuple[Floats, Floats | None]
"""Simulated outcomes, and for times their events."""

Holds = Literal["two levels", "ordered levels", "counts", "any numbers", "times"]
"""The kinds of outcome, whose links are logit, cumulative logit, log, identity and log hazard.
Outcomes are read, imputed and drawn from a pilot by their kind, whatever the family."""


class Family(ABC):
    """A family's likelihood on given outcomes. Parameters are the coefficients, then its own."""

    holds: ClassVar[Holds]
    regression: ClassVar[str]  # as in "analyzed by logistic regression"
    coefficient: ClassVar[str]  # what the treatment's coefficient is
    ratio: ClassVar[str | None] = None  # what its exponential is
    marginal: ClassVar[tuple[str, ...]] = ()  # the standardized difference, and any log ratio
    marginal_ratio: ClassVar[str | None] = None  # what the exponential of that log ratio is
    expects: ClassVar[str] = "numbers"  # the values that `allows` allows
    shift: ClassVar[str | None] = None  # what `shifted` moves; None if it is never imputed
    intercept: ClassVar[bool] = True
    collapsible: ClassVar[bool] = False  # whether adjusting for more leaves the estimand as it is
    takes_offset: ClassVar[bool] = False
    takes_firth: ClassVar[bool] = False
    profiled: ClassVar[bool] = False  # whether single fits get profile intervals by default
    robust: ClassVar[bool] = False  # whether standard errors are robust by default
    estimates_dispersion: ClassVar[bool] = False  # and so has Student's intervals, and no profile
    overdispersed: ClassVar[bool] = False  # by a parameter: Student's intervals in a small trial
    drawn_with: ClassVar[Mapping[str, Any]] = {}  # the keys of a design that `draw` reads: defaults

    scale = 1.0  # the unit in which the coefficients are fitted

    def __init__(self, outcome: Outcome) -> None:
        self.outcome = outcome
        self.y = outcome.values[None]  # (batch or 1, unit)
        self.observed = outcome.values[~outcome.missing]
        self.offset: Floats | float = 0.0 if outcome.offset is None else outcome.offset

    def completed(self, values: Floats) -> Self:
        """The same family, on outcomes with axes (batch, unit) that have been imputed."""
        filled = copy.copy(self)
        filled.y = values
        return filled

    @staticmethod
    def allows(values: Floats) -> Bools:
        return np.isfinite(values)

    @staticmethod
    @abstractmethod
    def draw(predictor: Floats, given: Mapping[str, Any], rng: np.random.Generator) -> Drawn:
        """Outcomes whose true coefficients are those of the linear predictor."""

    @abstractmethod
    def start(self, columns: int) -> Floats:
        """The parameters of the model without covariates."""

    @abstractmethod
    def derivatives(self, design: Stacked, theta: Floats) -> Derivatives: ...

    def objective(self, design: Stacked, firth: bool) -> Objective:
        """What a fit maximizes."""
        return partial(self.derivatives, design)

    def fit(self, design: Stacked, start: Floats, firth: bool) -> tuple[Floats, Curvature, Bools]:
        """The parameters in each data set, their information, and whether the fit converged."""
        theta, (_, _, information), gain = maximize(self.objective(design, firth), start)
        if firth:
            information = self.derivatives(design, theta)[2]
        # Rounding can hold a singular problem just above the tolerance.
        return theta, Curvature.of(information), gain < 1e4 * TOLERANCE

    @abstractmethod
    def scores(self, design: Stacked, theta: Floats) -> tuple[Floats, Floats]:
        """Each unit's score (batch, parameter, unit), and its weight (batch, unit) in the fit.

        Trailing parameters that are independent of the coefficients may be left out.
        """

    def dispersion(self, design: Stacked, theta: Floats, rank: Floats) -> Floats:
        """By how much the inverse information understates the variance. Axes: (batch)."""
        return np.ones(len(theta))

    def features(self, values: Floats) -> list[Floats]:
        """The outcome as it predicts covariates. Unless a count, it is imputed as the first."""
        return [values]

    def companions(self) -> list[Floats]:
        """What predicts beside the outcome, and is never missing."""
        return [part for part in (self.outcome.event, self.outcome.offset) if part is not None]

    def events(self) -> Floats | None:
        """1 for a unit with the event, in a family that has events."""
        return self.outcome.event

    def shifted(
        self, imputed: Floats, by: float, chances: Floats | None, rng: np.random.Generator
    ) -> Floats:
        """Imputed outcomes, moved away from MAR."""
        return imputed + by


class Canonical(Family):
    """A generalized linear model.

    If its link is not canonical, a subclass must give its own `derivatives` and `residuals`.
    """

    @abstractmethod
    def mean(self, predictor: Floats) -> Floats: ...

    @abstractmethod
    def variance(self, mean: Floats) -> Floats:
        """The slope of the mean in the predictor. Under the canonical link it is the variance."""

    @abstractmethod
    def log_likelihood(self, y: Floats, predictor: Floats) -> Floats: ...

    def skewness(self, mean: Floats) -> Floats:
        """The slope of the log variance in the predictor, which Firth's penalty needs."""
        return np.zeros(mean.shape)

    def derivatives(self, design: Stacked, theta: Floats) -> Derivatives:
        predictor, y = design.times(theta) + self.offset, self.y / self.scale
        mean = self.mean(predictor)
        value = self.log_likelihood(y, predictor).sum(axis=1)
        return value, design.transposed_times(y - mean), design.crossproduct(self.variance(mean))

    def objective(self, design: Stacked, firth: bool) -> Objective:
        return partial(self.penalized if firth else self.derivatives, design)

    def penalized(self, design: Stacked, theta: Floats) -> Derivatives:
        """With Firth's penalty, which acts like extra data in proportion to each leverage."""
        value, score, information = self.derivatives(design, theta)
        mean = self.mean(design.times(theta) + self.offset)
        weights, information = self.variance(mean), regularized(information)
        covariance = np.asarray(np.linalg.inv(information), dtype=np.float64)
        leverage = np.clip(weights * design.quadratic(covariance), 0, 1)
        return (
            value + np.linalg.slogdet(information)[1] / 2,
            score + design.transposed_times(leverage * self.skewness(mean) / 2),
            design.crossproduct(weights * (1 + leverage)),
        )

    def residuals(self, design: Stacked, theta: Floats) -> tuple[Floats, Floats]:
        """The slope of each unit's log-likelihood in its predictor, and its weight in the fit."""
        mean = self.mean(design.times(theta) + self.offset)
        return self.y / self.scale - mean, self.variance(mean)

    def scores(self, design: Stacked, theta: Floats) -> tuple[Floats, Floats]:
        residuals, weights = self.residuals(design, theta)
        return design.dense() * residuals[:, None], weights
