"""What every regression of one variable on the others has in common."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field

import numpy as np

from rctimpute.counts import Bools, Floats, Ints
from rctimpute.errors import MethodError
from rctimpute.imputation_models.predictors import Predictors

PRIOR_SD = 2.5
_INTERCEPT_SD = 10.0
LEFT_OUT = 1e12  # A prior this precise holds a coefficient at 0, so regressions share one matrix.


@dataclass(frozen=True)
class Plan:
    """One regression. Units and columns are those of its `Predictors`."""

    variable: int
    fitted_to: Bools  # (unit)
    drawn_for: Bools  # (unit)
    columns: list[int]  # besides the intercept
    unshrunk: list[int] = field(default_factory=list)  # those that the analysis rests on
    tilt: Floats | float = 0.0  # the log odds ratio of being missing: by level, or per SD


class Regression(ABC):
    def __init__(self, predictors: Predictors, plan: Plan) -> None:
        self.matrix, self.plan = predictors.matrix, plan
        self.variable = predictors.variables[plan.variable]
        self.units = predictors.units[plan.drawn_for]
        self.places = np.flatnonzero(plan.drawn_for) - predictors.split
        self.known = self.variable.codes[0, predictors.units[plan.fitted_to]]
        if not len(self.known):
            raise MethodError(
                f"{self.variable.column.name!r} is never observed in one of the strata. "
                "Use a method with fewer strata, or leave the column out."
            )

    def precision(self, usual: float, unshrunk: float) -> Floats:
        """Of each coefficient's prior, from the variances of the two kinds."""
        precision = np.full(len(self.matrix), LEFT_OUT)
        precision[self.plan.columns] = 1 / usual
        precision[self.plan.unshrunk] = 1 / unshrunk
        precision[0] = _INTERCEPT_SD**-2
        return precision

    @abstractmethod
    def candidates(self, number: int, rng: np.random.Generator) -> tuple[Ints, Floats]:
        """Draw the parameters; then codes, and their log weights, as (chain, candidate, unit).

        `number` is a wish: a category offers all its levels.
        """
