"""`simulate`, the request that it makes of its arguments, and the object that it returns."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import fields
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
import yaml

from rctimpute.api import with_options
from rctimpute.errors import InputError, MethodError
from rctimpute.files import ROOT, write_text
from rctimpute.option_names import option
from rctimpute.pipeline.from_file import PilotFile
from rctimpute.pipeline.simulation_options import REPLICATIONS, SimulationOptions
from rctimpute.pipeline.studies import POWER, Study, spell_out
from rctimpute.render import formats
from rctimpute.render.destination import save_report, writing
from rctimpute.render.pilot import Outlook
from rctimpute.simulation.checks import MOST_UNITS
from rctimpute.simulation.costs import BATCH
from rctimpute.simulation.performance import replication_rows
from rctimpute.simulation.processes import available_cores, perform_all
from rctimpute.simulation.variables import EFFECT
from rctimpute.trials.options import SIMULATED_IMPUTATIONS, Level, Options

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Simulation:
    """The results of `rctimpute.simulate`. Print it, or take it apart with the members below."""

    def __init__(self, outlook: Outlook, request: "Request", failures: Sequence[str]) -> None:
        self._outlook, self._file = outlook, request.file and request.file.absolute()
        self.primary: str = outlook.primary
        """The method that `analyze` makes primary for data like these."""
        self.notes: list[str] = request.notes + [outlook.source]
        """How the file was read."""
        self.warnings: list[str] = [*request.source.trial.warnings, *outlook.warnings(), *failures]

    def to_frame(self) -> pd.DataFrame:
        """One row per effect, size and method. Where the effect is 0, `power` is type I error."""
        return self._outlook.measures.copy()

    @property
    def sample_sizes(self) -> pd.DataFrame:
        """For each method, the participants that give the power, with a Monte Carlo interval."""
        return self._outlook.needed.copy()

    def plot(self) -> "Figure":
        """The power curves."""
        from rctimpute.render.pilot_report import power_figure  # matplotlib is slow to import

        return power_figure(self._outlook)

    def report(self, path: str | PathLike[str]) -> None:
        """Write the report on this simulation, as a PDF."""
        from rctimpute.render.pilot_report import write_report

        save_report(partial(write_report, self._outlook), path, self._file)

    def __repr__(self) -> str:
        cautions = (formats.wrap(f"Warning: {text}", "  ") for text in self.warnings)
        return "\n".join([formats.wrap(self._outlook.source), "", self._outlook.text(), *cautions])


class Request:
    """What `simulate` is asked, as the entry of a study in the config. It reads the file."""

    def __init__(
        self,
        data: Any,
        methods: Sequence[str] | None = None,
        method_options: Mapping[str, Mapping[str, Any]] | None = None,
        **keywords: Any,
    ) -> None:
        keywords = {key: value for key, value in keywords.items() if value is not None}
        own = keywords.keys() & {each.name for each in fields(SimulationOptions)}
        asked = SimulationOptions(**{key: keywords.pop(key) for key in own})
        named = Options.from_keywords(
            keywords | {"methods": methods, "method_options": method_options}
        )
        self.source, self.cores = PilotFile(data, keywords), asked.cores or available_cores()
        trial = self.source.trial
        self.file, self.notes = trial.file, [*trial.response.notes, *trial.notes]
        sizes = asked.sizes or [min(self.source.pilot.enrolled, MOST_UNITS)]
        self.entry = {
            "design": {
                "pilot": {
                    "file": self.file and str(from_project(self.file)),
                    **_plain(keywords),
                    "seed": int(named.seed),
                },
                "allocation": float(asked.allocation),
            },
            "factors": {
                "effect": {"none": {"effect": 0}, "stated": {"effect": float(asked.effect)}},
                "n": sorted({*map(int, sizes)}),
            },
            "methods": list(named.methods if methods is not None else self.source.usual_methods),
            "replications": int(asked.replications),
            "power": float(asked.power),
        } | ({"method_options": _plain(method_options)} if method_options else {})
        self.study = self._spelt_out()
        self.settings = [
            self.source.trials(setting.design, [named.seed, *setting.seeded_by])
            for setting in self.study.settings.values()
        ]

    def _spelt_out(self) -> Study:
        factors: Any = self.entry["factors"]
        levels = {"n": {str(n): {"n": n} for n in factors["n"]}}
        return spell_out({"studies": {"own": self.entry | {"factors": factors | levels}}})["own"]

    def write_config(self, path: Path) -> str:
        """Write the study as a config file, and return the name that it has there."""
        from rctimpute.pipeline.config_files import with_study_files  # Snakemake is slow to import

        name = re.sub(r"[^A-Za-z0-9_-]+", "_", path.stem).lstrip("_-") or "own"
        shipped = with_study_files(yaml.safe_load((ROOT / "config.yaml").read_text("utf-8")))
        if name in {*shipped.get("studies", ()), *shipped.get("extensions", ())}:
            raise InputError(f"The workflow has a study called {name}. Give the file another name.")
        config = {"studies": {name: self.entry}}
        with writing():
            write_text(path, yaml.safe_dump(config, sort_keys=False, allow_unicode=True))
        return name

    def run(self) -> Simulation:
        study, total = self.study, self.study.entry["replications"]
        batches = [range(start, min(start + BATCH, total)) for start in range(0, total, BATCH)]
        runs = [(place, name) for place in range(len(self.settings)) for name in study.methods]
        options = study.entry.get("method_options", {})
        tasks = [(at, name, options.get(name, {}), each) for each in batches for at, name in runs]
        done = list(perform_all(tasks, self.settings, self.cores))
        frames, causes = [], Counter[tuple[str, str]]()
        for first, (place, method) in enumerate(runs):
            own, design = done[first :: len(runs)], self.settings[place].design
            truth = {EFFECT: design["effect"]}
            rows = replication_rows([found for found, _ in own], truth, study.coefficients, total)
            frames.append(rows.assign(effect=design["effect"], n=design["n"], method=method))
            for _, failures in own:
                causes.update({(method, cause): count for cause, count in failures.items()})
        told = [f"{name} failed in {n:,} trials: {cause}" for (name, cause), n in causes.items()]
        replications, asked = pd.concat(frames, ignore_index=True), study.power_analysis
        if replications["estimate"].isna().all():
            raise MethodError(" ".join([f"No trial gave an estimate. Raise {option('n')}.", *told]))
        assert asked
        return Simulation(self.source.outlook(replications, asked), self, told)


def from_project(path: Path) -> Path:
    """A path that Snakemake will find, which runs in the project's folder."""
    return path if Path("Snakefile").exists() else path.absolute()


def _plain(value: Any) -> Any:
    """A keyword's value as YAML holds it."""
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items()}
    return list(map(_plain, value)) if isinstance(value, list | tuple) else value


@with_options
def simulate(
    data: pd.DataFrame | str | PathLike[str] | Any,
    model: str,
    *,
    treatment: str,
    effect: float,
    n: int | Sequence[int] | None = None,
    power: float = POWER,
    allocation: float = 0.5,
    replications: int = REPLICATIONS,
    cores: int | None = None,
    sheet: str | None = None,
    where: Sequence[str] | Mapping[str, Any] = (),
    missing: Sequence[Level] = (),
    missing_in: Mapping[str, Sequence[Level]] | None = None,
    not_missing: Sequence[Level] = (),
    blank: Mapping[str, Level] | None = None,
    decimal: str | None = None,
    event: Sequence[Level] | Level | None = None,
    reference: Mapping[str, Level] | None = None,
    bins: Mapping[str, int | Sequence[float]] | None = None,
    family: str | None = None,
    order: Sequence[Level] = (),
    se: str | None = None,
    cluster: str | None = None,
    impute_outcome: bool = False,
    auxiliary: Sequence[str] = (),
    visits: Sequence[str] = (),
    id: str | None = None,
    visit: str | None = None,
    dropout: Sequence[str] = ("mar",),
    dropout_variance: str = "anchored",
    methods: Sequence[str] | None = None,
    restrictions: Sequence[str] = ("icin",),
    imputation_model: str = "auto",
    imputations: int = SIMULATED_IMPUTATIONS,
    seed: int = 1,
    method_options: Mapping[str, Mapping[str, Any]] | None = None,
    confidence: float = 0.95,
    firth: bool = False,
    interval: str | None = None,
    degrees_of_freedom: str = "barnard-rubin",
    marginal: bool = False,
) -> Simulation:
    """Find each method's power, in trials that are drawn from a pilot study or from blinded data.

    An effect of 0 is always run too, for the type I error. The number of cores changes no result.

    Args:
        data: A data frame or the path of a file, which is read as `analyze` reads it.
        model: The formula of the planned analysis, such as ``"y ~ x1 + x2 + t"``.
        treatment: The arm's name in the model. Its column may be absent, and is never read.

    Returns:
        A `Simulation`. Print it for the tables, or call its `to_frame`, `plot` or `report`.

    Raises:
        InputError: The data are too few, or they, the model or an option cannot be used.
        MethodError: None of the methods could be computed.

    Example:
        A made-up pilot without arms, in which a fifth of the ages are missing:

        >>> import numpy as np, pandas as pd, rctimpute
        >>> rng = np.random.default_rng(1)
        >>> pilot = pd.DataFrame({"age": rng.normal(60, 10, 100)})
        >>> pilot["score"] = pilot["age"] / 10 + rng.normal(size=100)
        >>> pilot.loc[:19, "age"] = np.nan
        >>> simulation = rctimpute.simulate(
        ...     pilot, "score ~ arm + age", treatment="arm", effect=0.5, n=150,
        ...     methods=["Indicator", "CCA"], replications=25, cores=1,
        ... )
        >>> simulation.primary
        'Indicator'
    """
    return Request(**locals()).run()
