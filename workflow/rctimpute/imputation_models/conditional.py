"""What every regression of one variable on the others has in common."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from rctimpute.counts import Bools, Floats
from rctimpute.errors import MethodError
from rctimpute.imputation_models.predictors import Predictors, at, slots_where
from rctimpute.imputation_models.variables import Variable

PRIOR_SD = 2.5
_INTERCEPT_SD = 10.0
_LEFT_OUT = 1e14  # A prior this precise holds a coefficient at 0, so regressions share one matrix.


@dataclass(frozen=True)
class Equation:
    """One variable's regression, in every stratum of its `Predictors`."""

    variable: Variable
    fitted_to: Bools  # (unit)
    drawn_for: Bools  # (unit)
    columns: Bools  # (stratum or 1, column): the predictors besides the intercept
    unshrunk: Bools  # (column): those that the analysis rests on
    tilt: Floats | float = 0.0  # the log odds ratio of being missing: by level, or per SD


class Regression(ABC):
    def __init__(self, predictors: Predictors, equation: Equation) -> None:
        self.predictors, self.equation, self.variable = predictors, equation, equation.variable
        self.design = predictors.design
        self.fitted = equation.fitted_to[predictors.units] & predictors.real  # (stratum, slot)
        wanted = equation.drawn_for[predictors.units] & predictors.real
        if (wanted.any(axis=1) & ~self.fitted.any(axis=1)).any():
            raise MethodError(
                f"{self.variable.name!r} is never observed in one of the arms, where it is "
                "imputed by arm. Check the data. For a covariate, MI-RY pools the arms."
            )
        self.places = slots_where(wanted)
        self.units = at(predictors.units, self.places)  # (stratum, unit to be drawn)
        self.count = np.maximum(self.fitted.sum(axis=1, keepdims=True), 1)
        self.width = np.maximum(equation.columns.sum(axis=-1, keepdims=True), 1)

    def precision(self, usual: Floats, unshrunk: Floats | float) -> Floats:
        """Of each coefficient's prior, from the variances of the two kinds."""
        variance = np.where(self.equation.unshrunk, unshrunk, usual)
        precision = np.where(self.equation.columns, 1 / variance, _LEFT_OUT)
        precision[..., 0] = _INTERCEPT_SD**-2
        return precision

    def start(self, intercept: Floats) -> Floats:
        """Coefficients that are 0 but for an intercept with axes (..., stratum, 1)."""
        shape = (*intercept.shape[:-2], self.predictors.roster.chains, *intercept.shape[-2:])
        return np.broadcast_to(intercept[..., None, :, :], shape) * (
            np.arange(self.design.columns) == 0
        )

    @abstractmethod
    def candidates(self, number: int, rng: np.random.Generator) -> tuple[np.ndarray, Floats | None]:
        """Draw the parameters. Returns states, and their log weights unless those are equal.

        Axes: (candidate, chain, stratum, unit). `number` is a wish: a category offers its levels.
        """
