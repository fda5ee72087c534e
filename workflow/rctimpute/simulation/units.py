"""One simulated replication, written out unit by unit."""

import numpy as np
import pandas as pd

from rctimpute.counts import Ints, Pattern
from rctimpute.simulation.variables import OUTCOME, TREATMENT


def unit_rows(full: dict[Pattern, Ints], covariates: list[str]) -> pd.DataFrame:
    """From counts with axes (*covariates, arm, outcome). `NAME_full` is NAME before deletion."""
    frames = []
    for pattern, counts in full.items():
        *values, arm, outcome = (
            np.repeat(i.ravel(), counts.ravel()) for i in np.indices(counts.shape)
        )
        frame = pd.DataFrame({OUTCOME: outcome, TREATMENT: arm})
        for name, value, missing in zip(covariates, values, pattern, strict=True):
            frame[name] = pd.Series(pd.NA if missing else value, frame.index, dtype="Int64")
        frames.append(
            frame.assign(**{f"{x}_full": v for x, v in zip(covariates, values, strict=True)})
        )
    return pd.concat(frames, ignore_index=True)
