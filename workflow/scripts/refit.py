"""Refit a sample of the paper's completed data sets with statsmodels, and fail if it disagrees."""

from pathlib import Path

from _job import run

from rctimpute.completed import Model, Rows
from rctimpute.errors import RctimputeError
from rctimpute.files import read_frame, write_json
from rctimpute.paper.refit import TOLERANCE, refit
from rctimpute.pipeline.archive import read_blocks, read_header
from rctimpute.pipeline.job import Spec

_SINGLE_FITS = 5  # replications of a method that has one completed data set for each


def main(spec: Spec, imputed: list[Path], replications: Path, out: Path) -> None:
    """Each file of `imputed` is the method and setting that `spec["sample"]` has in its place."""
    gaps, fits = [], 0
    for path, where in zip(imputed, spec["sample"], strict=True):
        terms = Model.from_json(read_header(path)["model"]).terms
        rows = Rows(**next(read_blocks(path))[1])
        imputations, size = rows.counts.shape[-2:]
        ours = read_frame(replications, where).dropna()
        ours = ours.assign(term=ours["coefficient"].map(spec["coefficients"]))
        ours = ours[ours["term"].isin(terms) & (ours["replication"] <= size)]
        for number in ours["replication"].unique()[: 1 if imputations > 1 else _SINGLE_FITS]:
            estimates, errors = refit(rows, number - 1)
            fits += imputations
            for row in ours[ours["replication"] == number].itertuples():
                at = terms.index(row.term)
                gaps += [abs(row.estimate - estimates[at]) / row.se, abs(errors[at] / row.se - 1)]
            if not all(gap <= TOLERANCE for gap in gaps):
                raise RctimputeError(
                    f"In replication {number} of {path}, an estimate or its standard error differs "
                    f"from statsmodels' by over {TOLERANCE} standard errors. Do not rely on this "
                    "build: undo any change to the code, and build it with ./run."
                )
    largest = max(gaps, default=0.0)
    write_json(out, {"fits": fits, "largest": largest, "tolerance": TOLERANCE})


if __name__ == "__main__":
    run(main)
