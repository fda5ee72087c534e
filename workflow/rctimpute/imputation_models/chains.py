"""Running a sampler's chains, and keeping their imputations."""

import math
from collections.abc import Callable

import numpy as np

from rctimpute.completed import Sampling
from rctimpute.counts import Floats, Ints
from rctimpute.errors import MethodError
from rctimpute.imputation_models.chained import Sampler
from rctimpute.imputation_models.variables import Bounded, Variable
from rctimpute.units import Filled

MOST_DRAWS = 100_000_000


def run(
    sampler: Sampler, imputations: int, burn_in: int, thin: int, tick: Callable[[float], None]
) -> list[Filled]:
    """Each trial's completed data. `tick` is told the share of the sweeps that are done.

    The chains' traces are kept only for a single trial, since nobody reads a simulated one's.
    """
    trials, roster = sampler.trials, sampler.trials.roster
    lacking = {variable: np.flatnonzero(variable.missing) for variable in sampler.variables}
    if (draws := imputations * sum(map(len, lacking.values()))) > MOST_DRAWS * roster.trials:
        raise MethodError(
            f"it would hold {draws:,} imputed values, and the limit is {MOST_DRAWS:,}. "
            "Ask for fewer imputations."
        )
    kept: dict[Variable, list[np.ndarray]] = {variable: [] for variable in lacking}
    summaries = {v: _summary(v, units) for v, units in lacking.items() if roster.trials == 1}
    means: dict[str, list[Floats]] = {variable.name: [] for variable in summaries}
    trace, chances = [], []
    sweeps = (burn_in + thin * math.ceil(imputations / roster.chains)) * bool(lacking)
    for sweep in range(1, sweeps + 1):
        in_full = (sweep - burn_in) % thin == 0
        sampler.sweep(in_full)
        tick(sweep / sweeps)
        if sweep <= burn_in:
            continue
        for variable, summary in summaries.items():
            means[variable.name].append(summary())
        if sampler.weighting and summaries:
            trace.append(sampler.weighting.coefficients()[:, 0])
        if in_full:
            for variable, units in lacking.items():
                if isinstance(variable, Bounded) and variable in trials.covariates:
                    kept[variable].append(variable.codes(units).astype(np.int32))
                else:
                    kept[variable].append(variable.values(units))
            if trials.outcome:
                chances.append(sampler.chances[:, lacking[trials.outcome]])

    def by_trial(rounds: list[np.ndarray], variable: Variable) -> list[np.ndarray]:
        edges = np.searchsorted(lacking[variable], roster.edges[1:-1])
        return np.split(np.vstack(rounds)[:imputations], edges, axis=1)

    drawn = {variable: by_trial(kept.pop(variable), variable) for variable in lacking}
    odds = by_trial(chances, trials.outcome) if trials.outcome else None
    prior_sd = sampler.scheme.prior_sd if sampler.weighting else None
    clustered = trials.clusters is not None
    sampling = Sampling(roster.chains, burn_in, thin, prior_sd, clustered, trials.long_tails)
    return [
        Filled(
            units,
            model,
            {i: drawn[each][trial] for i, each in enumerate(trials.covariates) if each in drawn},
            outcomes=drawn[trials.outcome][trial] if trials.outcome else None,
            chances=odds[trial] if odds else None,
            auxiliaries={
                i: drawn[each][trial] for i, each in enumerate(trials.auxiliaries) if each in drawn
            },
            trace=np.moveaxis(np.array(trace), -1, 0) if trace else None,
            means={name: np.array(each) for name, each in means.items()},
            unidentified=tuple(sampler.unidentified[trial]),
            sampling=sampling if lacking else None,
        )
        for trial, (units, model) in enumerate(zip(trials.units, trials.models, strict=True))
    ]


def _summary(variable: Variable, units: Ints) -> Callable[[], Floats]:
    """Each chain's mean imputed value, or for a category the share of its commonest level."""
    if not (isinstance(variable, Bounded) and variable.is_category):
        return lambda: variable.values(units).mean(axis=1)
    commonest = np.bincount(variable.state[0, :-1][~variable.missing[:-1]]).argmax()
    return lambda: (variable.state[:, units] == commonest).mean(axis=1)
