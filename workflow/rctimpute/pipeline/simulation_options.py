"""The options that only `simulate` has, declared in the same way as those of a trial."""

import math
from collections.abc import Sequence
from dataclasses import Field, dataclass, fields
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from rctimpute.errors import InputError
from rctimpute.option_names import option
from rctimpute.pipeline.studies import POWER
from rctimpute.simulation.checks import MOST_UNITS
from rctimpute.trials.options import Options, Sensitivity, check_whole_number, declare

REPLICATIONS = 500
_trials = partial(declare, "the trials to simulate")


@dataclass
class SimulationOptions:
    effect: float = _trials(None, "SIZE", "the true effect: a difference, or the log of a ratio")
    n: int | Sequence[int] | None = _trials(
        None,
        "LIST",
        "the numbers of participants, such as 200,400, if not the data's",
    )
    power: float = _trials(POWER, "SHARE", "the power to find the sample size for")
    allocation: float = _trials(0.5, "SHARE", "the share who are treated")
    replications: int = _trials(REPLICATIONS, "R", "the trials for each size and effect")
    cores: int | None = _trials(None, "N", "the processes to run at once, if not one for each core")

    def __post_init__(self) -> None:
        if not (isinstance(self.effect, Real) and math.isfinite(self.effect) and self.effect):
            raise InputError(
                f"{option('effect')} must be a number other than 0, which is always run too. A "
                "ratio is given as its logarithm, so a hazard ratio of 0.7 is "
                f"{option('effect', -0.357)}."
            )
        for name, least, like in (("power", 0.5, 0.9), ("allocation", 0, 0.5)):
            value = getattr(self, name)
            if not (isinstance(value, Real) and value and least <= float(value) < 1):
                raise InputError(
                    f"{option(name)} must be between {least} and 1, not {value!r}. "
                    f"{like:.0%} is {option(name, like)}."
                )
        for size in self.sizes:
            check_whole_number("n", size, 10, MOST_UNITS)
        check_whole_number("replications", self.replications, 2, 100_000)
        check_whole_number("cores", 1 if self.cores is None else self.cores, 1, 1024)

    @property
    def sizes(self) -> list[Any]:
        return [] if self.n is None else np.ravel(np.array(self.n, dtype=object)).tolist()


DECLARED: dict[str, Field[Any]] = {
    prefix + each.name: each
    for prefix, kind in (("", SimulationOptions), ("", Options), ("sensitivity.", Sensitivity))
    for each in fields(kind)
    if each.metadata
}
"""Every option of `analyze` and `simulate`."""
