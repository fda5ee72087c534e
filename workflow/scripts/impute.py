"""Apply one method to one setting's trials."""

from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

import numpy as np

from rctimpute.completed import Model
from rctimpute.counts import Counts, delete
from rctimpute.imputation_models.restrictions import RESTRICTIONS
from rctimpute.methods.task import Task, run_method
from rctimpute.pipeline.archive import Arrays, by_pattern, read_blocks, read_header, write_blocks
from rctimpute.pipeline.job import Spec
from rctimpute.sampling import stream


def main(spec: Spec, generated: Path, out: Path) -> None:
    if "on_units" in spec:
        import_module(spec["on_units"]).run(spec, generated, out)
        return
    header = read_header(generated)
    model = Model.from_json(header["model"])
    restriction = RESTRICTIONS[spec.get("restriction", "icin")]

    def completed_blocks() -> Iterator[Arrays]:
        for number, block in read_blocks(generated):
            counts = delete(by_pattern(header, block))
            if spec["before_deletion"]:
                counts = Counts({counts.complete_pattern: np.sum(block["counts"], axis=0)})
            rng = stream(*header["stream"], spec["method"], number)
            task = Task(counts, model, restriction, spec.get("imputations", 1), rng)
            yield vars(run_method(spec["function"], spec["options"], task).rows)

    write_blocks(out, header, completed_blocks())
