"""Fit the analysis model to each trial's completed data, as for a real trial."""

import itertools
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from rctimpute.counts import Floats
from rctimpute.estimation.intervals import Estimates, Inference
from rctimpute.methods.dispatch import Problem
from rctimpute.pipeline.archive import Arrays, read_header, write_blocks
from rctimpute.pipeline.job import Spec
from rctimpute.pipeline.on_units.archive import read_each
from rctimpute.simulation.blocks import BLOCK

_NAMES = [field.name for field in fields(Estimates)]


def run(spec: Spec, imputed: Path, out: Path) -> None:
    header, results = read_header(imputed), read_each(imputed)
    inference = Inference(**spec["inference"])

    def estimates(result: tuple[Problem, Any] | None) -> Floats:
        if result is None:
            return np.full((len(_NAMES), len(spec["quantities"]), 1), np.nan)
        problem, completed = result
        return np.array(list(vars(problem.estimate(completed, inference)).values()))

    def block() -> Arrays:
        found = [estimates(result) for result in itertools.islice(results, BLOCK)]
        return dict(zip(_NAMES, np.concatenate(found, axis=-1), strict=True))

    blocks = (block() for _ in header["blocks"])
    write_blocks(out, header | {"quantities": spec["quantities"]}, blocks)
