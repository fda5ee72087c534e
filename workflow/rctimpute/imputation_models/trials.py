"""One trial, or several of the same shape, as the variables of a sampler."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from rctimpute.counts import Floats, Ints
from rctimpute.estimation.families import FAMILIES, family_of
from rctimpute.imputation_models.tails import has_long_tail, log_scale, with_open_tails
from rctimpute.imputation_models.variables import (
    Block,
    Bounded,
    Fixed,
    Roster,
    Scale,
    TermBlock,
    Unbounded,
    Variable,
    level_count,
    observed_codes,
    standardized,
    suitable_scale,
)
from rctimpute.units import ARM, Column, Product, UnitModel, Units

MANY_LEVELS = 10
"""A complete factor with this many, such as the site, gets random effects in place of dummies."""
_REPEATS_TO_TELL = 5


def is_of_the_cluster(column: Column, clusters: Ints | None) -> bool:
    """Whether an incomplete column is the same within each cluster, too often to be by chance."""
    if clusters is None or not column.missing.any():
        return False
    own, codes = clusters[~column.missing], observed_codes(column)
    value = np.zeros(clusters.max() + 1, dtype=np.int64)
    value[own] = codes
    sizes = np.bincount(own, minlength=len(value))
    repeats = len(own) - np.count_nonzero(sizes)
    constant = repeats >= _REPEATS_TO_TELL and (value[own] == codes).all()
    return bool(constant and np.ptp(value[sizes > 1]))


def _outcome_column(units: Units) -> Column:
    return Column.of_numbers("the outcome", units.outcome.values)


def _auxiliary_scales(units: Units) -> tuple[Scale | None, ...]:
    """None stands for a category."""
    log_link = FAMILIES[units.outcome.family].holds == "counts"
    return tuple(None if level_count(c) else suitable_scale(c, log_link) for c in units.auxiliaries)


def _site(units: Units) -> int | None:
    """The covariate whose levels get random effects. Clusters go before it."""
    sizes = [level_count(column) * (not column.missing.any()) for column in units.covariates]
    many = units.clusters is None and max(sizes, default=0) >= MANY_LEVELS
    return int(np.argmax(sizes)) if many else None


def shape_of(units: Units) -> Hashable:
    """Trials of one model can be sampled together if this is the same."""
    imputed = [_outcome_column(units)] if units.outcome.missing.any() else []
    columns = (*units.variables, *units.auxiliaries, *imputed)
    return (
        tuple(
            (level_count(c), c.missing.any(), is_of_the_cluster(c, units.clusters)) for c in columns
        ),
        tuple(map(has_long_tail, units.covariates)),
        _auxiliary_scales(units),
        _site(units),
    )


class JoinedTrials:
    """Trials laid end to end. `weighted` says that the analysis model will weight the draws."""

    def __init__(
        self,
        units: Sequence[Units],
        models: Sequence[UnitModel],
        chains: int,
        weighted: bool = False,
    ) -> None:
        if weighted:
            units, models = zip(*map(with_open_tails, units, models), strict=True)
        self.units, self.models, first = units, models, units[0]
        self.family = FAMILIES[first.outcome.family]
        self.roster = roster = Roster([len(each) for each in units], chains)
        self.arm = Bounded(roster, [each.arm for each in units])
        self.long_tails = tuple(x.name for x in first.covariates if weighted and has_long_tail(x))
        self.covariates = [self._covariate(index) for index in range(len(first.covariates))]
        self.outcome = self._outcome() if first.outcome.missing.any() else None
        self.auxiliaries: list[Variable] = []
        for index, scale in enumerate(_auxiliary_scales(first)):
            columns = [each.auxiliaries[index] for each in units]
            made = Unbounded(roster, columns, scale) if scale else Bounded(roster, columns)
            self.auxiliaries.append(made)

        self.clusters = None
        if first.clusters is not None:
            self.clusters = roster.join([np.asarray(each.clusters) for each in units])
        site = _site(first)
        self.site = None if site is None else self.covariates[site]
        every = np.arange(roster.spare + 1)
        self.groups = self.site.codes(every)[0] if self.site else self.clusters
        pairs = zip(
            (*self.covariates, *self.auxiliaries),
            (*first.covariates, *first.auxiliaries),
            strict=True,
        )
        self.of_the_cluster = [v for v, c in pairs if is_of_the_cluster(c, first.clusters)]

    def _covariate(self, index: int) -> Bounded:
        """A number predicts the others in each form that the analysis model gives it."""
        columns = [each.covariates[index] for each in self.units]
        forms = [[piece.lookup for piece in model.pieces_of(index)] for model in self.models]
        if columns[0].name in self.long_tails:
            forms = [[log_scale(column), *own] for column, own in zip(columns, forms, strict=True)]
            return Bounded(self.roster, columns, forms, analyzed_form=1)
        return Bounded(self.roster, columns, forms)

    def _outcome(self) -> Variable:
        columns = [_outcome_column(each) for each in self.units]
        if self.family.holds == "ordered levels" or level_count(columns[0]):
            return Bounded(self.roster, columns)
        return Unbounded(self.roster, columns, "log" if self.family.holds == "counts" else "plain")

    def of_outcome(self, part: str) -> np.ndarray:
        """Every unit's `offset`, `event` or `strata`, or 0 where the outcome has none."""
        if getattr(self.units[0].outcome, part) is None:
            return np.zeros(self.roster.spare + 1, dtype=np.int64)
        return self.roster.join([getattr(each.outcome, part) for each in self.units])

    def outcomes(self, units: Ints) -> Floats:
        """With the present imputations, as (chain or 1, *those of `units`)."""
        return (
            self.outcome.values(units) if self.outcome else self.of_outcome("values")[None, units]
        )

    def outcome_blocks(self) -> list[Block]:
        """The outcome as it predicts, with what predicts beside it."""
        fixed = []
        for family in (family_of(each.outcome) for each in self.units):
            itself = [] if self.outcome else family.features(family.outcome.values)
            rows = np.reshape([*itself, *family.companions()], (-1, len(family.outcome.values)))
            fixed.append(standardized(rows))
        blocks = (self.outcome, Fixed(self.roster.join(fixed)))
        return [block for block in blocks if block and block.width]

    def baseline_blocks(self) -> list[Block]:
        """The covariates that enter as columns, and the strata of a Cox model."""
        blocks: list[Block] = [each for each in self.covariates if each is not self.site]
        if (strata := self.of_outcome("strata")).any() and strata.max() < 5 * MANY_LEVELS:
            blocks.append(Fixed(np.eye(strata.max() + 1)[:, strata] / np.sqrt(2)))
        return blocks

    def terms(self) -> list[TermBlock]:
        """The analysis model's columns, but for the intercept."""
        columns = zip(*(model.columns for model in self.models), strict=True)
        return [TermBlock.of(each, [*self.covariates, self.arm]) for each in columns if each[0]]

    def products(self) -> list[TermBlock]:
        """The model's interactions among covariates, as within an arm, of standardized pieces."""
        each = (_products(*pair) for pair in zip(self.units, self.models, strict=True))
        return [TermBlock.of(products, self.covariates) for products in zip(*each, strict=True)]


def _products(units: Units, model: UnitModel) -> list[Product]:
    found = {}
    for column in model.columns:
        pieces = [piece for piece in column if piece.variable != ARM]
        if len(pieces) > 1:
            found[frozenset((p.variable, p.label) for p in pieces)] = pieces
    seen = {
        p.variable: observed_codes(units.covariates[p.variable]) for x in found.values() for p in x
    }
    return [
        tuple(replace(p, lookup=standardized(p.lookup[None], seen[p.variable])[0]) for p in pieces)
        for pieces in found.values()
    ]
