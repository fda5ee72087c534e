"""`analyze`, and the object that it returns."""

import warnings
from html import escape
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
from tqdm import tqdm

from rctimpute.render import formats
from rctimpute.render.destination import check_destination, writing
from rctimpute.render.trial import tables as trial_tables
from rctimpute.trials.analysis import gather
from rctimpute.trials.findings import Findings
from rctimpute.trials.fit import Runner
from rctimpute.trials.options import Options
from rctimpute.trials.prepare import prepare

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Analysis:
    """The results of `rctimpute.analyze`. Print it, or take it apart with the members below."""

    def __init__(self, findings: Findings, runner: Runner) -> None:
        self._findings = findings
        self._runner = runner
        self._file = runner.trial.file and runner.trial.file.absolute()

    def to_frame(self) -> pd.DataFrame:
        """One row per method, restriction and term."""
        return self._findings.estimates.copy()

    def completed(self, method: str | None = None, restriction: str | None = None) -> pd.DataFrame:
        """The data sets behind one method's row, in mice's long form (`.imp`, `.id`).

        The restriction defaults to the first that was analyzed.
        """
        return self._runner.long_form(method, restriction)

    def plot(self) -> "Figure":
        """A forest plot, and below it the sensitivity analysis if there is one."""
        from rctimpute.render import trial_figures  # matplotlib is slow to import

        if notice := trial_figures.figure_lettering(self._findings).notice:
            warnings.warn(notice, stacklevel=2)
        return trial_figures.trial_figure(self._findings)

    def report(self, path: str | PathLike[str]) -> None:
        """Write the report on this analysis, as a PDF."""
        from rctimpute.render.trial.report.document import write_report

        out = Path(path).expanduser()
        check_destination(out, "report()", [".pdf"], self._file)
        with writing():
            notice = write_report(self._findings, out)
        if notice:
            warnings.warn(notice, stacklevel=2)

    @property
    def patterns(self) -> pd.DataFrame:
        """The patterns of missingness, with their units by arm and their events."""
        return self._findings.patterns.copy()

    @property
    def notes(self) -> list[str]:
        """The rows left out, and which levels count as treated, as the event and as reference."""
        return list(self._findings.notes)

    @property
    def warnings(self) -> list[str]:
        return list(self._findings.warnings)

    @property
    def failures(self) -> dict[str, str]:
        """The reason for each method that could not be computed."""
        return dict(self._findings.failures)

    @property
    def tipping_points(self) -> list[float]:
        """Where the sensitivity analysis, or without one the outcome shift, changes its verdict."""
        scan = self._findings.sensitivity or self._findings.outcome_shift
        return list(scan.get("tipping_points", []))

    def __repr__(self) -> str:
        findings = self._findings
        parts = (trial_tables.preamble, trial_tables.results_text, trial_tables.cautions_text)
        return "\n".join(filter(None, (part(findings) for part in parts)))

    def _repr_html_(self) -> str:
        findings = self._findings
        tables = [trial_tables.patterns_table(findings), *trial_tables.result_tables(findings)]
        return "\n".join(
            [f"<p>{'<br>'.join(map(escape, findings.notes))}</p>"]
            + [formats.to_html(table) for table in tables]
            + [f"<p>{escape(text)}</p>" for text in trial_tables.cautions(findings)]
        )


def analyze(
    data: pd.DataFrame | str | PathLike[str] | Any,
    model: str,
    *,
    treatment: str,
    sheet: str | None = None,
    **options: Any,
) -> Analysis:
    """Estimate a treatment's effect when baseline covariates are missing.

    Args:
        data: A data frame with one row per unit, or the path of a file that has them.
        model: A formula such as ``"y ~ x1 + x2 + t + t:x2"``.
        treatment: The column that holds the arms.
        sheet: The sheet to read, if the file is a workbook.
        **options: Such as ``methods``, ``family``, ``control``, ``cluster`` or ``marginal``.
            docs/trials.md lists them all.

    Raises:
        InputError: The data, the model or an option cannot be used.
        MethodError: None of the methods could be computed.
    """
    settled = Options.from_keywords(
        {"model": model, "treatment": treatment, "sheet": sheet, **options}
    )
    runner = Runner(prepare(data, settled), settled)
    layout = "{percentage:3.0f}% {bar} {elapsed} {desc:<16}"
    # It shows only in a terminal, and only once the run has proved long.
    with tqdm(total=1, bar_format=layout, disable=None, delay=2, leave=False) as bar:

        def progress(share: float, name: str) -> None:
            bar.set_description_str(name, refresh=False)
            bar.update(share - bar.n)

        return Analysis(gather(runner, progress), runner)
