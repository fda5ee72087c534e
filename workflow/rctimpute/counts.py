"""A trial as a table of counts: how many units share each observed profile.

Arrays lead with one axis per covariate, of length 1 where the pattern misses it. Batch axes
come last, which keeps NumPy's inner loops long.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

Pattern = tuple[bool, ...]
"""True for each covariate that is missing."""

Strata = Literal["none", "arm", "arm-outcome"]
"""Where an imputation model is estimated: the paper's R, NR and NRY."""

_POOLED_AXES: dict[str, tuple[int, ...]] = {"none": (-3, -2), "arm": (-2,), "arm-outcome": ()}


@cache
def missing_axes(pattern: Pattern) -> tuple[int, ...]:
    return tuple(axis for axis, missing in enumerate(pattern) if missing)


def fewest_missing_first(patterns: Iterable[Pattern]) -> list[Pattern]:
    return sorted(patterns, key=lambda pattern: (sum(pattern), missing_axes(pattern)))


def pool_within(counts: Ints, strata: Strata) -> Ints:
    """Add up (..., arm, outcome, replication) over whatever does not define the strata."""
    return counts.sum(axis=_POOLED_AXES[strata], keepdims=True)


@dataclass(frozen=True, eq=False)
class Counts:
    """Observed counts by pattern, each with axes (*covariates, arm, outcome, replication).

    The pattern with nothing missing is always there, even if nobody has it.
    """

    by_pattern: dict[Pattern, Ints]

    @property
    def patterns(self) -> list[Pattern]:
        return fewest_missing_first(self.by_pattern)

    @property
    def complete_pattern(self) -> Pattern:
        return (False,) * len(next(iter(self.by_pattern)))

    @property
    def complete_cases(self) -> Ints:
        return self.by_pattern[self.complete_pattern]

    @property
    def levels(self) -> tuple[int, ...]:
        return self.complete_cases.shape[:-3]

    @property
    def replications(self) -> int:
        return self.complete_cases.shape[-1]

    @property
    def incomplete_axes(self) -> tuple[int, ...]:
        """The covariates that some pattern misses."""
        return tuple(sorted({axis for d in self.by_pattern for axis in missing_axes(d)}))

    def within(self, strata: Strata) -> dict[Pattern, Ints]:
        return {d: pool_within(self.by_pattern[d], strata) for d in self.patterns}

    def lacks_complete_cases(self) -> Bools:
        """Axes: (replication)."""
        return self.complete_cases.reshape(-1, self.replications).sum(axis=0) == 0


def delete(full: dict[Pattern, Ints]) -> Counts:
    """What is seen of counts that are known in full for every pattern."""
    return Counts({d: full[d].sum(axis=missing_axes(d), keepdims=True) for d in full})
