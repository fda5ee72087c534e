"""MI-RY: multiple imputation that uses the outcome and still respects randomization."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated

import numpy as np

from rctimpute.completed import Completed, Sampling, from_draws
from rctimpute.counts import Counts, Floats, Ints, Pattern, Strata, missing_axes
from rctimpute.estimation.linear import CellDesign, draw_normal
from rctimpute.imputation_models.restrictions import ByPattern
from rctimpute.imputation_models.saturated import draw_extrapolations
from rctimpute.methods.polya_gamma import polya_gamma
from rctimpute.methods.task import Task
from rctimpute.sampling import split


def impute(
    task: Task,
    strata: Strata,
    prior_sd: Annotated[float, 0] = 10.0,
    burn_in: Annotated[int, -1] = 50,
    thin: Annotated[int, 0] = 5,
    chains: Annotated[int, 0] = 1,
) -> Completed:
    """Data augmentation (Tanner & Wong 1987; Polson, Scott & Windle 2013).

    A sweep draws θ given the observed covariates, completions in proportion to the extrapolation
    times the outcome's likelihood, and the coefficients given the completed data.
    """
    rng, terms = task.rng, len(task.model.terms)
    counts = Counts({d: np.tile(n, chains) for d, n in task.counts.by_pattern.items()})
    design = CellDesign(task.model.design.reshape(-1, terms, 1))
    sweeps = burn_in + thin * math.ceil(task.imputations / chains)
    beta = _dispersed_start(counts, terms, rng)
    kept: dict[Pattern, list[Ints]] = {d: [] for d in counts.patterns[1:]}
    trace = []
    for sweep, extrapolation in enumerate(_each_draw(task, counts, strata, sweeps), start=1):
        predictor = design.times(beta)
        drawn = _draw_completions(counts, extrapolation, predictor, rng)
        completed = sum(drawn.values(), counts.complete_cases).reshape(-1, 2, counts.replications)
        beta = _draw_coefficients(design, completed, predictor, prior_sd, rng)
        if sweep > burn_in:
            trace.append(beta)
            if (sweep - burn_in) % thin == 0:
                for pattern, completions in drawn.items():
                    kept[pattern].append(completions)

    def merge_chains(draws: list[Ints]) -> Ints:
        merged = np.stack(draws, axis=-2).reshape(
            *draws[0].shape[:-1], -1, task.counts.replications
        )
        return merged[..., : task.imputations, :]

    result = from_draws(
        {d: merge_chains(kept.pop(d)) for d in list(kept)},
        task.counts,
        task.model,
        trace=np.stack(trace, axis=1).reshape(terms, len(trace), chains, -1),
    )
    return replace(result, sampling=Sampling(chains, burn_in, thin, prior_sd))


def _each_draw(task: Task, counts: Counts, strata: Strata, sweeps: int) -> Iterator[ByPattern]:
    """θ does not depend on the rest of the chain, so it is drawn in batches."""
    for size, batch in draw_extrapolations(counts, strata, task.restriction, sweeps, task.rng):
        for draw in range(size):
            yield {d: probabilities[..., draw, :] for d, probabilities in batch.items()}


def _dispersed_start(counts: Counts, terms: int, rng: np.random.Generator) -> Floats:
    """Around the model with an intercept alone: the chain is slow to reach a rare outcome."""
    by_outcome = sum(n.reshape(-1, 2, n.shape[-1]).sum(axis=0) for n in counts.by_pattern.values())
    non_events, events = np.asarray(by_outcome) + 0.5
    beta = rng.normal(scale=0.25, size=(terms, counts.replications))
    beta[0] += np.log(events / non_events)
    return beta


def _draw_completions(
    counts: Counts, extrapolation: ByPattern, predictor: Floats, rng: np.random.Generator
) -> dict[Pattern, Ints]:
    odds = np.exp(predictor.clip(-300, 300)).reshape(*counts.levels, 2, 1, -1)
    likelihood = np.concatenate([np.ones_like(odds), odds], axis=-2) / (1 + odds)
    drawn = {}
    for pattern, probabilities in extrapolation.items():
        axes = missing_axes(pattern)
        weights = probabilities * likelihood
        weights /= weights.sum(axis=axes, keepdims=True)
        drawn[pattern] = split(counts.by_pattern[pattern], weights, axes, rng)
    return drawn


def _draw_coefficients(
    design: CellDesign,
    completed: Ints,
    predictor: Floats,
    prior_sd: float,
    rng: np.random.Generator,
) -> Floats:
    """`completed` has axes (cell, outcome, replication)."""
    size = (completed[:, 0] + completed[:, 1]).astype(np.float64)
    omega = polya_gamma(size, predictor, rng)
    target = design.transposed_times(completed[:, 1] - size / 2)
    noise = rng.standard_normal(target.shape)
    return draw_normal(design.crossproduct(omega), target, prior_sd**-2, noise)
