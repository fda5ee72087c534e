"""The design matrices of several completed data sets, which differ only in a few units."""

from dataclasses import dataclass, field

import numpy as np

from rctimpute.counts import Bools, Floats, Ints


def steady_first(moving: Bools) -> tuple[Ints, int]:
    """The order of units that `Stacked` needs, and how many of them never change."""
    return np.argsort(moving, kind="stable"), int((~moving).sum())


@dataclass
class Stacked:
    """Units that are the same in every data set come first, and are held once."""

    steady: Floats  # (column, unit)
    moving: Floats  # (batch, column, unit)
    _gram: Floats | None = field(default=None, repr=False)

    def __len__(self) -> int:
        return len(self.steady)

    def dense(self) -> Floats:
        """Axes: (batch, column, unit)."""
        steady = np.broadcast_to(self.steady, (len(self.moving), *self.steady.shape))
        return np.concatenate([steady, self.moving], axis=-1)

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

    def crossproduct(self, weights: Floats, roughly: bool = False) -> Floats:
        """X'WX, as (batch, column, column). `roughly` averages the steady units' weights."""
        split = self.steady.shape[1]
        steady = weights[:, :split].mean(axis=0) if roughly else weights[:, None, :split]
        return (self.steady * steady) @ self.steady.T + self._of_moving(weights[:, None, split:])

    def gram(self, moving_weights: Floats | float = 1.0) -> Floats:
        """X'WX where every steady unit has weight 1."""
        if self._gram is None:
            self._gram = self.steady @ self.steady.T
        return self._gram + self._of_moving(moving_weights)

    def _of_moving(self, weights: Floats | float) -> Floats:
        return (self.moving * weights) @ self.moving.swapaxes(1, 2)
