"""One simulated trial: its columns before deletion, and which of their values are deleted."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from rctimpute.counts import Bools, Ints, Pattern
from rctimpute.simulation.variables import OUTCOME, TREATMENT


@dataclass(frozen=True)
class Replication:
    """Both mappings are by the column's name. One that is not in `missing` is complete."""

    values: Mapping[str, np.ndarray]
    missing: Mapping[str, Bools]

    @classmethod
    def from_counts(cls, full: Mapping[Pattern, Ints], covariates: Sequence[str]) -> "Replication":
        """A unit for each count in a table with axes (*covariates, arm, outcome)."""
        counts = np.stack(list(full.values()))
        cells = np.repeat(np.arange(counts.size), counts.ravel())
        pattern, *codes = np.unravel_index(cells, counts.shape)
        values = dict(zip((*covariates, TREATMENT, OUTCOME), codes, strict=True))
        return cls(values, dict(zip(covariates, np.array(list(full))[pattern].T, strict=True)))

    def before_deletion(self) -> "Replication":
        return Replication(self.values, {})

    def seen(self, name: str) -> np.ndarray:
        """A column as the analyst has it, with NaN where it is missing."""
        return np.where(self.missing.get(name, False), np.nan, self.values[name])
