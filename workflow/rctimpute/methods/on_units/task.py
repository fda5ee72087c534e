"""What every method on units is given."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import update_wrapper
from typing import Any

import numpy as np

from rctimpute.imputation_models.chained import Tilt
from rctimpute.units import Filled, UnitModel, Units


@dataclass(frozen=True)
class UnitTask:
    units: Units  # only a method that imputes several times is given units without an outcome
    model: UnitModel
    restriction: str
    imputations: int
    rng: np.random.Generator
    tilt: Tilt | None
    tick: Callable[[float], None]  # to be told the share of a long computation that is done


class takes_many:
    """Marks a method that completes a list of tasks at once. It can still be called on one."""

    def __init__(self, function: Callable[..., list[Filled]]) -> None:
        self.many = update_wrapper(self, function).__wrapped__

    def __call__(self, task: UnitTask, **options: Any) -> Filled:
        return self.many([task], **options)[0]
