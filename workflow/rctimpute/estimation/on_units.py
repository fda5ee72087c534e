"""From completed units to estimates and intervals, for every family of outcome."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from rctimpute.counts import Floats, Ints
from rctimpute.estimation import sandwich
from rctimpute.estimation.families import family_of
from rctimpute.estimation.families.base import Canonical, Family
from rctimpute.estimation.intervals import (
    Estimates,
    Inference,
    normal_p_value,
    normal_quantile,
    single_intervals,
    with_intervals,
)
from rctimpute.estimation.marginal import marginal_effects
from rctimpute.estimation.newton import Curvature, Objective, apply, maximize
from rctimpute.estimation.pooling import pool
from rctimpute.estimation.profile_limits import likelihood_ratios, profile_limits
from rctimpute.estimation.stacked import Stacked, steady_first
from rctimpute.units import ARM, Filled, evaluate

BATCH_ELEMENTS = 1_000_000


@dataclass(frozen=True)
class _Batch:
    """Some of the completed data sets."""

    codes: list[Ints]  # of the units that move, by variable: (imputation or 1, unit)
    design: Stacked
    family: Family


class _DataSets:
    """A method's data sets, with the design centred and scaled so that fits are well posed."""

    def __init__(self, filled: Filled) -> None:
        self.filled, self.model = filled, filled.model
        order, self.split = steady_first(~filled.units.complete_cases)
        # Both orders keep the incomplete units in sequence, so only the outcomes' draws move.
        self.units, self.order = filled.units.take(order), order
        self.family = family_of(self.units.outcome)
        self.steady_codes = [column.codes[: self.split] for column in self.units.variables]
        steady = evaluate(self.model.columns, self.steady_codes)
        first = np.hstack([steady, evaluate(self.model.columns, self._codes(slice(1)))[0]])
        varies = np.array([bool(column) for column in self.model.columns])
        self.centre = (first.mean(axis=1) * varies)[:, None]
        spread = np.abs(first - self.centre).max(axis=1, keepdims=True)
        self.spread = np.where(spread > 1e-12 * np.abs(self.centre), spread, 1)
        self.steady = (steady - self.centre) / self.spread
        # The model's coefficients, as contrasts of the fitted ones.
        undo = np.diag(1 / self.spread[:, 0]) - np.outer(~varies, self.centre / self.spread)
        self.contrasts = undo[: len(self.model.terms)]
        self.batch_size = max(1, BATCH_ELEMENTS // first.size)

    def _codes(self, imputations: slice) -> list[Ints]:
        codes = [column.codes[None, self.split :] for column in self.units.variables]
        for variable, drawn in self.filled.draws.items():
            missing = codes[variable][0] < 0
            codes[variable] = np.repeat(codes[variable], len(drawn[imputations]), axis=0)
            codes[variable][:, missing] = drawn[imputations]
        return codes

    def _scaled(self, codes: list[Ints]) -> Floats:
        return (evaluate(self.model.columns, codes) - self.centre) / self.spread

    def batches(self) -> Iterator[_Batch]:
        total, outcomes = self.filled.imputations, self.filled.outcomes
        for first in range(0, total, self.batch_size):
            chosen, size = (
                slice(first, first + self.batch_size),
                min(self.batch_size, total - first),
            )
            codes, family = self._codes(chosen), self.family
            if outcomes is not None:
                values = np.tile(self.filled.units.outcome.values, (size, 1))
                values[:, self.filled.units.outcome.missing] = outcomes[chosen]
                family = family.completed(values[:, self.order])
            moving = self._scaled(codes)
            moving = np.broadcast_to(moving, (size, *moving.shape[1:]))
            yield _Batch(codes, Stacked(self.steady, moving), family)

    def in_arm(self, batch: _Batch, arm: int) -> Stacked:
        """The design if everybody had been given this arm."""
        steady, moving = (
            self._scaled([*codes[:ARM], np.full(codes[ARM].shape, arm)])
            for codes in (self.steady_codes, batch.codes)
        )
        return Stacked(steady, np.broadcast_to(moving, batch.design.moving.shape))

    def membership(self, batch: _Batch) -> list[Floats]:
        size = len(batch.design.moving)
        parts = (
            [np.broadcast_to(m, (size, codes[ARM].shape[-1])) for m in self.model.membership(codes)]
            for codes in (self.steady_codes, batch.codes)
        )
        return [np.hstack(pair) * 1.0 for pair in zip(*parts, strict=True)]


def _objective(batch: _Batch, firth: bool) -> Objective:
    family = batch.family
    penalize = firth and isinstance(family, Canonical)
    return partial(family.penalized if penalize else family.derivatives, batch.design)  # type: ignore[attr-defined]


def estimate(filled: Filled, inference: Inference) -> Estimates:
    """Fit the model to every imputation, and pool. Arrays have axes (quantity, 1)."""
    sets = _DataSets(filled)
    start, fits = sets.family.start(len(sets.steady)), []
    for batch in sets.batches():
        objective = _objective(batch, inference.firth)
        theta, (_, _, information), converged = maximize(
            objective, np.tile(start, (len(batch.design.moving), 1))
        )
        if inference.firth:
            information = batch.family.derivatives(batch.design, theta)[2]
        curvature = Curvature.of(information)
        found = _quantities(sets, batch, theta, curvature, inference)
        fits.append(np.where(converged[:, None] & np.isfinite(found[0]), found, np.nan))
        if converged[0] and curvature.rank[0] == len(start):
            start = theta[0]
    values, variances, df = np.concatenate(fits, axis=1)[..., None]

    if len(values) > 1:
        residual_df = max(len(filled.units) - len(sets.steady), 1)
        complete_df = np.nan_to_num(df, nan=np.nan, posinf=residual_df).mean(axis=0)
        # Few clusters limit the degrees of freedom, whichever rule was asked for.
        limited = inference.degrees_of_freedom == "barnard-rubin" or sets.units.clusters is not None
        pooled = pool(values, variances, complete_df if limited else None)
        return with_intervals(pooled, inference.confidence)

    result = single_intervals(values[0], np.sqrt(variances[0]), df[0], inference.confidence)
    if inference.interval == "profile":
        _profile(
            result, sets, objective, theta[0], curvature, normal_quantile(inference.confidence)
        )
    return result


def _quantities(
    sets: _DataSets, batch: _Batch, theta: Floats, curvature: Curvature, inference: Inference
) -> Floats:
    """Estimates, variances and degrees of freedom, each with axes (imputation, quantity)."""
    family, design, terms = batch.family, batch.design, len(sets.contrasts)
    beta, units = theta[:, : len(design)], len(sets.units)
    contrasts = np.broadcast_to(sets.contrasts, (len(theta), *sets.contrasts.shape))
    values = apply(contrasts, beta) * family.scale
    contrasts, direct = contrasts * family.scale, np.zeros((1, terms, units))
    if sets.model.groups:
        assert isinstance(family, Canonical)
        arms = [sets.in_arm(batch, arm) for arm in range(sets.units.arm.size)]
        effects, gradients, own = marginal_effects(family, arms, sets.membership(batch), beta)
        values, contrasts = np.hstack([values, effects]), np.hstack([contrasts, gradients])
        direct = np.hstack([np.zeros((len(theta), terms, units)), own])

    root = curvature.root[:, : len(design)]
    whitened = contrasts @ root
    dispersion = family.dispersion(design.times(beta), curvature.rank)
    variances = (whitened**2).sum(axis=-1) * dispersion[:, None] + (direct**2).sum(axis=-1)
    df = np.full(values.shape, np.inf)
    if family.estimates_dispersion:
        df[:] = np.where(units > curvature.rank, units - curvature.rank, np.nan)[:, None]

    robust, clusters = inference.se == "robust", sets.units.clusters
    # A marginal effect does not lean on the model, except that a penalized fit needs its variance.
    first_robust = 0 if robust else values.shape[1] if inference.firth else terms
    if first_robust < values.shape[1]:
        scores, weights = family.scores(design, theta)
        rows = root.swapaxes(1, 2) @ _working_rows(design, weights, family.intercept)
        if clusters is not None:
            scores = curvature.root.swapaxes(1, 2) @ scores
            variances, df = sandwich.by_cluster(whitened, scores, direct, rows, clusters)
        else:
            corrected = isinstance(family, Canonical) and (robust or family.robust)
            influence = (whitened @ curvature.root.swapaxes(1, 2)) @ scores
            found = sandwich.by_unit(influence, direct, rows if corrected else None)
            variances[:, first_robust:] = found[:, first_robust:]
    known = curvature.determines(contrasts) & ~np.isnan(df)
    return np.array([np.where(known, values, np.nan), variances, df])


def _working_rows(design: Stacked, weights: Floats, has_intercept: bool) -> Floats:
    """The rows of the weighted least-squares problem that is locally the same as the fit."""
    rows = design.dense()
    if not has_intercept:
        totals = np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)
        rows -= (design.transposed_times(weights) / totals)[..., None]
    rows *= np.sqrt(weights)[:, None]
    return rows


def _profile(
    result: Estimates,
    sets: _DataSets,
    objective: Objective,
    theta: Floats,
    curvature: Curvature,
    z: float,
) -> None:
    """Put profile limits, and the tests that agree with them, in place of Wald's."""
    contrasts = np.pad(sets.contrasts, ((0, 0), (0, len(theta) - len(sets.steady))))
    known = np.flatnonzero(np.isfinite(result.estimate[: len(contrasts), 0]))
    for first in range(0, len(known), sets.batch_size):
        terms = known[first : first + sets.batch_size]
        problem = (objective, theta, curvature, contrasts[terms])
        result.ci_low[terms, 0] = profile_limits(*problem, -z)
        result.ci_high[terms, 0] = profile_limits(*problem, z)
        result.p_value[terms, 0] = normal_p_value(np.sqrt(likelihood_ratios(*problem)))
