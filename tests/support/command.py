"""`rctimpute analyze` in this process, and the remedies that its messages offer."""

import io
import re
import shlex
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass

import pandas as pd

from rctimpute.cli import main


@dataclass
class Result:
    estimates: pd.DataFrame | None  # None if it was refused
    said: str

    def effect(self, term="arm"):
        """The estimate and its standard error."""
        assert self.estimates is not None, self.said
        return self.estimates.set_index("term").loc[term, ["estimate", "se"]].tolist()

    def offered(self, flag):
        """The first use of this flag that a message spells out, ready to be added to a command."""
        found = re.search(rf"{flag}[ =]('[^']*'|\S+?(?=[.,]?(\s|$)))", self.said)
        assert found, self.said
        return found[0]

    @property
    def warnings(self):
        return [x for x in self.said.split("Warning: ")[1:] if not x.startswith("No covariate")]


def run(data, folder, model, flags="", treatment="arm"):
    """Analyze a file, or a data frame as a CSV file, by complete cases unless `flags` says."""
    if isinstance(data, pd.DataFrame):
        data.convert_dtypes().to_csv(folder / "trial.csv", index=False)
        data = folder / "trial.csv"
    method = [] if "--method" in flags else ["--method", "CCA"]
    fixed = [str(data), "--model", model, "--treatment", treatment, "--format", "csv", *method]
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as said:
        status = main(["analyze", *fixed, *shlex.split(flags)])
    estimates = None if status else pd.read_csv(io.StringIO(out.getvalue()))
    return Result(estimates, " ".join(said.getvalue().split()))
