"""Draw one setting's trials unit by unit, before deletion."""

from pathlib import Path
from typing import Any

from rctimpute.pipeline.job import Spec
from rctimpute.pipeline.on_units.archive import write_each
from rctimpute.sampling import stream
from rctimpute.simulation.blocks import BLOCK
from rctimpute.simulation.on_units.population import Population
from rctimpute.simulation.on_units.replication import model_on
from rctimpute.simulation.on_units.truth import true_values


def run(spec: Spec, header: dict[str, Any], out: Path) -> None:
    design, population = spec["design"], Population(spec["design"])
    anybody = population.draw(1, stream(0)).units(population.grid, impute_outcome=True)
    truth = true_values(population, model_on(spec["model"], anybody.variables))
    streams = (stream(*header["stream"], "data", block) for block in header["blocks"])
    trials = (population.draw(design["n"], rng) for rng in streams for _ in range(BLOCK))
    write_each(out, header | {"covariates": population.grid.covariates, "truth": truth}, trials)
