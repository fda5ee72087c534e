"""Draw some of a setting's trials, apply one method to each, and fit the analysis model."""

import sys
from pathlib import Path

from rctimpute.option_names import called_by
from rctimpute.pipeline.archive import write_blocks
from rctimpute.pipeline.job import Spec
from rctimpute.simulation.on_units.trials import AnalyzedTrials, Trials


def trials_of(spec: Spec, pilot: list[Path]) -> AnalyzedTrials:
    design, seeds = spec["design"], spec["seeds"]
    if not pilot:
        return Trials(design, seeds, spec["layout"])
    from rctimpute.pipeline.from_file import PilotFile  # Other jobs must not pay for pandas.

    with called_by("config"):
        return PilotFile(pilot[0], design["pilot"], seeds[0]).trials(design, seeds)


def main(spec: Spec, part: str, pilot: list[Path], out: Path) -> None:
    trials, method = trials_of(spec, pilot), spec["method"]
    first, last = map(int, part.split("-"))
    estimates = trials.estimates(method, spec["options"], range(first - 1, last))
    write_blocks(out, {"blocks": [0], "quantities": trials.quantities}, [estimates])
    for cause, count in trials.failures.most_common():
        # The study warns of failures itself. One that befalls most trials is likely a slip.
        shown = sys.stderr if 2 * count > last - first + 1 else sys.stdout
        print(f"Warning: {method} failed in {count} replications of {out}: {cause}", file=shown)
