"""`analyze`, and the object that it returns."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import partial, wraps
from html import escape
from inspect import cleandoc, signature
from os import PathLike
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

import pandas as pd
from tqdm import tqdm

from rctimpute.errors import capital
from rctimpute.pipeline.simulation_options import DECLARED
from rctimpute.render import formats
from rctimpute.render.destination import save_report
from rctimpute.render.trial import tables as trial_tables
from rctimpute.trials.analysis import gather
from rctimpute.trials.findings import Findings
from rctimpute.trials.fit import Runner
from rctimpute.trials.options import TRIAL_METHODS, Level, Options, check_keywords
from rctimpute.trials.prepare import prepare

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_P = ParamSpec("_P")
_Result = TypeVar("_Result")


class Analysis:
    """The results of `rctimpute.analyze`. Print it, or take it apart with the members below."""

    def __init__(self, findings: Findings, runner: Runner) -> None:
        self._findings = findings
        self._runner = runner
        self._file = runner.trial.file and runner.trial.file.absolute()

    def to_frame(self) -> pd.DataFrame:
        """One row per method, restriction and term, and with visits per visit and dropout."""
        return self._findings.estimates.copy()

    def completed(self, method: str | None = None, restriction: str | None = None) -> pd.DataFrame:
        """The data sets behind one method's row, in mice's long form (`.imp`, `.id`).

        The restriction defaults to the first that was analyzed.
        """
        return self._runner.long_form(method, restriction)

    def plot(self) -> "Figure":
        """A forest plot, and below it the sensitivity analysis if there is one."""
        from rctimpute.render.trial import figures as trial_figures  # matplotlib is slow to import

        if notice := trial_figures.figure_lettering(self._findings).notice:
            warnings.warn(notice, stacklevel=2)
        return trial_figures.trial_figure(self._findings)

    def report(self, path: str | PathLike[str]) -> None:
        """Write the report on this analysis, as a PDF."""
        from rctimpute.render.trial.report.document import write_report

        save_report(partial(write_report, self._findings), path, self._file)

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


def with_options(function: Callable[_P, _Result]) -> Callable[_P, _Result]:
    """Adds each option's help to the docstring, and suggests the name of a misspelt keyword."""

    names = signature(function).parameters

    @wraps(function)
    def checked(*arguments: _P.args, **keywords: _P.kwargs) -> _Result:
        check_keywords(names, keywords)
        return function(*arguments, **keywords)

    declared = {name: each.metadata for name, each in DECLARED.items()}
    lines = [
        f"    {name}: {capital(about['help']).rstrip('.')}"
        + (f" {tuple(about['choices'])}." if about["choices"] else ".")
        for name, about in declared.items()
        if name in names
    ]
    checked.__doc__ = "\n".join([cleandoc(function.__doc__ or ""), "", "Keyword Args:", *lines])
    return checked


@with_options
def analyze(
    data: pd.DataFrame | str | PathLike[str] | Any,
    model: str,
    *,
    treatment: str,
    sheet: str | None = None,
    where: Sequence[str] | Mapping[str, Any] = (),
    missing: Sequence[Level] = (),
    missing_in: Mapping[str, Sequence[Level]] | None = None,
    not_missing: Sequence[Level] = (),
    blank: Mapping[str, Level] | None = None,
    decimal: str | None = None,
    treated: Level | None = None,
    control: Level | None = None,
    event: Sequence[Level] | Level | None = None,
    reference: Mapping[str, Level] | None = None,
    bins: Mapping[str, int | Sequence[float]] | None = None,
    family: str | None = None,
    order: Sequence[Level] = (),
    se: str | None = None,
    cluster: str | None = None,
    unclustered: Sequence[Level] = (),
    impute_outcome: bool = False,
    auxiliary: Sequence[str] = (),
    outcome_shift: Mapping[Any, Sequence[float]] | None = None,
    visits: Sequence[str] = (),
    id: str | None = None,
    visit: str | None = None,
    dropout: Sequence[str] = ("mar",),
    dropout_variance: str = "anchored",
    methods: Sequence[str] = TRIAL_METHODS,
    restrictions: Sequence[str] = ("icin", "mar"),
    imputation_model: str = "auto",
    imputations: int = 100,
    seed: int = 1,
    method_options: Mapping[str, Mapping[str, Any]] | None = None,
    confidence: float = 0.95,
    firth: bool = False,
    interval: str | None = None,
    degrees_of_freedom: str = "barnard-rubin",
    marginal: bool = False,
    modifier: str | None = None,
    sensitivity: str | Mapping[str, Any] | None = None,
) -> Analysis:
    """Estimate a treatment's effect when baseline covariates are missing.

    Args:
        data: A data frame with one row per participant, or the path of a file that has them.
        model: A formula such as ``"y ~ x1 + x2 + t + t:x2"``.
        treatment: The column that holds the arms.

    Returns:
        An `Analysis`. Print it for the tables, or call its `to_frame`, `plot` or `report`.

    Raises:
        InputError: The data, the model or an option cannot be used.
        MethodError: None of the methods could be computed.

    Example:
        A made-up trial in which the effect is 1, and a fifth of the ages are missing:

        >>> import numpy as np, pandas as pd, rctimpute
        >>> rng = np.random.default_rng(1)
        >>> trial = pd.DataFrame({"arm": [0, 1] * 100, "age": rng.normal(60, 10, 200)})
        >>> trial["score"] = trial["arm"] + trial["age"] / 10 + rng.normal(size=200)
        >>> trial.loc[:39, "age"] = np.nan
        >>> analysis = rctimpute.analyze(
        ...     trial, "score ~ arm + age", treatment="arm", methods=["Indicator", "CCA"]
        ... )
        >>> analysis.to_frame().query("term == 'arm'")[["method", "n"]].values.tolist()
        [['Indicator', 200], ['CCA', 160]]
    """
    keywords = {key: value for key, value in locals().items() if key != "data"}
    settled = Options.from_keywords(keywords)
    runner = Runner(prepare(data, settled), settled)
    layout = "{percentage:3.0f}% {bar} {elapsed} {desc:<16}"
    # It shows only in a terminal, and only once the run has proved long.
    with tqdm(total=1, bar_format=layout, disable=None, delay=2, leave=False) as bar:

        def progress(share: float, name: str) -> None:
            bar.set_description_str(name, refresh=False)
            bar.update(share - bar.n)

        return Analysis(gather(runner, progress), runner)
