"""Design matrices for many strata and chains at once, as the variables are filled in just now.

Arrays have axes (..., chain, stratum, slot). A stratum is a trial, or one arm of it. Its slots hold
first the units that never change, which all chains share, and then those that move.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from rctimpute.counts import Bools, Floats, Ints
from rctimpute.imputation_models.variables import Block, Roster, Variable


def padded(rows: Ints, values: Ints, count: int, padding: int, least: int = 0) -> Ints:
    """`count` rows that hold the values in order, filled up with `padding`. `rows` must rise."""
    sizes = np.bincount(rows, minlength=count)
    table = np.full((count, max(sizes.max(), least)), padding)
    table[rows, np.arange(len(rows)) - (sizes.cumsum() - sizes)[rows]] = values
    return table


def slots_where(flags: Bools) -> Ints:
    """Each stratum's slots with the flag, as places in (stratum × slot), padded with its last."""
    strata, width = flags.shape
    rows, slots = np.nonzero(flags)
    return padded(rows, slots, strata, width - 1, least=1) + width * np.arange(strata)[:, None]


def at(values: np.ndarray, places: Ints) -> np.ndarray:
    """From (..., stratum, slot) to the values at places in (stratum × slot)."""
    return values.reshape(*values.shape[:-2], -1).take(places, axis=-1)


@dataclass
class SlotDesign:
    """A design matrix for each chain and stratum. Slots that never change are held once."""

    steady: Floats  # (stratum, column, slot), and 0 in the padding
    moving: Floats  # (chain, stratum, column, slot)
    groups: Ints | None = None  # (stratum, slot): the cluster or site, numbered within the stratum

    def __post_init__(self) -> None:
        self.strata, self.columns, self.split = self.steady.shape
        if self.groups is not None:
            self.group_count = int(self.groups.max()) + 1
            self.group_places = self.groups + self.group_count * np.arange(self.strata)[:, None]

    def times(self, beta: Floats) -> Floats:
        """Xβ, from (..., column) to (..., slot)."""
        rows = beta[..., None, :]
        return np.concatenate([rows @ self.steady, rows @ self.moving], axis=-1)[..., 0, :]

    def transposed_times(self, values: Floats) -> Floats:
        """X'v, from (..., slot) to (..., column)."""
        steady, moving = values[..., : self.split, None], values[..., self.split :, None]
        return (self.steady @ steady + self.moving @ moving)[..., 0]

    def crossproduct(self, weights: Floats) -> Floats:
        """X'WX, from (..., slot) to (..., column, column)."""
        result = self._of_moving(weights)
        for index in np.ndindex(weights.shape[:-2]):  # one at a time, for the sake of memory
            weighted = self.steady * weights[index][:, None, : self.split]
            result[index] += weighted @ self.steady.swapaxes(-1, -2)
        return result

    def gram(self, weights: Floats) -> Floats:
        """X'WX where every steady unit has weight 1."""
        return self._steady_gram + self._of_moving(weights)

    @cached_property
    def _steady_gram(self) -> Floats:
        return self.steady @ self.steady.swapaxes(-1, -2)

    def _of_moving(self, weights: Floats) -> Floats:
        return (self.moving * weights[..., None, self.split :]) @ self.moving.swapaxes(-1, -2)

    def by_group(self, values: Floats, slots: slice = slice(None)) -> Floats:
        """Sums from (..., stratum, slot) to (..., stratum, group)."""
        size, places = self.strata * self.group_count, self.group_places[:, slots]
        copies = math.prod(values.shape[:-2])
        index = places.ravel() + size * np.arange(copies)[:, None]
        sums = np.bincount(index.ravel(), values.ravel(), size * copies)
        return sums.astype(float, copy=False).reshape(*values.shape[:-1], self.group_count)

    def columns_by_group(self, weights: Floats) -> Floats:
        """Each group's weighted sum of each column, as (..., stratum, column, group)."""
        moving = (self.moving * weights[..., None, self.split :]).swapaxes(-2, -3)
        sums = self.by_group(moving, slice(self.split, None))
        rows = weights[..., : self.split].reshape(math.prod(weights.shape[:-2]), -1)
        sums += (self._steady_by_group @ rows.T).T.reshape(*weights.shape[:-2], *sums.shape[-3:])
        return sums.swapaxes(-2, -3)

    @cached_property
    def _steady_by_group(self) -> Any:
        """A sparse map from weights (stratum × slot) to sums (column × stratum × group)."""
        from scipy.sparse import csr_array  # slow to import, and most designs have no groups

        stratum, column, slot = np.nonzero(self.steady)
        size = self.strata * self.group_count
        places = (size * column + self.group_places[stratum, slot], stratum * self.split + slot)
        shape = (size * self.columns, self.strata * self.split)
        return csr_array((self.steady[stratum, column, slot], places), shape)


class Predictors:
    """An intercept and these blocks, for every stratum. Each stratum's last slot is padding."""

    def __init__(
        self, roster: Roster, stratum: Ints, blocks: Sequence[Block], groups: Ints | None = None
    ) -> None:
        """`stratum` and `groups` give each unit's, and the stratum of a unit with none is -1."""
        self.roster, self.blocks = roster, blocks
        edges = np.cumsum([1, *(block.width for block in blocks)])
        self.columns = {block: slice(*edges[i : i + 2]) for i, block in enumerate(blocks)}
        steady, moving = self._arranged(stratum)
        self.units, self._moving = np.hstack([steady, moving]), moving  # (stratum, slot)
        self.real = self.units != roster.spare
        self.design = SlotDesign(
            np.ones((len(steady), edges[-1], steady.shape[1])),
            np.ones((roster.chains, len(moving), edges[-1], moving.shape[1])),
            None if groups is None else self._numbered(groups[self.units]),
        )
        for block, columns in self.columns.items():
            self.design.steady[:, columns] = block.features(steady)[:, 0].swapaxes(0, 1)
            self._write(block)
        self.design.steady *= self.real[:, None, : steady.shape[1]]

    def _arranged(self, stratum: Ints) -> tuple[Ints, Ints]:
        moves, spare = np.zeros(len(stratum), dtype=bool), self.roster.spare
        for variable in {source for block in self.blocks for source in block.sources}:
            moves |= variable.missing
        order = np.argsort(stratum[:spare], kind="stable")
        order = order[stratum[order] >= 0]
        steady, moving = (
            padded(stratum[own], own, stratum.max() + 1, spare)
            for own in (order[~moves[order]], order[moves[order]])
        )
        return steady, np.pad(moving, ((0, 0), (0, 1)), constant_values=spare)

    def _numbered(self, groups: Ints) -> Ints:
        present = np.zeros((len(groups), groups.max() + 1), dtype=np.int64)
        present[np.nonzero(self.real)[0], groups[self.real]] = 1
        return np.take_along_axis(present.cumsum(axis=1) - 1, groups, axis=1) * self.real

    def _features(self, block: Block) -> Floats:
        return block.features(self._moving)

    def _write(self, block: Block) -> None:
        self.design.moving[:, :, self.columns[block]] = self._features(block).transpose(1, 2, 0, 3)

    def refresh(self, variable: Variable) -> None:
        """Take in a variable's present imputations."""
        for block in self.blocks:
            if variable in block.sources:
                self._write(block)

    def spanned_by(self, blocks: Sequence[Block]) -> Bools:
        """Which columns are those of these blocks."""
        flags = np.zeros(self.design.columns, dtype=bool)
        for block in blocks:
            flags[self.columns.get(block, slice(0))] = True
        return flags


class ClusterMeans(Predictors):
    """The same with a slot for each cluster. Its first unit stands for it, with its means."""

    def __init__(self, roster: Roster, clusters: Ints, blocks: Sequence[Block]) -> None:
        """`clusters` are numbered through all trials, and the spare unit has one of its own."""
        self.clusters, self.sizes = clusters, np.bincount(clusters)
        self.first = np.unique(clusters, return_index=True)[1]
        super().__init__(roster, roster.trial, blocks)

    def _arranged(self, stratum: Ints) -> tuple[Ints, Ints]:
        first, spare = self.first[:-1], self.roster.spare
        moving = padded(stratum[first], first, self.roster.trials, spare)
        return moving[:, :0], np.pad(moving, ((0, 0), (0, 1)), constant_values=spare)

    def _features(self, block: Block) -> Floats:
        features = block.features(np.arange(len(self.clusters)))
        rows = features.reshape(-1, len(self.clusters))
        means = np.array([np.bincount(self.clusters, row) for row in rows]) / self.sizes
        return means.reshape(*features.shape[:2], -1)[..., self.clusters[self._moving]]
