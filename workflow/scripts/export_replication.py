"""Write one simulated replication as a CSV with a row per unit."""

from importlib import import_module
from pathlib import Path

from rctimpute.files import write_csv
from rctimpute.pipeline.archive import by_pattern, read_blocks, read_header
from rctimpute.pipeline.job import Spec
from rctimpute.simulation.blocks import BLOCK
from rctimpute.simulation.units import unit_rows


def main(spec: Spec, generated: Path, replication: int, out: Path) -> None:
    if "on_units" in spec:
        write_csv(out, import_module(spec["on_units"]).run(generated, replication))
        return
    header = read_header(generated)
    number, index = divmod(replication - 1, BLOCK)
    block = dict(read_blocks(generated))[number]
    full = {d: counts[..., index] for d, counts in by_pattern(header, block).items()}
    write_csv(out, unit_rows(full, header["covariates"]))
