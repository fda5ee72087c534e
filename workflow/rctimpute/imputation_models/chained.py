"""Imputation by chained regressions, under ICIN or MAR.

ICIN says that a covariate is independent of its own missingness, given the other covariates and
theirs. So its law given all of those can be learnt from the units that have it. Without the
indicators of missingness, the same sweep is the usual imputation under MAR.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from rctimpute.completed import Sampling
from rctimpute.counts import Bools, Floats, Ints, Strata
from rctimpute.errors import MethodError
from rctimpute.estimation.families import family_of
from rctimpute.estimation.logistic import expit
from rctimpute.imputation_models.conditional import Plan, Regression
from rctimpute.imputation_models.predictors import (
    Predictors,
    Variable,
    covariate_products,
    covariate_variables,
    outcome_variables,
)
from rctimpute.imputation_models.regressions import choose, regression
from rctimpute.imputation_models.weighting import Weighting
from rctimpute.units import Filled, UnitModel, Units

CANDIDATES = 15
FEWEST_TO_IDENTIFY = 10
"""With fewer units on one side of an indicator, its coefficient would be mostly noise."""
MOST_DRAWS = 100_000_000


@dataclass(frozen=True)
class Tilt:
    """A departure from ICIN: the log odds ratio of a covariate being missing, given all else."""

    covariate: int
    log_odds_ratio: Floats | float  # at each level, or per standard deviation of a number


@dataclass(frozen=True)
class Scheme:
    strata: Strata  # with "arm-outcome", the outcome is a predictor within each arm
    icin: bool
    tilt: Tilt | None = None
    prior_sd: float | None = None  # of the analysis model, if that is to weight the candidates


def start_at_random(variables: list[Variable], rng: np.random.Generator) -> None:
    for variable in variables:
        missing, known = variable.column.missing, variable.column.codes[~variable.column.missing]
        if not len(known):
            raise MethodError(f"{variable.column.name!r} is never observed. Leave it out.")
        if missing.any():
            variable.codes[:, missing] = rng.choice(known, (len(variable.codes), missing.sum()))


class Sampler:
    """The variables are the covariates, and where they are needed the outcome and its helpers."""

    def __init__(
        self, units: Units, model: UnitModel, scheme: Scheme, chains: int, rng: np.random.Generator
    ) -> None:
        self.units, self.model, self.scheme, self.rng = units, model, scheme, rng
        self.variables = covariate_variables(units.covariates, model, chains)
        self.outcome = len(self.variables)  # its place among the variables
        self.imputes_outcome = bool(units.outcome.missing.any())
        if self.imputes_outcome or scheme.strata == "arm-outcome":
            self.variables += outcome_variables(family_of(units.outcome), chains)
        self.auxiliaries = len(self.variables)
        if self.imputes_outcome:
            self.variables += [Variable.of(column, [], chains) for column in units.auxiliaries]
        start_at_random(self.variables, rng)

        self.unidentified: dict[tuple[str, str], None] = {}
        self.strata: list[Predictors] = []
        self.regressions: dict[int, list[Regression]] = {}
        self._plan()
        self.weighting = None
        if scheme.prior_sd and units.incomplete:
            self.weighting = Weighting(
                units, model, self.variables[: self.outcome], scheme.prior_sd
            )
        self.chances = np.zeros((chains, len(units)))

    def _plan(self) -> None:
        units, scheme, covariates = self.units, self.scheme, range(self.outcome)
        by_arm = range(self.outcome if scheme.strata == "none" else 0, len(self.variables))
        indicators = units.incomplete if scheme.icin else []
        if scheme.strata == "none" and units.incomplete:
            pooled = Predictors(
                self.variables[: self.outcome], np.ones(len(units), bool), indicators
            )
            self._add(pooled, covariates)
        if by_arm:
            # An imputed outcome must follow every term that the analysis will estimate.
            products = covariate_products(units.covariates, self.model) * self.imputes_outcome
            for members in (units.arm.codes == arm for arm in np.unique(units.arm.codes)):
                self._add(Predictors(self.variables, members, indicators, products), by_arm)

    def _add(self, stratum: Predictors, targets: range) -> None:
        self.strata.append(stratum)
        for target in targets:
            lacking = self.variables[target].column.missing[stratum.units]
            if not lacking.any():
                continue
            is_covariate = target < self.outcome
            blind = is_covariate and self.scheme.strata != "arm-outcome"
            used = [i for i in range(self.outcome if blind else len(self.variables)) if i != target]
            spans = {i: range(len(stratum.matrix))[stratum.columns[i]] for i in used}
            columns = [column for i in used for column in spans[i]]
            # What ties a covariate to the outcome is what the analysis then estimates.
            unshrunk = [c for i in used if i >= self.outcome or not is_covariate for c in spans[i]]
            if is_covariate:
                columns += self._identified_indicators(stratum, target, lacking)
            else:
                columns, unshrunk = [*columns, *stratum.products], [*unshrunk, *stratum.products]
            tilt = self.scheme.tilt
            log_odds_ratio = tilt.log_odds_ratio if tilt and tilt.covariate == target else 0.0
            plan = Plan(target, ~lacking, lacking, columns, unshrunk, log_odds_ratio)
            self.regressions.setdefault(target, []).append(regression(stratum, plan))

    def _identified_indicators(
        self, stratum: Predictors, target: int, lacking: Bools
    ) -> Iterator[int]:
        for other, column in stratum.indicators.items():
            if other == target:
                continue
            flagged = self.variables[other].column.missing[stratum.units]
            having, needing = (np.bincount(flagged[s], minlength=2) for s in (~lacking, lacking))
            rarer = having.argmin()
            if having[rarer] >= FEWEST_TO_IDENTIFY:
                yield column
            elif needing[rarer] and (not having[rarer] or needing[rarer] >= FEWEST_TO_IDENTIFY):
                names = (self.variables[index].column.name for index in (target, other))
                self.unidentified[next(names), next(names)] = None

    def outcomes(self) -> Floats | None:
        """Axes: (chain, unit)."""
        if not self.imputes_outcome:
            return None
        outcome = self.variables[self.outcome]
        assert outcome.column.values is not None
        return outcome.column.values[outcome.codes]

    def sweep(self) -> Floats | None:
        """Returns the analysis model's coefficients, if it weights."""
        coefficients = self.weighting.draw(self.outcomes(), self.rng) if self.weighting else None
        for index in sorted(self.regressions):
            for law in self.regressions[index]:
                self._redraw(index, law, self.weighting if index < self.outcome else None)
            for stratum in self.strata:
                if index < len(stratum.variables):
                    stratum.refresh(index)
        return coefficients

    def _redraw(self, index: int, law: Regression, weighting: Weighting | None) -> None:
        variable, units = self.variables[index], law.units
        codes, log_weights = law.candidates(CANDIDATES if weighting else 1, self.rng)
        if weighting:
            log_weights = log_weights + weighting.log_weights(index, units, codes)
        chosen = choose(codes, log_weights, self.rng)
        variable.codes[:, units] = np.take_along_axis(codes, chosen, axis=1)[:, 0]
        if weighting:
            weighting.accept(units, chosen)
        if index == self.outcome and not variable.numeric:
            second = expit(log_weights[:, -1] - log_weights[:, 0]) if codes.shape[1] > 1 else 1
            self.chances[:, units] = np.where(codes[:, -1] == 1, second, 1 - second)


def _summary(variable: Variable, drawn: Ints) -> Floats:
    column = variable.column
    if column.values is not None:
        return column.values[drawn].mean(axis=1)
    return (drawn == np.bincount(column.codes[~column.missing]).argmax()).mean(axis=1)


def run(
    sampler: Sampler, imputations: int, burn_in: int, thin: int, tick: Callable[[float], None]
) -> Filled:
    """`tick` is told the share of the sweeps that are done."""
    units, variables, chains = sampler.units, sampler.variables, len(sampler.chances)
    lacking = {index: variables[index].column.missing for index in sampler.regressions}
    if (draws := imputations * sum(rows.sum() for rows in lacking.values())) > MOST_DRAWS:
        raise MethodError(
            f"it would hold {draws:,} imputed values, and the limit is {MOST_DRAWS:,}. "
            "Ask for fewer imputations."
        )
    rounds = math.ceil(imputations / chains)
    kept = {i: np.empty((rounds, chains, rows.sum()), np.int32) for i, rows in lacking.items()}
    means: dict[int, list[Floats]] = {index: [] for index in lacking}
    trace, chances, sweeps = [], [], (burn_in + thin * rounds) * bool(lacking)
    for sweep in range(1, sweeps + 1):
        coefficients = sampler.sweep()
        tick(sweep / sweeps)
        if sweep <= burn_in:
            continue
        trace.append(coefficients)
        done, left = divmod(sweep - burn_in, thin)
        for index, rows in lacking.items():
            drawn = variables[index].codes[:, rows]
            means[index].append(_summary(variables[index], drawn))
            if not left:
                kept[index][done - 1] = drawn
        if not left:
            chances.append(sampler.chances[:, units.outcome.missing])

    merged = {i: each.reshape(rounds * chains, -1)[:imputations] for i, each in kept.items()}
    outcomes, prior_sd = None, sampler.scheme.prior_sd if sampler.weighting else None
    if sampler.imputes_outcome:
        outcomes = np.unique(units.outcome.values)[merged[sampler.outcome]]
    return Filled(
        units,
        sampler.model,
        {i: codes for i, codes in merged.items() if i < sampler.outcome},
        outcomes=outcomes,
        chances=np.vstack(chances)[:imputations] if sampler.imputes_outcome else None,
        auxiliaries={
            i: codes if column.values is None else column.values[codes]
            for i, column in enumerate(units.auxiliaries)
            if (codes := merged.get(i + sampler.auxiliaries)) is not None
        },
        trace=np.moveaxis(np.array(trace), -1, 0) if sampler.weighting else None,
        means={variables[i].column.name: np.array(each) for i, each in means.items()},
        unidentified=tuple(sampler.unidentified),
        sampling=Sampling(chains, burn_in, thin, prior_sd) if lacking else None,
    )
