"""Fit the analysis model to one method's completed tables, and pool."""

from pathlib import Path

from rctimpute.completed import Model, Rows
from rctimpute.estimation.on_counts import Inference, fit_and_pool
from rctimpute.pipeline.archive import read_blocks, read_header, write_blocks
from rctimpute.pipeline.job import Spec


def main(spec: Spec, imputed: Path, out: Path) -> None:
    header = read_header(imputed)
    model = Model.from_json(header["model"])
    inference = Inference(**spec)
    results = (fit_and_pool(Rows(**rows), model, inference) for _, rows in read_blocks(imputed))
    write_blocks(out, header | {"quantities": model.quantities}, map(vars, results))
