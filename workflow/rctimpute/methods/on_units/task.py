"""What every method on units is given."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rctimpute.imputation_models.chained import Tilt
from rctimpute.units import UnitModel, Units


@dataclass(frozen=True)
class UnitTask:
    units: Units  # only a method that imputes several times is given units without an outcome
    model: UnitModel
    restriction: str
    imputations: int
    rng: np.random.Generator
    tilt: Tilt | None
    tick: Callable[[float], None]  # to be told the share of a long computation that is done
