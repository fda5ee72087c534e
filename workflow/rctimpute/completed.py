"""What a method hands to the analysis, and the model that turns it into regression rows."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rctimpute.counts import Bools, Counts, Floats, Ints, Pattern, missing_axes


@dataclass(frozen=True, eq=False)
class Model:
    """The analysis model, evaluated in every cell of the table."""

    terms: tuple[str, ...]
    design: Floats  # (*covariates, arm, term)
    groups: tuple[str, ...]  # for marginal effects; "" is everybody
    membership: Bools  # (*covariates, group)
    effects: tuple[str, ...] = ()  # the marginal ones: for each group, a difference and a log ratio

    @property
    def quantities(self) -> list[str]:
        return [*self.terms, *self.effects]

    def as_json(self) -> list[Any]:
        return [
            self.terms,
            self.design.tolist(),
            self.groups,
            self.membership.tolist(),
            self.effects,
        ]

    @classmethod
    def from_json(cls, value: list[Any]) -> "Model":
        terms, design, groups, membership, effects = value
        members = np.array(membership, dtype=bool)
        return cls(tuple(terms), np.array(design), tuple(groups), members, tuple(effects))


@dataclass(frozen=True, eq=False)
class Rows:
    """Completed data as rows of a regression. Columns past the model's terms are nuisance."""

    design: Floats  # (row, arm, column, replication or 1)
    counts: Ints  # (row, arm, outcome, imputation, replication)
    membership: Bools  # (row, group)
    failed: Bools  # (replication)


@dataclass(frozen=True)
class Sampling:
    """How a method's Markov chains were run."""

    chains: int
    burn_in: int  # the sweeps that each chain discarded
    thin: int  # after those, one sweep in this many gave an imputation
    # Where the analysis model's likelihood weighted the draws: the prior SD of its coefficients.
    prior_sd: float | None = None
    cluster_effects: bool = False  # whether the imputation models had them
    long_tails: tuple[str, ...] = ()  # the covariates that were drawn on the log scale


@dataclass(frozen=True, eq=False)
class Completed:
    """A method's result on counts."""

    rows: Rows
    why_failed: str = ""
    # Where units were given actual levels: (*covariates, arm, outcome, imputation, replication).
    drawn: dict[Pattern, Ints] | None = None
    # Where a sampler ran: its coefficients, with axes (term, sweep, chain, replication).
    trace: Floats | None = field(default=None, repr=False)
    sampling: Sampling | None = None


NO_COMPLETE_CASES = (
    "no unit has all covariates observed. Leave out the covariate most often missing"
)


def _occupied(design: Floats, counts: Ints, membership: Bools, failed: Bools) -> Rows:
    keep = counts.any(axis=(1, 2, 3, 4))
    return Rows(design[keep], counts[keep], membership[keep], failed)


def from_draws(
    drawn: dict[Pattern, Ints], counts: Counts, model: Model, trace: Floats | None = None
) -> Completed:
    """Add the complete cases to the completions drawn for the incomplete patterns."""
    total = counts.complete_cases[..., None, :]
    for completions in drawn.values():
        total = total + completions
    rows = _occupied(
        model.design.reshape(-1, 2, len(model.terms), 1),
        total.reshape(-1, *total.shape[-4:]),
        model.membership.reshape(total[..., 0, 0, 0, 0].size, len(model.groups)),
        counts.lacks_complete_cases(),
    )
    return Completed(rows, NO_COMPLETE_CASES, drawn, trace)


def from_designs(
    designs: dict[Pattern, Floats], counts: Counts, model: Model, failed: Bools
) -> Rows:
    """Rows for a method that leaves each observed profile whole and gives it a design row.

    Designs have axes (*covariates, stratum arm, stratum outcome, arm, column, replication or 1).
    A unit whose effect modifier is missing belongs to none of its levels.
    """
    pieces: list[Sequence[np.ndarray]] = []
    for pattern, design in designs.items():
        profiles, strata = design.shape[:-5], design.shape[-5:-3]
        by_arm, by_outcome = (np.eye(2) if size == 2 else np.ones((1, 2)) for size in strata)
        in_stratum = np.einsum("sa,uy->suay", by_arm, by_outcome).astype(np.int64)
        own = counts.by_pattern[pattern][..., None, None, :, :, :] * in_stratum[..., None]
        member = np.asarray(model.membership.all(axis=missing_axes(pattern), keepdims=True))
        member = np.broadcast_to(member[..., None, None, :], (*profiles, *strata, member.shape[-1]))
        size = design[..., 0, 0, 0].size
        pieces.append(
            (
                design.reshape(size, *design.shape[-3:]),
                own.reshape(size, 2, 2, 1, -1),
                member.reshape(size, len(model.groups)),
            )
        )
    design, own, member = (np.concatenate(part) for part in zip(*pieces, strict=True))
    return _occupied(design, own, member, failed)
