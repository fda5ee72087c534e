"""Draw one setting's tables, before deletion."""

from pathlib import Path

import numpy as np

from rctimpute.completed import Model
from rctimpute.pipeline.archive import write_blocks
from rctimpute.pipeline.job import Spec
from rctimpute.sampling import stream
from rctimpute.simulation.blocks import BLOCK, blocks_of
from rctimpute.simulation.population import describe
from rctimpute.simulation.truth import true_values


def main(spec: Spec, part: str, out: Path) -> None:
    design = spec["design"]
    population = describe(design)
    header: Spec = {
        "blocks": list(blocks_of(part)),
        "stream": [spec["seed"], *spec["seeded_by"]],
        "covariates": population.grid.covariates,
        "patterns": list(population.baseline),
        "model": spec["model"],
        "truth": spec.get("limit")
        or true_values(design, population, Model.from_json(spec["model"])),
    }
    draws = (
        population.draw(design["n"], BLOCK, stream(*header["stream"], "data", block))
        for block in header["blocks"]
    )
    write_blocks(out, header, ({"counts": np.stack(list(full.values()))} for full in draws))
