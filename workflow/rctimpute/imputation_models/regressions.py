"""The regression that suits a variable, and the choice among its candidates."""

import numpy as np

from rctimpute.counts import Floats, Ints
from rctimpute.imputation_models.conditional import Plan, Regression
from rctimpute.imputation_models.local_residuals import Linear, LogLinear
from rctimpute.imputation_models.multinomial import Multinomial
from rctimpute.imputation_models.predictors import Predictors


def regression(predictors: Predictors, plan: Plan) -> Regression:
    variable = predictors.variables[plan.variable]
    if not variable.numeric:
        return Multinomial(predictors, plan)
    return (LogLinear if variable.log_linear else Linear)(predictors, plan)


def choose(codes: Ints, log_weights: Floats, rng: np.random.Generator) -> Ints:
    """The place of one candidate for each unit, with axes (chain, 1, unit)."""
    if codes.shape[1] == 1:
        return np.zeros(log_weights.shape, dtype=np.int64)
    ladder = np.exp(log_weights - log_weights.max(axis=1, keepdims=True)).cumsum(axis=1)
    spot = rng.random(ladder[:, :1].shape) * ladder[:, -1:]
    return (spot > ladder[:, :-1]).sum(axis=1, keepdims=True)
