"""Linear algebra on many tiny problems at once, with the batch as the last axis.

NumPy's stacked routines call LAPACK once per matrix, which is ten times slower at this size.
"""

from dataclasses import dataclass

import numpy as np

from rctimpute.counts import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class CellDesign:
    """A design matrix X with axes (cell, term, fit); one that all fits share has 1 for `fit`."""

    matrix: Floats

    @property
    def shared(self) -> bool:
        return self.matrix.shape[-1] == 1

    def select(self, fits: Bools | Ints) -> "CellDesign":
        return self if self.shared else CellDesign(self.matrix[..., fits])

    def times(self, beta: Floats) -> Floats:
        """Xβ, with axes (cell, fit)."""
        if self.shared:
            return self.matrix[..., 0] @ beta
        return np.einsum("ctf,tf->cf", self.matrix, beta)

    def transposed_times(self, values: Floats) -> Floats:
        """X'v, with axes (term, fit)."""
        if self.shared:
            return self.matrix[..., 0].T @ values
        return np.einsum("ctf,cf->tf", self.matrix, values)

    def crossproduct(self, weights: Floats) -> Floats:
        """X'WX, with axes (term, term, fit)."""
        if self.shared:
            matrix = self.matrix[..., 0]
            result = np.empty((matrix.shape[1], matrix.shape[1], weights.shape[-1]))
            for x, row in zip(matrix.T, result, strict=True):
                np.matmul(matrix.T * x, weights, out=row)
            return result
        columns = self.matrix.swapaxes(0, 1)[:, :, None]
        return np.stack([CellDesign(self.matrix * x).transposed_times(weights) for x in columns])

    def quadratic(self, covariance: Floats) -> Floats:
        """The diagonal of XVX', with axes (cell, fit)."""
        return np.sum([self.matrix[:, j] * self.times(v) for j, v in enumerate(covariance)], axis=0)


def cholesky(matrix: Floats, ridge: Floats | float) -> Floats:
    """The lower root of matrix + ridge·I. A singular matrix gets tiny pivots, and no error."""
    root = np.zeros_like(matrix)
    for j in range(len(matrix)):
        column = matrix[j:, j] - np.einsum("ikf,kf->if", root[j:, :j], root[j, :j])
        root[j, j] = np.sqrt(np.maximum(column[0], 0) + ridge)
        root[j + 1 :, j] = column[1:] / root[j, j]
    return root


def solve_lower(root: Floats, values: Floats) -> Floats:
    """L⁻¹v, with axes (term, fit)."""
    result = np.empty_like(values)
    result[0] = values[0] / root[0, 0]
    for j in range(1, len(root)):
        result[j] = (values[j] - np.einsum("kf,kf->f", root[j, :j], result[:j])) / root[j, j]
    return result


def solve_upper(root: Floats, values: Floats) -> Floats:
    """L'⁻¹v, with axes (term, fit)."""
    return solve_lower(root[::-1, ::-1].swapaxes(0, 1), values[::-1])[::-1]


def draw_normal(precision: Floats, target: Floats, ridge: float, noise: Floats) -> Floats:
    """N(P⁻¹target, P⁻¹) for P = precision + ridge·I, from standard normal `noise` (term, fit).

    It is `cholesky` and both solves in half as many array operations, for a sampler's inner loop:
    the target is factored as one more row, which leaves L⁻¹target there.
    """
    root = np.concatenate([precision, target[None]])
    for j in range(len(target)):
        pivot, below = root[j, j], root[j + 1 :, j]
        np.sqrt(np.maximum(pivot, 0) + ridge, out=pivot)
        below /= pivot
        root[j + 1 :, j + 1 :] -= below[:, None] * below[:-1]
    draw = root[-1] + noise
    for j in reversed(range(len(draw))):
        draw[j] /= root[j, j]
        draw[:j] -= root[j, :j] * draw[j]
    return draw


def inverse(root: Floats) -> Floats:
    """(LL')⁻¹, with axes (term, term, fit)."""
    undo = np.zeros_like(root)
    for j in range(len(root)):
        undo[j, :j] = -np.einsum("kf,kif->if", root[j, :j], undo[:j, :j]) / root[j, j]
        undo[j, j] = 1 / root[j, j]
    return np.einsum("kif,kjf->ijf", undo, undo)
