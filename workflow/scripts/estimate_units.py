"""Draw some of a setting's trials, apply one method to each, and fit the analysis model."""

import sys
from pathlib import Path

from rctimpute.pipeline.archive import write_blocks
from rctimpute.pipeline.job import Spec
from rctimpute.simulation.on_units.trials import Trials


def main(spec: Spec, part: str, out: Path) -> None:
    trials, method = Trials(spec["design"], spec["seeds"], spec["layout"]), spec["method"]
    first, last = map(int, part.split("-"))
    estimates = trials.estimates(method, spec["options"], range(first - 1, last))
    write_blocks(out, {"blocks": [0], "quantities": trials.analyst.model.quantities}, [estimates])
    for cause, count in trials.failures.most_common():
        # The study warns of failures itself. One that befalls most trials is likely a slip.
        shown = sys.stderr if 2 * count > last - first + 1 else sys.stdout
        print(f"Warning: {method} failed in {count} replications of {out}: {cause}", file=shown)
