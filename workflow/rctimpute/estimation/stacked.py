"""The design matrices of several completed data sets, which differ only in a few units."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from rctimpute.counts import Floats

_SPARSE_FROM = 5_000_000  # multiplications in X'X, beyond which it pays to skip the zeros


class _Steady:
    """The units that are the same in every data set, with what is worth computing once."""

    def __init__(self, matrix: Floats) -> None:
        self.matrix = matrix  # (column, unit)

    @cached_property
    def gram(self) -> Floats:
        return self.matrix @ self.matrix.T

    @cached_property
    def _pairs(self) -> Any:
        """Each unit's xx' as a sparse row, where the dummies of many levels make that cheaper."""
        size, units = self.matrix.shape
        if size**2 * units < _SPARSE_FROM:
            return None
        most = np.count_nonzero(self.matrix, axis=0).max()
        if most**2 > 2 * size or most > size / 4:
            return None
        from scipy.sparse import csr_array

        places = np.argsort(self.matrix.T == 0, axis=1, kind="stable")[:, :most]
        values = np.take_along_axis(self.matrix.T, places, axis=1)
        products = values[:, :, None] * values[:, None]
        columns = places[:, :, None] * size + places[:, None]
        starts = np.arange(units + 1) * most**2
        return csr_array((products.ravel(), columns.ravel(), starts), (units, size**2))

    def crossproduct(self, weights: Floats) -> Floats:
        if self._pairs is None:
            return (self.matrix * weights[:, None]) @ self.matrix.T
        return (weights @ self._pairs).reshape(-1, len(self.matrix), len(self.matrix))

    def quadratic(self, matrices: Floats) -> Floats:
        if self._pairs is None:
            return np.einsum("bcn,cn->bn", matrices @ self.matrix, self.matrix)
        return (self._pairs @ matrices.reshape(len(matrices), -1).T).T


@dataclass
class Stacked:
    """Units that are the same in every data set come first, and are held once."""

    steady: Floats  # (column, unit)
    moving: Floats  # (batch, column, unit)

    @cached_property
    def _shared(self) -> _Steady:
        return _Steady(self.steady)

    def with_moving(self, moving: Floats) -> "Stacked":
        """Other data sets with the same steady units."""
        other = Stacked(self.steady, moving)
        other._shared = self._shared
        return other

    def __len__(self) -> int:
        return len(self.steady)

    def dense(self) -> Floats:
        """Axes: (batch, column, unit)."""
        split = self.steady.shape[1]
        whole = np.empty((*self.moving.shape[:2], split + self.moving.shape[2]))
        whole[..., :split], whole[..., split:] = self.steady, self.moving
        return whole

    def times(self, beta: Floats) -> Floats:
        """Xβ, from (batch, column) to (batch, unit), or with one more axis after the batch."""
        moving = beta @ self.moving if beta.ndim == 3 else (beta[:, None] @ self.moving)[:, 0]
        steady = beta.reshape(-1, len(self)) @ self.steady
        return np.concatenate([steady.reshape(*beta.shape[:-1], -1), moving], axis=-1)

    def transposed_times(self, values: Floats) -> Floats:
        """X'v, with the axes of `times` the other way round."""
        split = self.steady.shape[1]
        rows = values if values.ndim == 3 else values[:, None]
        steady = values.reshape(-1, values.shape[-1])[:, :split] @ self.steady.T
        moving = rows[..., split:] @ self.moving.swapaxes(1, 2)
        return (steady.reshape(moving.shape) + moving).reshape(*values.shape[:-1], len(self))

    def crossproduct(self, weights: Floats) -> Floats:
        """X'WX, from (batch, unit) to (batch, column, column)."""
        split = self.steady.shape[1]
        moving = (self.moving * weights[:, None, split:]) @ self.moving.swapaxes(1, 2)
        return self._shared.crossproduct(weights[:, :split]) + moving

    def gram(self) -> Floats:
        """X'X."""
        return self._shared.gram + self.moving @ self.moving.swapaxes(1, 2)

    def quadratic(self, matrices: Floats) -> Floats:
        """x'Ax for each unit, from (batch, column, column) to (batch, unit)."""
        moving = np.einsum("bcn,bcn->bn", matrices @ self.moving, self.moving)
        return np.concatenate([self._shared.quadratic(matrices), moving], axis=1)
