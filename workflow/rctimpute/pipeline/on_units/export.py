"""One replication that was drawn on units, in the columns of `simulation.units.unit_rows`."""

import itertools
from pathlib import Path

import pandas as pd

from rctimpute.pipeline.archive import read_header
from rctimpute.pipeline.on_units.archive import read_each
from rctimpute.simulation.blocks import BLOCK
from rctimpute.simulation.on_units.replication import Replication
from rctimpute.simulation.variables import EVENT, OUTCOME, TREATMENT


def run(generated: Path, replication: int) -> pd.DataFrame:
    header = read_header(generated)
    index = replication - 1 - BLOCK * header["blocks"][0]
    trial: Replication = next(itertools.islice(read_each(generated), index, None))
    full = pd.DataFrame(trial.covariates.T, columns=header["covariates"])
    seen = pd.DataFrame({OUTCOME: trial.outcome.values})
    if trial.outcome.event is not None:
        seen[EVENT] = trial.outcome.event
    before = [full, seen] if trial.lost.any() else [full]
    parts = [seen.mask(pd.Series(trial.lost), axis=0), pd.Series(trial.arm, name=TREATMENT)]
    parts += [full.mask(trial.missing.T), *(frame.add_suffix("_full") for frame in before)]
    return pd.concat(parts, axis=1).convert_dtypes()
