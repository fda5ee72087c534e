"""The mixed model for repeated measures (MMRM), by REML with an unstructured covariance.

The outcomes at a participant's visits are normal, with mean B'x and one covariance for all. The
likelihood needs only the sums of squares of each pattern of visits seen, so its cost does not grow
with the participants. Many fits, such as those of a jackknife, run in one array.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from rctimpute.counts import Bools, Floats, Ints
from rctimpute.estimation.newton import Curvature, Derivatives, apply, maximize

_TOLERANCE = 1e-8
_LARGE = 300  # outcomes at every visit
_SINGULAR = 1e-9  # an eigenvalue of the covariance, where the outcomes' spread is near 1


@dataclass(frozen=True)
class Sums:
    """Sums of products of [x, y] over each pattern's participants. x starts with the intercept,
    and y is 0 where it was not seen. More variables may follow y, and are ignored here."""

    seen: Bools  # (pattern, visit)
    crossed: Bools  # (column): whether it has a coefficient at each visit, or one for all
    products: Floats  # (fit, pattern, variable, variable)

    @property
    def x(self) -> slice:
        return slice(len(self.crossed))

    @property
    def y(self) -> slice:
        return slice(len(self.crossed), len(self.crossed) + self.seen.shape[1])


@dataclass(frozen=True)
class Point:
    """The model at one covariance, with the coefficients that are best for it."""

    covariance: Floats  # (fit, visit, visit)
    weights: Floats  # its inverse on a pattern's visits, else 0: (fit, pattern, visit, visit)
    coefficients: Floats  # (fit, coefficient)
    inverse: Floats  # of their information: (fit, coefficient, coefficient)
    log_determinants: Floats  # the restricted likelihood's, added up: (fit)


@cache
def _symmetric(visits: int) -> Floats:
    """The covariance's derivative in each of its entries. Axes: (entry, visit * visit)."""
    rows, columns = np.tril_indices(visits)
    basis = np.zeros((len(rows), visits, visits))
    basis[np.arange(len(rows)), rows, columns] = basis[np.arange(len(rows)), columns, rows] = 1
    return basis.reshape(len(rows), -1)


def _sum_of_outer(left: Floats, right: Floats) -> Floats:
    """Over patterns: (fit, pattern, a, b) and (fit, pattern, c, d) give (fit, a, b, c, d)."""
    fits, patterns = left.shape[:2]
    flat = left.reshape(fits, patterns, -1).swapaxes(1, 2) @ right.reshape(fits, patterns, -1)
    return flat.reshape(fits, *left.shape[2:], *right.shape[2:])


class Reml:
    """The restricted likelihood of a batch of data sets, and its maximum."""

    def __init__(self, sums: Sums) -> None:
        self.sums, self.visits = sums, sums.seen.shape[1]
        self.xx = np.ascontiguousarray(sums.products[..., sums.x, sums.x])
        self.xy, self.yy = (sums.products[..., rows, sums.y] for rows in (sums.x, sums.y))
        self.sizes = self.xx[..., :1, :1]
        self.basis = _symmetric(self.visits)
        # A coefficient belongs to a column and to a visit. All visits count as one more visit.
        self.spans = np.vstack([np.eye(self.visits), np.ones(self.visits)])
        owned = np.vstack([np.tile(sums.crossed, (self.visits, 1)), ~sums.crossed])
        self.span, self.column = np.nonzero(owned)
        self.place = np.where(sums.crossed, *np.split(_ranks(owned), [self.visits]))
        alone = np.broadcast_to(sums.seen[..., None] * np.eye(self.visits), self.yy.shape)
        self.curvature = Curvature.of(self._information(alone))
        self.undetermined = self.curvature.flat @ self.curvature.flat.swapaxes(1, 2)

    def _information(self, weights: Floats) -> Floats:
        """X'WX, for any matrices with the axes of `Point.weights`."""
        table = _sum_of_outer(self.spans @ weights @ self.spans.T, self.xx)
        return table[:, self.span[:, None], self.span, self.column[:, None], self.column]

    def _collect(self, by_visit: Floats) -> Floats:
        """From sums with axes (..., column, visit) to those of each coefficient."""
        return (by_visit @ self.spans.T)[..., self.column, self.span]

    def by_visit(self, coefficients: Floats) -> Floats:
        """B, with axes (fit, column, visit)."""
        return coefficients[:, self.place.T]

    def _at_visits(self, contrasts: Floats) -> Floats:
        """From (quantity, column) to (1, visit * quantity, coefficient)."""
        spread = self.spans.T[:, None, self.span] * contrasts[:, self.column]
        return spread.reshape(1, -1, len(self.column))

    def determines(self, contrasts: Floats) -> Bools:
        """Whether contrasts (quantity, column) are estimable: (fit, visit, quantity)."""
        known = self.curvature.determines(self._at_visits(contrasts))
        return known.reshape(len(known), self.visits, -1)

    def at(self, covariance: Floats) -> Point:
        both = self.sums.seen[:, :, None] & self.sums.seen[:, None]
        padded = np.where(both, covariance[:, None], np.eye(self.visits))
        weights = np.linalg.inv(padded) * both
        information = self._information(weights) + self.undetermined
        inverse = np.linalg.inv(information) - self.undetermined
        coefficients = apply(inverse, self._collect((self.xy @ weights).sum(axis=1)))
        logs = (self.sizes[..., 0, 0] * np.linalg.slogdet(padded)[1]).sum(axis=1)
        logs += np.linalg.slogdet(information)[1]
        return Point(covariance, weights, coefficients, inverse, logs)

    def _residuals(self, point: Point) -> tuple[Floats, Floats]:
        """Each pattern's X'r and r'r. Entries at visits that were not seen mean nothing."""
        means = self.by_visit(point.coefficients)[:, None]
        xr = self.xy - self.xx @ means
        return xr, self.yy - self.xy.swapaxes(2, 3) @ means - means.swapaxes(2, 3) @ xr

    def _fitted_spread(self, point: Point) -> Floats:
        """The covariance of the fitted means, summed over each pattern's participants."""
        place = self.place.T
        full = point.inverse[:, place[:, None, :, None], place[None, :, None, :]]
        flat = self.xx.reshape(*self.xx.shape[:2], -1) @ full.reshape(len(full), -1, self.visits**2)
        return flat.reshape(point.weights.shape)

    def _traces(self, left: Floats, weights: Floats) -> Floats:
        """Σ tr(L Eᵃ W Eᵇ) over patterns, where Eᵃ is the derivative in entry a: (fit, a, b)."""
        outer = _sum_of_outer(left, weights).transpose(0, 1, 3, 2, 4)
        return self.basis @ outer.reshape(len(outer), self.visits**2, -1) @ self.basis.T

    def _derivatives(self, point: Point, fitted_share: float) -> tuple[Floats, Floats, Floats]:
        """The log-likelihood, the score, and the observed information without its dearest term.

        That term, tr(Φ Pᵃ Φ Pᵇ) / 2, is close to half of what the fitted means' spread adds, and
        equals it on complete data. So a `fitted_share` of 1/2 stands in for it.
        """
        weights, (xr, rr) = point.weights, self._residuals(point)
        own, fitted = (weights @ each @ weights for each in (rr, self._fitted_spread(point)))
        value = -(point.log_determinants + (weights * rr).sum(axis=(1, 2, 3))) / 2
        slope = (own + fitted - self.sizes * weights).sum(axis=1) / 2
        observed = self._traces(own + fitted_share * fitted - self.sizes * weights / 2, weights)
        # The coefficients move with the covariance, which flattens the likelihood.
        outer = _sum_of_outer(xr @ weights, weights).transpose(0, 2, 3, 1, 4)
        moves = self.basis @ outer.reshape(len(outer), self.visits**2, -1)
        moves = self._collect(moves.reshape(*moves.shape[:2], -1, self.visits))
        observed -= moves @ point.inverse @ moves.swapaxes(1, 2)
        return value, slope.reshape(len(slope), -1) @ self.basis.T, observed

    def _matrices(self, entries: Floats) -> Floats:
        return (entries @ self.basis).reshape(-1, self.visits, self.visits)

    def _objective(self, entries: Floats) -> Derivatives:
        """Fisher's scoring is safe far from the maximum, and Newton's method is quick near it."""
        self.tried = covariance = self._matrices(entries)
        proper = np.linalg.eigvalsh(covariance)[:, 0] > _SINGULAR
        self.point = point = self.at(
            np.where(proper[:, None, None], covariance, np.eye(self.visits))
        )
        value, score, observed = self._derivatives(point, 1 / 2)
        expected = self._traces(self.sizes * point.weights / 2, point.weights)
        concave = np.linalg.eigvalsh(observed - expected / 10)[:, 0] > 0
        information = np.where(concave[:, None, None], observed, expected)
        return np.where(proper, value, -np.inf), score, information

    def maximum(self, start: Floats | None = None) -> Point | None:
        """The REML fit, or None unless every data set has converged."""
        if start is None:
            start = self.residual_variances()[..., None] * np.eye(self.visits)
        entries = start[:, *np.tril_indices(self.visits)]
        _, (value, _, _), gain = maximize(self._objective, entries, _TOLERANCE)
        return self.point if ((gain < 1e4 * _TOLERANCE) & np.isfinite(value)).all() else None

    def near(self, start: Floats) -> Point | None:
        """The fit, from that of almost the same data. In a large trial one step is enough: what
        it leaves is smaller than itself by a factor of the order of the participants."""
        if (self.sizes[..., 0, 0] @ self.sums.seen).min() >= _LARGE:
            _, score, information = self._derivatives(self.at(start), 1 / 2)
            step = np.linalg.solve(information, score[..., None])[..., 0].astype(float)
            squared_length = (step * score).sum(axis=1)  # in standard errors
            if ((squared_length >= 0) & (squared_length < 2)).all():
                return self.at(start + self._matrices(step))
        return self.maximum(start)

    def residual_variances(self) -> Floats:
        """Of least squares that treats the visits as independent. Axes: (fit, visit)."""
        point = self.at(np.tile(np.eye(self.visits), (len(self.xx), 1, 1)))
        squares = np.diagonal(self._residuals(point)[1], axis1=2, axis2=3) * self.sums.seen
        return squares.sum(axis=1) / np.maximum(self.sizes[..., 0, 0] @ self.sums.seen, 1)

    def kenward_roger(
        self, point: Point, contrasts: Floats, adjusted: bool = True
    ) -> tuple[Floats, Floats, Floats]:
        """Estimates, variances and degrees of freedom, each with axes (fit, visit, quantity).

        `contrasts` has axes (quantity, column). This is Kenward and Roger's (1997) method with
        the covariance linear in its parameters. For one contrast their degrees of freedom are
        Satterthwaite's, so without the adjustment only the variance changes.
        """
        weights, phi, fits = point.weights, point.inverse, len(point.inverse)
        steps = self.basis.reshape(-1, self.visits, self.visits)
        # Axes: (fit, entry, coefficient, coefficient). Pᵃ is minus the information's derivative.
        slopes = np.stack([self._information(weights @ step @ weights) for step in steps], axis=1)
        moved = phi[:, None] @ slopes
        flat, turned = (m.reshape(fits, len(steps), -1) for m in (moved, moved.swapaxes(2, 3)))
        information = self._derivatives(point, 1)[2] - flat @ turned.swapaxes(1, 2) / 2
        uncertainty = np.linalg.inv(information)

        rows = self._at_visits(contrasts)
        along = rows @ phi
        variances = (along * rows).sum(axis=-1)
        pushed = along[:, None] @ slopes  # (fit, entry, row, coefficient)
        gradients = (pushed * along[:, None]).sum(axis=-1)
        wobble = (gradients * (uncertainty @ gradients)).sum(axis=1)
        df = 2 * variances**2 / np.maximum(wobble, 1e-300)
        if adjusted:
            pairs = (self.basis.T @ uncertainty @ self.basis).reshape(fits, *[self.visits] * 4)
            pairs = pairs.transpose(0, 2, 3, 1, 4).reshape(fits, self.visits**2, -1)
            inner = (weights.reshape(*weights.shape[:2], -1) @ pairs).reshape(weights.shape)
            second = (along @ self._information(weights @ inner @ weights) * along).sum(axis=-1)
            mixed = (uncertainty @ pushed.reshape(fits, len(steps), -1)).reshape(pushed.shape)
            variances = variances + 2 * (second - (pushed @ phi[:, None] * mixed).sum(axis=(1, 3)))
        found = np.array([apply(rows, point.coefficients), variances, df])
        values, variances, df = found.reshape(3, fits, self.visits, -1)
        return values, variances, df

    def draw(self, point: Point, rng: np.random.Generator) -> Point:
        """Parameters from the posterior: the covariance by the normal approximation to its matrix
        logarithm, which keeps it positive definite, and then the coefficients exactly."""
        spread = np.linalg.inv(self._derivatives(point, 1 / 2)[2]).astype(float)
        step = self._matrices(_normal(spread, rng))
        root = np.linalg.cholesky(point.covariance)
        whiten = np.linalg.inv(root)
        values, vectors = np.linalg.eigh(whiten @ step @ whiten.swapaxes(1, 2))
        root = root @ vectors * np.exp(values / 2)[:, None]
        drawn = self.at(root @ root.swapaxes(1, 2))
        drawn.coefficients[:] += _normal(drawn.inverse, rng)
        return drawn


def _ranks(chosen: Bools) -> Ints:
    """Each true entry's place among the true ones, by rows."""
    return chosen.cumsum().reshape(chosen.shape) - 1


def _normal(covariance: Floats, rng: np.random.Generator) -> Floats:
    """One draw for each matrix, which may be singular. By the symmetric root, matrices that are
    close turn the same random numbers into draws that are close."""
    values, vectors = np.linalg.eigh(covariance)
    turned = apply(vectors.swapaxes(1, 2), rng.standard_normal(values.shape))
    return apply(vectors, np.sqrt(np.maximum(values, 0)) * turned)
