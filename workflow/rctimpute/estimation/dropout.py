"""Outcomes after dropout, under MAR or by reference to the control arm (Carpenter et al. 2013).

Dropout is at the first visit after the last that was seen, and an earlier gap is always MAR. Each
assumption moves a participant's mean away from that of their own arm. Their completed outcomes are
then linear in what is known of them, by one matrix for each pattern of visits seen.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rctimpute.counts import Bools, Floats, Ints
from rctimpute.errors import MethodError, plural
from rctimpute.estimation.mmrm import Point, Reml, Sums

ASSUMPTIONS = {
    "mar": "missing at random",
    "j2r": "jump to reference",
    "cir": "copy increments in reference",
    "cr": "copy reference",
    "lmcf": "last mean carried forward",
}
VARIANCES = ("anchored", "frequentist")
_BATCH_ELEMENTS = 1_000_000


@dataclass(frozen=True)
class Dropout:
    """What is assumed of the outcomes after dropout, and which variance is wanted."""

    assumption: str = "mar"
    variance: str = "anchored"
    shifts: tuple[float, ...] = ()  # by arm: what is added to its imputed outcomes

    @property
    def weights(self) -> Floats:
        """Completed outcomes are a weighted sum of parts: those under MAR, each other assumption's
        departure from them, and 1 for each imputed outcome of each arm."""
        chosen = [name in ("mar", self.assumption) for name in ASSUMPTIONS]
        return np.array([*chosen, *self.shifts], dtype=float)


def after_dropout(seen: Bools) -> Bools:
    """Whether neither this visit nor a later one was seen. Visits are on the last axis."""
    return ~np.logical_or.accumulate(seen[..., ::-1], axis=-1)[..., ::-1]


def batch_size(*elements: int) -> int:
    """How many fits to hold at once, given the sizes of each one's largest arrays."""
    return max(1, _BATCH_ELEMENTS // max(elements))


def _departures(means: Floats, effects: Floats, gone: Bools) -> list[Floats]:
    """How each assumption after the first moves the mean at each visit, which is the last axis.

    `means` are those in a participant's own arm, and `effects` are those less the control arm's.
    """
    last = np.diff(1.0 * gone, append=1).swapaxes(1, 2)  # picks the last visit before dropout
    moved = {
        "j2r": -effects * gone,
        "cir": (effects @ last - effects) * gone,
        "cr": -effects,
        "lmcf": (means @ last - means) * gone,
    }
    return [moved[name] for name in list(ASSUMPTIONS)[1:]]


class Repeated:
    """The MMRM of one trial, on each of the data sets in which its covariates are complete."""

    def __init__(
        self, design: Floats, control: Floats, crossed: Bools, y: Floats, labels: Sequence[str]
    ) -> None:
        """`design` has axes (set, unit, column), with the intercept first, and `control` is the
        same if all were controls. `y` is (unit, visit), with NaN. All are scaled to near 1."""
        self.design, self.labels, seen = design, labels, ~np.isnan(y)
        patterns, self.pattern = np.unique(seen, axis=0, return_inverse=True)
        self.members = [np.flatnonzero(self.pattern == each) for each in range(len(patterns))]
        self.by_arm = np.flatnonzero((design != control).any(axis=(0, 1)))
        known = np.broadcast_to(np.nan_to_num(y), (len(design), *y.shape))
        # What is known of each participant: their row, their outcomes, and what their arm adds.
        self.rows = np.concatenate([design, known, (design - control)[..., self.by_arm]], axis=2)
        products = [self.rows[:, own].swapaxes(1, 2) @ self.rows[:, own] for own in self.members]
        self.sums = Sums(patterns, crossed, np.stack(products, axis=1))
        self.reml = Reml(self.sums)
        self._check(seen)
        if (point := self.reml.maximum()) is None:
            raise MethodError(self._why_singular(seen))
        self.point = point

    def _check(self, seen: Bools) -> None:
        together = 1.0 * seen.T @ seen
        for visit in np.flatnonzero((self.reml.residual_variances() < 1e-8).any(axis=0)).tolist():
            raise MethodError(
                f"the model fits the {plural(int(together[visit, visit]), 'outcome')} at visit "
                f"{self.labels[visit]!r} exactly, so their variance cannot be estimated. Leave "
                "that visit out if it is the baseline or has few outcomes, or use fewer covariates."
            )
        for first, second in np.argwhere(together == 0):
            raise MethodError(
                f"nobody was seen at both visits {self.labels[first]!r} and "
                f"{self.labels[second]!r}, so their covariance cannot be estimated. Merge the two, "
                "or leave one out."
            )

    def _why_singular(self, seen: Bools) -> str:
        """Names the visits of the combination whose variance was running to 0."""
        direction = np.abs(np.linalg.eigh(self.reml.tried[0])[1][:, 0])
        visits = np.flatnonzero(direction > direction.max() / 10).tolist()
        having = int(seen[:, visits].all(axis=1).sum())
        return (
            "the covariance between visits cannot be estimated: REML did not converge, because one "
            f"of the visits {', '.join(repr(self.labels[each]) for each in visits)} follows almost "
            f"exactly from the others and the model, in the {plural(having, 'participant')} seen "
            "at all of them. Leave out a visit that is a copy or has few outcomes, or use fewer "
            "covariates."
        )

    def _maps(self, point: Point) -> Floats:
        """What takes a row to its conditional means under MAR, and to each departure from them.

        Axes: (fit, pattern, variable, assumption, visit).
        """
        sums, fitted = self.sums, self.reml.by_visit(point.coefficients)
        means, effects = np.zeros((2, len(fitted), 1, self.rows.shape[-1], len(self.labels)))
        means[:, 0, sums.x], effects[:, 0, sums.y.stop :] = fitted, fitted[:, self.by_arm]
        regression = point.weights @ point.covariance[:, None]
        unexplained = (np.eye(len(self.labels)) - regression) * ~sums.seen[:, None]
        under_mar = means @ unexplained
        under_mar[:, :, sums.y] = regression
        gone = after_dropout(sums.seen)[:, None]
        unexplained *= gone
        moved = [each @ unexplained for each in _departures(means, effects, gone)]
        return np.stack([under_mar, *moved], axis=3)

    def _mapped(self, maps: Floats) -> Floats:
        """Every participant's parts. Axes: (set, unit, assumption, visit)."""
        flat = maps.reshape(*maps.shape[:3], -1)
        parts = np.empty((*self.rows.shape[:2], flat.shape[-1]))
        for pattern, own in enumerate(self.members):
            parts[:, own] = self.rows[:, own] @ flat[:, pattern]
        return parts.reshape(*parts.shape[:2], *maps.shape[3:])

    def draw(self, rng: np.random.Generator) -> Floats:
        """A proper imputation of each data set under MAR, and each assumption's departure from it.

        Axes: (set, unit, assumption, visit).
        """
        point = self.reml.draw(self.point, rng)
        parts = self._mapped(self._maps(point))
        root = np.linalg.cholesky(point.covariance).swapaxes(1, 2)
        noise = rng.standard_normal(parts[:, :, 0].shape) @ root
        for pattern, own in enumerate(self.members):
            explained = noise[:, own] @ (point.weights[:, pattern] @ point.covariance)
            parts[:, own, 0] += noise[:, own] - explained
        return parts

    def jackknife(self, arms: Bools, contrasts: Floats, units: Ints) -> "Jackknife":
        """Each of `units` is left out of one data set, in turn. That estimates the sets' mean
        variance, which is all that Rubin's rules need, at the cost of one jackknife.

        Axes: `arms` (unit, arm), and `contrasts` (quantity, column).
        """
        sets, moving = len(self.design), len(ASSUMPTIONS)
        imputed = arms[..., None] & ~self.sums.seen[self.pattern][:, None]
        imputed = np.broadcast_to(imputed, (sets, *imputed.shape))
        own: Floats = np.concatenate([self._mapped(self._maps(self.point)), imputed], axis=2)
        totals = np.einsum("snc,snpv->scpv", self.design, own, optimize=True)
        parts = _least_squares(self.reml, totals, contrasts)
        changes, fixed = np.empty((2, len(units), *parts.shape[1:]))
        size = batch_size(self.sums.products[0].size, self.point.inverse[0].size)
        for first in range(0, len(units), size):
            batch = np.arange(first, min(first + size, len(units)))
            out, of = units[batch], batch % sets
            reml, point = self._without(out, of)
            by_row = reml.sums.products[:, :, self.sums.x]
            refitted = np.einsum("fgcz,fgzpv->fcpv", by_row, self._maps(point), optimize=True)
            rest = totals[of] - self.design[of, out, :, None, None] * own[of, out, None]
            for result, renewed in ((fixed, 1), (changes, moving)):
                rest[:, :, :renewed] = refitted[:, :, :renewed]
                result[batch] = _least_squares(reml, rest, contrasts) - parts[of]
        return Jackknife(parts, changes, fixed)

    def _without(self, units: Ints, sets: Ints) -> tuple[Reml, Point]:
        """The fits that each leave one participant out of one data set."""
        products, rows = self.sums.products[sets], self.rows[sets, units]
        products[np.arange(len(units)), self.pattern[units]] -= rows[:, :, None] * rows[:, None]
        reml = Reml(Sums(self.sums.seen, self.sums.crossed, products))
        if (point := reml.near(self.point.covariance[sets])) is None:
            raise MethodError(
                "the jackknife fails, since the covariance between visits cannot be estimated "
                "without one of the participants. Leave out a visit that has few outcomes."
            )
        return reml, point


def _least_squares(reml: Reml, totals: Floats, contrasts: Floats) -> Floats:
    """From X'y with axes (fit, column, part, visit) to (fit, part, visit, quantity)."""
    solver = contrasts @ np.linalg.pinv(reml.xx.sum(axis=1), 1e-11, hermitian=True)
    found = totals.transpose(0, 2, 3, 1) @ solver.swapaxes(1, 2)[:, None]
    return np.where(reml.determines(contrasts)[:, None], found, np.nan)


class Jackknife(NamedTuple):
    """Least squares on outcomes that are completed by conditional means, as a sum of parts.

    Axes end in (part, visit, quantity), and `Dropout.weights` describes the parts.
    """

    parts: Floats  # the first axis is the data set
    changes: Floats  # when each participant is left out, who is the first axis
    fixed: Floats  # the same, if the others' departures from MAR do not change

    def estimate(self, dropout: Dropout) -> tuple[Floats, Floats]:
        """Estimates (set, visit, quantity), and their variances (visit, quantity).

        Refitting everything gives the frequentist variance (Wolbers et al. 2022). Holding the
        departures fixed gives the anchored one, which is that of Rubin's rules (Lu 2021).
        """
        changes = self.fixed if dropout.variance == "anchored" else self.changes
        weights = dropout.weights
        values, changes = (
            np.tensordot(weights, each[:, : len(weights)], (0, 1)) for each in (self.parts, changes)
        )
        return values, (len(changes) - 1) * changes.var(axis=0)
