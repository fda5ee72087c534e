"""Laws of the outcome, learnt from a pilot without its arms. docs/simulate.md gives the reasons.

A law is fitted to several completed copies of the pilot, one after another, so a row is one
participant in one copy. Every outcome is drawn afresh: a participant who is drawn twice has two.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq
from scipy.special import logit, ndtri

from rctimpute.counts import Bools, Floats, Ints
from rctimpute.errors import InputError
from rctimpute.estimation.families import family_of
from rctimpute.estimation.families.base import Drawn, Holds
from rctimpute.estimation.families.count import Count
from rctimpute.estimation.newton import Derivatives, maximize
from rctimpute.estimation.stacked import Stacked
from rctimpute.units import Outcome

FEWEST_OUTCOMES, PER_COEFFICIENT = 30, 3
FEWEST_CLUSTERS = 6  # beyond the coefficients that are spent on telling clusters apart
_POINTS, _MOST_POINTS = 2**14, 2**17  # The second is for the rarest events.
_MOST_CLUSTER_SD = 5.0


def require(found: float, needed: int, what: str, remedy: str = "") -> None:
    """Refuse a pilot that has too few of something."""
    if round(found) < needed:
        raise InputError(
            f"The file is too small to learn from: the number of {what} is {round(found):,}, and "
            f"{needed:,} are needed. Wait for more data, {remedy}or describe the trial as a design "
            "in the config."
        )


@dataclass(frozen=True)
class Copies:
    """The completed copies of a pilot."""

    count: int
    predictors: Floats  # (column, row)
    outcome: Outcome
    values: Floats  # of the outcome: (visit, row), with one visit if it is measured once
    clusters: Ints | None  # each copy has its own


class Law(ABC):
    predictor: Floats  # (row), or (visit, row)
    cluster_sd = 0.0  # on the scale of the predictor
    relative_error: float  # of the information in an outcome, as far as the pilot can tell it

    @abstractmethod
    def draw(self, rows: Ints, shift: Floats, rng: np.random.Generator) -> Drawn:
        """Outcomes as (visit, unit), when `shift`, with those axes, is added to the predictor."""


class _Regression:
    """What the families' fits share. Its columns are uncorrelated, with a variance of 1."""

    def __init__(self, copies: Copies, seen: Bools) -> None:
        self.copies, self.seen, self.size = copies, seen, seen.sum() / copies.count
        require(self.size, FEWEST_OUTCOMES, "outcomes" + " at a visit" * (len(copies.values) > 1))
        columns = copies.predictors[np.ptp(copies.predictors[:, seen], axis=1) > 0]
        columns = columns - columns[:, seen].mean(axis=1, keepdims=True)
        columns /= columns[:, seen].std(axis=1, keepdims=True)
        spread, axes = np.linalg.eigh(columns[:, seen] @ columns[:, seen].T / seen.sum())
        self.columns = (axes[:, spread > 1e-8] / np.sqrt(spread[spread > 1e-8])).T @ columns
        self.rank = len(self.columns)
        require(self.size, PER_COEFFICIENT * (self.rank + 1), "outcomes", "use a smaller model, ")
        self.inflation = self.size / (self.size - self.rank - 1)  # of the residuals' variance

    def shrunk(self, fitted: Floats, chi_squared: float) -> Floats:
        """Fitted values, less the share of their variance that chance alone would give them."""
        within = np.clip(fitted, fitted[self.seen].min(), fitted[self.seen].max())
        return within * np.sqrt(1 - self.rank / chi_squared if chi_squared > self.rank else 0)

    def between_clusters(self, residuals: Floats, weights: Floats) -> float:
        """The variance of the clusters' effects, from the products of residuals that share one."""
        if self.copies.clusters is None:
            return 0.0
        count, sizes = self.copies.count, self._sums(np.ones(len(residuals)))
        by_cluster = (self._sums(column[self.seen]) ** 2 / sizes for column in self.columns)
        spent = 1 + sum(each.sum() for each in by_cluster) / len(residuals)
        clusters = len(sizes) / count
        require(clusters, FEWEST_CLUSTERS + round(spent), "clusters")
        shared = (self._sums(residuals) ** 2).sum() * clusters / (clusters - spent)
        shared -= (residuals**2).sum() * self.inflation
        pairs = (self._sums(weights) ** 2).sum() - (weights**2).sum()
        return max(shared / pairs, 0) if sizes.max() > 1 else 0.0

    def relative_error(self, residuals: Floats, events: Floats | None = None) -> float:
        """The relative standard error of the residuals' variance, or of the share of events."""
        parts = self._sums(residuals) ** 2
        if events is not None and self.copies.clusters is None:
            parts = events
        return parts.std() / parts.mean() / np.sqrt(len(parts) / self.copies.count)

    def _sums(self, values: Floats) -> Floats:
        """Over each cluster's rows that have an outcome."""
        if self.copies.clusters is None:
            return values
        clusters = np.unique(self.copies.clusters[self.seen], return_inverse=True)[1]
        return np.bincount(clusters, values).astype(float)

    def by_likelihood(self, family_name: str) -> tuple[Floats, Floats, Floats]:
        """Every row's shrunk predictor; and the residuals and weights of those with an outcome."""
        family = family_of(replace(self.copies.outcome.take(self.seen), family=family_name))
        matrix = np.vstack([np.ones(len(self.seen)), self.columns])
        design = Stacked(matrix[:, self.seen], np.empty((1, len(matrix), 0)))
        start, likelihood = family.start(len(matrix))[None], family.objective(design, firth=False)
        # A standard normal prior on each coefficient keeps it finite under separation.
        prior = np.zeros(start.shape[1])
        prior[int(family.intercept) : len(matrix)] = self.copies.count

        def posterior(theta: Floats) -> Derivatives:
            value, score, information = likelihood(theta)
            return value - theta**2 @ prior / 2, score - prior * theta, information + np.diag(prior)

        theta = maximize(posterior, start)[0]
        (scores,), (weights,) = family.scores(design, theta)
        residuals = scores[0] if family.outcome.event is None else family.outcome.event - weights
        chi_squared = 2 * (likelihood(theta)[0] - likelihood(start)[0])[0] / self.copies.count
        if family.holds == "counts":
            chi_squared /= max(self.inflation * (residuals**2).sum() / weights.sum(), 1)
        fitted = theta[0, 1 : len(matrix)] @ self.columns
        return self.shrunk(fitted, chi_squared), residuals, weights


class NumberLaw(Law):
    """A fitted mean at each visit, plus the residuals of somebody who was seen at the same visits.

    Residuals so keep their shape, their correlation over visits, and their tie to dropout.
    """

    def __init__(self, copies: Copies) -> None:
        offset = 0 if copies.outcome.offset is None else copies.outcome.offset
        self.predictor, self.residuals = np.empty((2, *copies.values.shape))
        for visit, y in enumerate(copies.values - offset):
            fit = _Regression(copies, seen := ~np.isnan(y))
            mean = y[seen].mean()
            fitted = (fit.columns[:, seen] @ (y[seen] - mean) / seen.sum()) @ fit.columns
            residuals = y - mean - fitted
            variance = fit.inflation * residuals[seen].var()
            if variance <= 1e-12 * y[seen].var():
                raise InputError(
                    "The covariates give the outcome exactly, so there is no noise to simulate. "
                    "Take out of the model whatever is computed from the outcome."
                )
            shrunk = fit.shrunk(fitted, fit.size * fitted[seen].var() / variance)
            between = min(fit.between_clusters(residuals[seen], np.ones(seen.sum())), variance)
            self.predictor[visit] = offset + mean + shrunk
            self.residuals[visit] = residuals * np.sqrt(fit.inflation * (1 - between / variance))
            self.cluster_sd = np.sqrt(between)
            self.relative_error = fit.relative_error(residuals[seen])
        self.pattern = np.unique(np.isnan(copies.values), axis=1, return_inverse=True)[1].ravel()
        self.by_pattern, self.sizes = self.pattern.argsort(kind="stable"), np.bincount(self.pattern)

    def draw(self, rows: Ints, shift: Floats, rng: np.random.Generator) -> Drawn:
        ends, pattern = self.sizes.cumsum(), self.pattern[rows]
        donors = self.by_pattern[rng.integers(ends[pattern] - self.sizes[pattern], ends[pattern])]
        return self.predictor[:, rows] + shift + self.residuals[:, donors], None


class CountLaw(Law):
    """Negative binomial counts, with the pilot's rate and its spread around the fitted means."""

    def __init__(self, copies: Copies) -> None:
        outcome, seen = copies.outcome, ~copies.outcome.missing
        fit = _Regression(copies, seen)
        predictor, residuals, means = fit.by_likelihood("count")
        predictor += 0 if outcome.offset is None else outcome.offset
        between = fit.between_clusters(residuals, means)
        excess = (fit.inflation * (residuals**2).sum() - means.sum()) / (means**2).sum()
        self.dispersion = max((1 + excess) / (1 + between) - 1, 0)
        self.cluster_sd = np.sqrt(np.log1p(between))
        level = outcome.values[seen].sum() / np.exp(predictor[seen]).sum()
        self.predictor = predictor + np.log(level) - self.cluster_sd**2 / 2
        self.relative_error = fit.relative_error(residuals)

    def draw(self, rows: Ints, shift: Floats, rng: np.random.Generator) -> Drawn:
        return Count.draw(self.predictor[rows] + shift, {"dispersion": self.dispersion}, rng)


class RankLaw(Law):
    """A latent number, turned into the outcome that has the same rank in the pilot.

    Logistic noise gives proportional odds, and Gumbel's gives proportional hazards. The levels keep
    their shares, and times keep each stratum's Kaplan-Meier curve and the law of censoring.
    """

    def __init__(self, copies: Copies) -> None:
        outcome, seen = copies.outcome, ~copies.outcome.missing
        fit = _Regression(copies, seen)
        self.predictor, residuals, weights = fit.by_likelihood(outcome.family)
        self.relative_error = fit.relative_error(residuals, outcome.event)
        self._points = int(np.clip(0.15 * _POINTS / weights.mean(), _POINTS, _MOST_POINTS))
        self.timed, values = outcome.event is not None, outcome.values
        self.strata = np.zeros(len(seen), dtype=int) if outcome.strata is None else outcome.strata
        event = np.ones(len(seen), dtype=bool) if outcome.event is None else outcome.event == 1
        self._outcome, self._event = outcome, event
        ends, self.censored_by = _kaplan_meier(values[seen], ~event[seen])
        self.ends = np.append(ends, values[seen].max())
        self._spread_clusters(0)
        # On the latent scale, the clusters' spread is near the root of this, but not equal to it.
        if between := fit.between_clusters(residuals, weights):
            reached = self._between(_MOST_CLUSTER_SD) > between
            self._spread_clusters(
                brentq(lambda sd: self._between(sd) - between, 0, _MOST_CLUSTER_SD, rtol=0.01)
                if reached
                else _MOST_CLUSTER_SD
            )

    def _spread_clusters(self, sd: float) -> None:
        """Give the clusters' effects this SD, while the outcomes keep their shares."""
        self.cluster_sd, seen = sd, ~self._outcome.missing
        self.steps = {}  # by stratum: latent numbers, and the outcomes that they stand for
        for stratum in np.unique(self.strata[seen]):
            own = np.flatnonzero(seen & (self.strata == stratum))
            levels, shares = _kaplan_meier(self._outcome.values[own], self._event[own])
            rows, shift, uniform = self.evenly(own)
            self.steps[stratum] = np.quantile(self._latent(rows, shift, uniform[0]), shares), levels

    def _between(self, sd: float) -> float:
        """What `between_clusters` would find in an endless trial whose clusters have this SD."""
        self._spread_clusters(sd)
        rows, _, uniform = self.evenly(np.flatnonzero(~self._outcome.missing))
        # Each of 32 clusters takes every 32nd unit, so that they differ in little but their effect.
        cluster, effects = np.arange(len(rows)) % 32, ndtri((np.arange(32) + 0.5) / 32)
        values, event = self.at(rows, sd * effects[cluster] / effects.std(), uniform)
        outcome = replace(self._outcome.take(rows), values=values, event=event)
        copies = Copies(1, self.predictor[None, rows], outcome, values[None], None)
        _, residuals, weights = _Regression(copies, ~outcome.missing).by_likelihood(outcome.family)
        means, scales = (
            np.bincount(cluster, x) / np.bincount(cluster) for x in (residuals, weights)
        )
        return float(means.var() / (scales**2).mean()) if sd else 0.0

    def evenly(self, rows: Ints) -> tuple[Ints, Floats, Floats]:
        """Many units that stand for these rows: their rows, cluster effects and uniform numbers.

        The numbers are Kronecker's sequence, whose averages are far more exact than random ones.
        """
        steps = np.arange(self._points)
        uniform = np.sqrt([[2], [3], [5]]) * (steps + 0.5) % 1
        ordered = rows[self.predictor[rows].argsort(kind="stable")]
        return (
            ordered[steps * len(rows) // len(steps)],
            self.cluster_sd * ndtri(uniform[2]),
            uniform,
        )

    def _latent(self, rows: Ints, shift: Floats, uniform: Floats) -> Floats:
        predictor = self.predictor[rows] + shift
        return -np.log1p(-uniform) / np.exp(predictor) if self.timed else predictor + logit(uniform)

    def at(self, rows: Ints, shift: Floats, uniform: Floats) -> Drawn:
        """Outcomes as (unit), from two uniform numbers each: for the noise and for censoring."""
        latent = self._latent(rows, shift, uniform[0])
        if not self.timed:
            cuts, levels = self.steps[0]
            return levels[np.searchsorted(cuts[:-1], latent)], None
        time, strata = np.empty(len(rows)), self.strata[rows]
        for stratum, (cuts, times) in self.steps.items():
            own = strata == stratum
            time[own] = np.interp(latent[own], np.r_[0, cuts], np.r_[0, times], right=np.inf)
        end = self.ends[np.searchsorted(self.censored_by, uniform[1])]
        return np.minimum(time, end), 1.0 * (time <= end)

    def draw(self, rows: Ints, shift: Floats, rng: np.random.Generator) -> Drawn:
        values, event = self.at(rows, shift[0], rng.random((2, len(rows))))
        return values[None], event


LAWS: dict[Holds, Callable[[Copies], Law]] = {
    "two levels": RankLaw,
    "ordered levels": RankLaw,
    "counts": CountLaw,
    "any numbers": NumberLaw,
    "times": RankLaw,
}


def _kaplan_meier(times: Floats, event: Bools) -> tuple[Floats, Floats]:
    """The times of events, and the chance of one by then. Uncensored, that is the usual share."""
    distinct, counts = np.unique(times[event], return_counts=True)
    at_risk = len(times) - np.searchsorted(np.sort(times), distinct)
    return distinct, 1 - np.cumprod(1 - counts / at_risk)
