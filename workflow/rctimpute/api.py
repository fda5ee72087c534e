"""`analyze`, and the object that it returns."""

from collections.abc import Callable
from html import escape
from os import PathLike
from typing import TYPE_CHECKING, Any

import pandas as pd

from rctimpute.render import formats, trial_tables
from rctimpute.trials.analysis import Runner
from rctimpute.trials.findings import Findings
from rctimpute.trials.options import Options
from rctimpute.trials.trial import prepare

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Analysis:
    """The results of `rctimpute.analyze`. Print it, or take it apart with the members below."""

    def __init__(
        self, findings: Findings, complete: Callable[[str | None, str | None], pd.DataFrame]
    ) -> None:
        self._findings = findings
        self._complete = complete

    def to_frame(self) -> pd.DataFrame:
        """One row per method, restriction and term."""
        return self._findings.estimates.copy()

    def completed(self, method: str | None = None, restriction: str | None = None) -> pd.DataFrame:
        """The data sets behind one method's row, in mice's long form (`.imp`, `.id`).

        The restriction defaults to the first that was analyzed.
        """
        return self._complete(method, restriction)

    def plot(self) -> "Figure":
        """A forest plot, and below it the sensitivity analysis if there is one."""
        from rctimpute.render.trial_figures import trial_figure  # matplotlib is slow to import

        return trial_figure(self._findings)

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
        """The odds ratios at which the sensitivity analysis changes its conclusion."""
        return list(self._findings.sensitivity.get("tipping_points", []))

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
    data: pd.DataFrame | str | PathLike[str],
    model: str,
    *,
    treatment: str,
    sheet: str | None = None,
    **options: Any,
) -> Analysis:
    """Estimate a treatment's effect on a binary outcome when baseline covariates are missing.

    Args:
        data: One row per unit, or the path of a file that has them.
        model: A formula such as ``"y ~ x1 + x2 + t + t:x2"``.
        treatment: The column that holds the two arms.
        sheet: The sheet to read, if the file is a workbook.
        **options: ``methods``, ``restrictions``, ``missing``, ``missing_in``, ``treated``,
            ``event``, ``reference``, ``bins``, ``imputations``, ``seed``, ``firth``,
            ``interval``, ``degrees_of_freedom``, ``marginal``, ``modifier``, ``sensitivity``
            and ``method_options``, as in docs/trials.md.

    Raises:
        InputError: The data, the model or an option cannot be used.
        MethodError: None of the methods could be computed.
    """
    settled = Options.from_keywords(
        {"model": model, "treatment": treatment, "sheet": sheet, **options}
    )
    runner = Runner(prepare(data, settled), settled)
    return Analysis(runner.findings(), runner.completed)
