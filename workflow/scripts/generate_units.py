"""Find the true values of a setting on units. The jobs that analyze its trials draw them."""

from pathlib import Path

from rctimpute.pipeline.archive import write_blocks
from rctimpute.pipeline.job import Spec
from rctimpute.simulation.estimands import Analyst
from rctimpute.simulation.on_units.truth import true_values


def main(spec: Spec, out: Path) -> None:
    truth = spec.get("truth") or true_values(Analyst(spec["design"], spec["layout"]))
    write_blocks(out, {"blocks": [], "truth": truth}, [])
