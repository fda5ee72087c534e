"""Imputation by chained regressions, under ICIN or MAR.

ICIN says that a covariate is independent of its own missingness, given the other covariates and
theirs. So its law given all of those can be learnt from the units that have it. Without the
indicators of missingness, the same sweep is the usual imputation under MAR.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from rctimpute.counts import Bools, Floats, Strata
from rctimpute.estimation.logistic import expit
from rctimpute.imputation_models.conditional import Equation, Regression
from rctimpute.imputation_models.local_residuals import Linear, LogLinear
from rctimpute.imputation_models.logistic import Logistic
from rctimpute.imputation_models.ordered import Ordered
from rctimpute.imputation_models.posterior import choose
from rctimpute.imputation_models.predictors import ClusterMeans, Predictors
from rctimpute.imputation_models.trials import JoinedTrials
from rctimpute.imputation_models.variables import Block, Fixed, Variable
from rctimpute.imputation_models.weighting import Weighting

CANDIDATES = 10
FEWEST_TO_IDENTIFY = 10
"""With fewer units on one side of an indicator, its coefficient would be mostly noise."""
_SELDOM = 0.01  # A variable with fewer missing values than this does not slow the chains.
_OF_OUTCOME: dict[str, type[Regression]] = {
    "ordered levels": Ordered,
    "counts": LogLinear,
    "any numbers": Linear,
}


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


def regression(trials: JoinedTrials, predictors: Predictors, equation: Equation) -> Regression:
    """The regression that suits the variable."""
    is_outcome = equation.variable is trials.outcome
    if equation.variable.levels:
        return Logistic(predictors, equation, calibrated=is_outcome)
    return (_OF_OUTCOME[trials.family.holds] if is_outcome else Linear)(predictors, equation)


def redraw(
    law: Regression, rng: np.random.Generator, weighting: Weighting | None = None
) -> Floats | None:
    """Impute a variable afresh. Returns its candidates' own log weights, where they differ."""
    states, own = law.candidates(CANDIDATES if weighting else 1, rng)
    if weighting or own is not None:
        given = weighting.log_weights(law.variable, law.units, states) if weighting else 0.0
        weights = np.asarray(given if own is None else own + given)
        states = np.take_along_axis(states, choose(weights, rng)[None], axis=0)
    law.variable.state[:, law.units] = states[0]
    return own


class Sampler:
    """The covariates are imputed in turn, and then any missing outcomes and their auxiliaries."""

    def __init__(self, trials: JoinedTrials, scheme: Scheme, rng: np.random.Generator) -> None:
        self.trials, self.scheme, self.rng = trials, scheme, rng
        roster = trials.roster
        with_outcome = trials.outcome or scheme.strata == "arm-outcome" or trials.of_the_cluster
        self.later = [*trials.outcome_blocks(), *trials.auxiliaries] if with_outcome else []
        self.variables = [
            each for block in (*trials.covariates, *self.later) for each in block.sources
        ]
        for variable in self.variables:
            variable.start(rng)

        self.arm = trials.arm.codes(np.arange(roster.spare + 1))[0]
        self.baseline = trials.baseline_blocks()
        flagged = [each for each in trials.covariates if each.sources and scheme.icin]
        self.indicators = {each: Fixed(each.missing[None].astype(float)) for each in flagged}
        self.dropout = self._dropout() if trials.outcome else []
        # An imputed outcome must follow every term that the analysis will estimate.
        self.products = trials.products() if trials.outcome else []

        self.unidentified: list[dict[tuple[str, str], None]] = [{} for _ in trials.units]
        self.predictors: dict[str, Predictors] = {}
        self.donor: dict[Variable, np.ndarray] = {}
        self.laws = [self._law(variable) for variable in self.variables]
        self.weighting = None
        if scheme.prior_sd and any(each.sources for each in trials.covariates):
            self.weighting = Weighting(trials, scheme.prior_sd, rng)
        # A lone regression is fitted to observed values only, so its draws are independent.
        chained = self.weighting or len(self.laws) > 1
        self.slow = [law for law in self.laws if chained and law.variable.missing.mean() > _SELDOM]
        self.chances = np.zeros((roster.chains, roster.spare + 1))

    def _dropout(self) -> list[Block]:
        """Who lacks the outcome, as a predictor of the covariates, which may be why they left.

        It is centred in each arm, so that a pooled regression still gives the arms one mean.
        """
        assert self.trials.outcome
        roster, lost, arms = self.trials.roster, self.trials.outcome.missing, self.trials.arm.levels
        cell = roster.trial * arms + self.arm
        centred = lost - (np.bincount(cell[:-1], lost[:-1]) / np.bincount(cell[:-1]).clip(1))[cell]
        pooled = self.scheme.strata == "none"
        return [Fixed(centred * (np.eye(arms)[:, self.arm] if pooled else np.ones((1, 1))))]

    def _predictors(self, within: str) -> Predictors:
        """The matrix for each trial, for each arm, or of each trial's cluster means."""
        if within not in self.predictors:
            trials, roster = self.trials, self.trials.roster
            blocks = [*self.baseline, *self.indicators.values()]
            blocks += self.dropout if (within == "trial") == (self.scheme.strata == "none") else []
            if within == "trial":
                made = Predictors(roster, roster.trial, blocks, trials.groups)
            elif within == "arm":
                stratum = roster.trial * trials.arm.levels + self.arm
                blocks += [*self.later, *self.products]
                made = Predictors(roster, stratum, blocks, trials.groups)
            else:
                blocks = [*self.baseline, trials.arm, *self.later]
                made = ClusterMeans(roster, self._clusters(), blocks)
            self.predictors[within] = made
        return self.predictors[within]

    def _clusters(self) -> np.ndarray:
        """Each unit's cluster, numbered through all trials, with the spare unit in the last."""
        clusters, roster = self.trials.clusters, self.trials.roster
        assert clusters is not None
        keys = (roster.trial * (clusters.max() + 1) + clusters)[:-1]
        return np.unique(np.append(keys, keys.max() + 1), return_inverse=True)[1]

    def _law(self, variable: Variable) -> Regression:
        trials, scheme = self.trials, self.scheme
        is_covariate, lacking = variable in trials.covariates, variable.missing
        sees_outcome = not is_covariate or scheme.strata == "arm-outcome"
        by_arm: list[Block] = []
        if variable in trials.of_the_cluster:
            # Its few values are fitted in one regression, where the outcome is a predictor: as a
            # weight, a cluster's own effect would hold its value where it is.
            lacking = self._share_within_clusters(variable)
            sees_outcome = sees_outcome or bool(scheme.prior_sd)
            by_arm = [trials.arm] if sees_outcome or scheme.strata == "arm" else []
            predictors = self._predictors("cluster")
        else:
            pooled = is_covariate and scheme.strata == "none"
            predictors = self._predictors("trial" if pooled else "arm")

        # What ties a variable to the outcome is what the analysis then estimates.
        unshrunk = [*by_arm, *(self.later if sees_outcome else [])]
        if not is_covariate:
            unshrunk += [*self.baseline, *self.products]
        used = [*self.baseline, *unshrunk, *(self.dropout if is_covariate else [])]
        columns = predictors.spanned_by([block for block in used if block is not variable])
        columns = np.tile(columns, (len(predictors.units), 1))
        for column, identified in self._identified_indicators(predictors, variable, is_covariate):
            columns[:, column] = identified[:, None]
        tilted = scheme.tilt and trials.covariates[scheme.tilt.covariate] is variable
        tilt = scheme.tilt.log_odds_ratio if scheme.tilt and tilted else 0.0
        equation = Equation(
            variable, ~lacking, lacking, columns, predictors.spanned_by(unshrunk), tilt
        )
        return regression(trials, predictors, equation)

    def _share_within_clusters(self, variable: Variable) -> Bools:
        """Give each cluster one value. Returns the units of those that have no observed one."""
        clusters = self._clusters()
        by_preference = np.lexsort((variable.missing, clusters))
        first = by_preference[np.unique(clusters[by_preference], return_index=True)[1]]
        self.donor[variable] = first[clusters]
        variable.state = variable.state[:, self.donor[variable]]
        for predictors in self.predictors.values():
            predictors.refresh(variable)
        return variable.missing[self.donor[variable]]

    def _identified_indicators(
        self, predictors: Predictors, variable: Variable, is_covariate: bool
    ) -> Iterator[tuple[slice, Bools]]:
        """The other covariates' indicators, and the strata with enough units to tell their part."""
        units, real = predictors.units, predictors.real
        lacking = variable.missing[units]
        for other, block in self.indicators.items():
            if other is variable or block not in predictors.columns:
                continue
            flagged = other.missing[units]
            having, needing = (
                np.array([(own & side).sum(axis=1) for side in (~flagged, flagged)])
                for own in (real & ~lacking, lacking)
            )
            fewest, needed = having.min(axis=0), np.choose(having.argmin(axis=0), needing)
            yield predictors.columns[block], fewest >= FEWEST_TO_IDENTIFY
            matters = (needed > 0) & ((fewest == 0) | (needed >= FEWEST_TO_IDENTIFY))
            for stratum in np.flatnonzero(is_covariate & matters & (fewest < FEWEST_TO_IDENTIFY)):
                trial = self.trials.roster.trial[units[stratum].min()]
                self.unidentified[trial][variable.name, other.name] = None

    def sweep(self, in_full: bool) -> None:
        """Impute afresh every variable, or unless `in_full` only those that slow the chains."""
        if self.weighting:
            self.weighting.draw(self.rng)
        for law in self.laws if in_full else self.slow:
            variable = law.variable
            weighting = self.weighting if variable in self.trials.covariates else None
            log_odds = redraw(law, self.rng, None if variable in self.donor else weighting)
            if variable in self.donor:
                variable.state = variable.state[:, self.donor[variable]]
            following: Sequence[Predictors | Weighting] = [
                *self.predictors.values(),
                *filter(None, [weighting]),
            ]
            for each in following:
                each.refresh(variable)
            if variable is self.trials.outcome and isinstance(law, Logistic):
                assert log_odds is not None
                second = expit(log_odds[-1] - log_odds[0])
                self.chances[:, law.units] = np.where(law.levels[-1] == 1, second, 1 - second)
