"""Apply one method to one setting's tables."""

from collections.abc import Iterator
from pathlib import Path

from rctimpute.completed import Model
from rctimpute.pipeline.archive import Arrays, by_pattern, read_blocks, read_header, write_blocks
from rctimpute.pipeline.job import Spec
from rctimpute.sampling import stream
from rctimpute.simulation.on_counts import complete_block


def main(spec: Spec, generated: Path, out: Path) -> None:
    header = read_header(generated)
    model = Model.from_json(header["model"])

    def completed_blocks() -> Iterator[Arrays]:
        for number, block in read_blocks(generated):
            rng = stream(*header["stream"], spec["method"], number)
            yield vars(complete_block(by_pattern(header, block), model, spec, rng))

    write_blocks(out, header, completed_blocks())
