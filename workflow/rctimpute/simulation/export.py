"""One simulated replication, written out with a row for each unit."""

import numpy as np
import pandas as pd

from rctimpute.simulation.laws import Design
from rctimpute.simulation.on_units.replication import Replication
from rctimpute.simulation.variables import EVENT, OUTCOME, TREATMENT


def as_rows(trial: Replication, design: Design) -> pd.DataFrame:
    """The outcome, the arm and the variables. `NAME_full` is NAME before deletion."""
    measured = [*design["covariates"], *design.get("auxiliary", {})]
    unmeasured = design.get("unmeasured", {})
    named = {*measured, *unmeasured}
    outcome = [name for name in (OUTCOME, EVENT) if name in trial.values.keys() - named]
    others = [name for name in trial.values if name not in {*named, *outcome, TREATMENT}]
    lost = trial.missing.get(OUTCOME, False)
    seen = {name: np.where(lost, np.nan, trial.values[name]) for name in outcome}
    seen |= {name: trial.seen(name) for name in (TREATMENT, *others, *measured)}
    before = (*measured, *unmeasured, *(outcome if np.any(lost) else ()))
    return pd.DataFrame(seen | {f"{x}_full": trial.values[x] for x in before}).convert_dtypes()
