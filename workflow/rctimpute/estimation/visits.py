"""The block of outcomes at several visits, once a method has completed the block of covariates."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from rctimpute.counts import Floats
from rctimpute.errors import MethodError, plural
from rctimpute.estimation import on_units
from rctimpute.estimation.dropout import ASSUMPTIONS, Dropout, Jackknife, Repeated, batch_size
from rctimpute.estimation.intervals import Estimates, Inference, single_intervals, with_intervals
from rctimpute.estimation.pooling import pool
from rctimpute.units import ARM, Filled, Outcome, evaluate

MOST_DRAWS = 20_000_000
_MOST_WORK = 10_000  # visits times coefficients, whose square sets Kenward and Roger's memory


class OutcomeBlock:
    """Estimates at each visit under any assumption on dropout. Each fit is made once."""

    def __init__(self, filled: Filled, imputations: int, rng: np.random.Generator) -> None:
        """`filled` has the covariates' draws. With 1 for `imputations`, no outcome is drawn."""
        assert filled.units.visits
        self.filled, self.sets, self.visits = filled, imputations, filled.units.visits
        # Whatever a sampler has drawn, so that restrictions share the outcomes' random numbers.
        self._rng = rng.spawn(1)[0]
        columns, visits = len(filled.model.columns), len(self.visits.labels)
        self._crossed = ~np.isin(np.arange(columns), filled.model.shared)
        coefficients = int(np.where(self._crossed, visits, 1).sum())
        if visits * coefficients > _MOST_WORK:
            raise MethodError(
                f"the model has {coefficients:,} coefficients, and the limit with {visits} visits "
                f"is {_MOST_WORK // visits:,}. Name the visit in the model, and cross only some "
                "terms with it, as in 'y ~ visit * (arm + baseline) + site'."
            )
        # Fits are well posed on a design and outcomes that are centred and scaled.
        first, varies = self._design(slice(1))[0], np.arange(columns) > 0
        self._centre = first.mean(axis=0) * varies
        spread = np.abs(first - self._centre).max(axis=0)
        self._spread = np.where(spread > 1e-12 * np.abs(self._centre), spread, 1)
        self._level, self._scale = np.nanmean(self.visits.values), np.nanstd(self.visits.values)
        undo = np.diag(1 / self._spread) - np.outer(~varies, self._centre / self._spread)
        self._contrasts = undo[: len(filled.model.terms)]
        patterns = len(np.unique(self.visits.seen, axis=1).T)
        self._batch = batch_size(
            len(first) * (columns + len(ASSUMPTIONS) * visits) // 4,
            patterns * (columns + visits) ** 2,
            coefficients**2,
        )
        self._fit = lru_cache(1)(self._fit_from)
        self._by_likelihood = lru_cache(1)(self._kenward_roger)
        self._known = self._fit(0).reml.determines(self._contrasts)[0]  # (visit, quantity)

    def _design(self, sets: slice, arm: int | None = None) -> Floats:
        """Axes: (set, unit, column). With `arm`, it is as if everybody had been given that."""
        units, size = self.filled.units, len(range(self.sets)[sets])
        codes = [np.tile(column.codes, (size, 1)) for column in units.variables]
        for variable, drawn in self.filled.draws.items():
            codes[variable][:, units.covariates[variable].missing] = drawn[sets]
        if arm is not None:
            codes[ARM][:] = arm
        return evaluate(self.filled.model.columns, codes).swapaxes(1, 2)

    def _scaled(self, first: int, arm: int | None = None) -> Floats:
        return (self._design(slice(first, first + self._batch), arm) - self._centre) / self._spread

    def _fit_from(self, first: int) -> Repeated:
        y = (self.visits.values.T - self._level) / self._scale
        design, control = self._scaled(first), self._scaled(first, arm=0)
        return Repeated(design, control, self._crossed, y, self.visits.labels)

    def _fits(self) -> Iterator[tuple[int, Repeated]]:
        return ((first, self._fit(first)) for first in range(0, self.sets, self._batch))

    def route(self, dropout: Dropout) -> str:
        """Whether estimates come from `draws`, the MMRM's `likelihood`, or the `jackknife`."""
        if self.sets > 1 and dropout.variance == "anchored":
            return "draws"
        return "likelihood" if dropout == Dropout() else "jackknife"

    def estimate(self, inference: Inference, dropout: Dropout, visit: int) -> Estimates:
        """Arrays have axes (quantity, 1). The errors of the MMRM are Kenward and Roger's, unless
        `inference` asks for those of the model."""
        self._check(dropout)
        if (route := self.route(dropout)) == "draws":
            pooled = on_units.estimate(self.at_visit(dropout, visit), inference)
            # Draws would make up a coefficient that no outcome at this visit speaks to.
            known = self._known[visit, :, None]
            return Estimates(*(np.where(known, each, np.nan) for each in vars(pooled).values()))
        if route == "likelihood":
            found = self._by_likelihood(inference.se != "model")
            values, variances, df = (each[:, visit, :, None] for each in found)
        else:
            shifts = tuple(np.divide(dropout.shifts, self._scale))
            values, variances = self._jackknife.estimate(replace(dropout, shifts=shifts))
            values, variances = values[:, visit, :, None], variances[None, visit, :, None]
            df = np.full(variances.shape, self._residual_df(visit))
        values, variances = values * self._scale, variances * self._scale**2
        values[:, 0] += self._level
        variances = np.where(np.isnan(values), np.nan, variances)
        if len(values) == 1:
            return single_intervals(values[0], np.sqrt(variances[0]), df[0], inference.confidence)
        limit = df[0] if inference.degrees_of_freedom == "barnard-rubin" else None
        return with_intervals(pool(values, variances, limit), inference.confidence)

    def _check(self, dropout: Dropout) -> None:
        never = int((~self.visits.seen.any(axis=0)).sum())
        if dropout.assumption == "lmcf" and never:
            raise MethodError(
                f"{plural(never, 'participant')} had no visit, and so no mean to carry forward. "
                "Use another assumption on dropout."
            )

    def _residual_df(self, visit: int) -> float:
        seen = self._scaled(0)[0, self.visits.seen[visit]]
        return max(len(seen) - np.linalg.matrix_rank(seen.T @ seen, hermitian=True), 1)

    def _kenward_roger(self, adjusted: bool) -> Floats:
        fit = self._fit(0)
        found = fit.reml.kenward_roger(fit.point, self._contrasts, adjusted)
        return np.where(self._known, found, np.nan)

    @cached_property
    def _jackknife(self) -> Jackknife:
        arm = self.filled.units.arm
        arms, turn = (
            arm.codes[:, None] == np.arange(arm.size),
            np.arange(len(arm.codes)) % self.sets,
        )
        batches = [
            fit.jackknife(
                arms, self._contrasts, np.flatnonzero(turn // self._batch * self._batch == first)
            )
            for first, fit in self._fits()
        ]
        return Jackknife(*map(np.concatenate, zip(*batches, strict=True)))

    @cached_property
    def _drawn(self) -> Floats:
        """Axes: (set, assumption, missing outcome), by visit and then by unit."""
        missing = ~self.visits.seen
        if (draws := self.sets * missing.sum()) > MOST_DRAWS:
            raise MethodError(
                f"it would hold {draws:,} imputed outcomes, and the limit is {MOST_DRAWS:,}. "
                "Ask for fewer imputations."
            )
        drawn = np.empty((self.sets, len(ASSUMPTIONS), missing.sum()))
        for first, fit in self._fits():
            parts = fit.draw(self._rng).transpose(0, 2, 3, 1)
            drawn[first : first + self._batch] = parts[..., missing]
        return drawn

    def at_visit(self, dropout: Dropout, visit: int) -> Filled:
        """The imputed data sets, with one visit's outcome as theirs."""
        self._check(dropout)
        units = self.filled.units
        where, who = np.nonzero(~self.visits.seen)
        drawn = dropout.weights[: len(ASSUMPTIONS)] @ self._drawn[..., where == visit]
        drawn = self._level + self._scale * drawn
        if dropout.shifts:
            drawn += np.array(dropout.shifts)[units.arm.codes[who[where == visit]]]
        outcome = Outcome(units.outcome.family, self.visits.values[visit])
        return replace(self.filled, units=replace(units, outcome=outcome), outcomes=drawn)

    def means(self) -> Floats:
        """The MMRM's mean if everybody had been given each arm and stayed: (arm, visit)."""
        arms = range(self.filled.units.arm.size)
        by_set = [
            np.stack([self._scaled(first, arm).mean(axis=1) for arm in arms], axis=1)
            @ fit.reml.by_visit(fit.point.coefficients)
            for first, fit in self._fits()
        ]
        return self._level + self._scale * np.concatenate(by_set).mean(axis=0)
