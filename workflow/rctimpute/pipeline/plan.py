"""The config as jobs: what each one is told, and nothing more, so that it reruns only if needed."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from rctimpute.errors import InputError
from rctimpute.estimation.families import FAMILIES
from rctimpute.methods.registry import METHODS
from rctimpute.paper.exhibits import EXHIBITS, TABLE_1_SETTING
from rctimpute.pipeline import validation
from rctimpute.pipeline.job import Spec
from rctimpute.pipeline.schema import check_schema
from rctimpute.pipeline.shorthand import spell_in_full
from rctimpute.pipeline.studies import GENERATING_KEYS, MODEL_KEYS, PAPER, Setting, spell_out
from rctimpute.simulation.blocks import parts
from rctimpute.simulation.estimands import analysis_model, unit_model
from rctimpute.simulation.laws import grid_of
from rctimpute.simulation.on_units.replication import model_as_json

GENERATED = "results/studies/{study}/{setting}/{part}/generated.npz"
IMPUTED = "results/studies/{study}/{setting}/{part}/imputed/{method}.npz"
ESTIMATES = "results/studies/{study}/{setting}/{part}/estimates/{method}.npz"
DOWNLOADED = "data/dataverse"
_ON_UNITS = "rctimpute.pipeline.on_units"


class Plan:
    def __init__(self, config: Mapping[str, Any], capped: bool = False) -> None:
        """With `capped`, no study has more replications than the top level of the config."""
        self.config = spell_in_full(config)
        check_schema(self.config)
        spelt_out = spell_out(self.config)
        self.studies = {name: study for name, study in spelt_out.items() if study.settings}
        self.skipped = [study.key for study in spelt_out.values() if not study.settings]
        for study in self.studies.values():
            validation.check_study(study)
        self.trials: dict[str, Spec] = self.config.get("trials", {})
        for name, entry in self.trials.items():
            validation.check_trial(name, entry)
        self.seed, self.replications = self.config["seed"], self.config["replications"]
        self._capped = capped

        listed = [name for name in self.config.get("studies", {}) if name in self.studies]
        self.paper = self.studies[PAPER] if PAPER in listed else None
        self.rereadings = {n: e for n in listed if (e := self.studies[n].entry.get("rereading"))}
        self.own_studies = [name for name in listed if name not in (PAPER, *self.rereadings)]
        self.extensions = [name for name in self.studies if name not in listed]
        self.exhibits = [e for e in EXHIBITS if self.paper and self.paper.has(e.where)]
        first = self.paper.settings.get(TABLE_1_SETTING) if self.paper else None
        self.has_table_1 = (
            first is not None
            and len(first.design["covariates"]) == 2
            and not first.route.drawn_as_units
        )
        self.application_copy = self._application_copy()

    def replications_of(self, study: str) -> int:
        own = self.studies[study].entry.get("replications", self.replications)
        return min(own, self.replications) if self._capped else own

    def parts(self, study: str) -> list[str]:
        return parts(self.replications_of(study), self.config.get("replications_per_job", 5000))

    def generation(self, study: str, setting: str) -> Spec:
        """The model is evaluated here: importing formulaic would take most of the job's time."""
        chosen = self._setting(study, setting)
        design = {k: v for k, v in chosen.design.items() if k in GENERATING_KEYS | MODEL_KEYS}
        spec = {
            "seed": self.seed,
            "seeded_by": chosen.seeded_by,
            "design": dict(sorted(design.items())),
        }
        if not chosen.route.drawn_as_units:
            return spec | {"model": analysis_model(design, grid_of(design)).as_json()}
        model = model_as_json(unit_model(design, grid_of(design)))
        return spec | {"model": model, "on_units": f"{_ON_UNITS}.generate"}

    def imputation(self, study: str, setting: str, name: str, part: str = "1-200") -> Spec:
        chosen = self._setting(study, setting)
        method, design = METHODS[name], chosen.design
        options = self.studies[study].entry.get("method_options", {}).get(name, {})
        spec = {"method": name, "before_deletion": method.before_deletion}
        spec |= {key: design[key] for key in ("restriction", "imputations") if method.multiple}
        if not chosen.route.one_by_one:
            options = dict(sorted({**method.options, **options}.items()))
            return spec | {"function": method.function, "options": options}
        grid = grid_of(design)
        return spec | {
            "on_units": f"{_ON_UNITS}.impute",
            "options": dict(sorted(options.items())),
            "grid": [grid.covariates, grid.levels, grid.arms],
            "model": model_as_json(unit_model(design, grid)),
            "imputation_model": chosen.route.imputation_model,
            "impute_outcome": design["impute_outcome"],
            "robust": FAMILIES[design["family"]].robust,
            "replications": self._needed(study, part),
        }

    def estimation(self, study: str, setting: str, name: str) -> Spec:
        chosen = self._setting(study, setting)
        design = chosen.design
        own = "degrees_of_freedom" if METHODS[name].multiple else "interval"
        inference = {key: design[key] for key in ("firth", own)}
        if not chosen.route.one_by_one:
            return inference
        return {
            "on_units": f"{_ON_UNITS}.estimate",
            "inference": inference
            | {"se": "robust" if FAMILIES[design["family"]].robust else "model"},
            "quantities": unit_model(design, grid_of(design)).quantities,
        }

    def export(self, study: str, setting: str) -> Spec:
        on_units = self._setting(study, setting).route.drawn_as_units
        return {"on_units": f"{_ON_UNITS}.export"} if on_units else {}

    def modules(self, stage: str, study: str, setting: str, method: str | None = None) -> list[str]:
        """What the job of a stage loads by name. Only `impute` is told the method."""
        route = self._setting(study, setting).route
        on_units = route.drawn_as_units if stage in ("generate", "export") else route.one_by_one
        functions = METHODS[method].functions[: 1 + on_units] if method else ()
        own = [f"rctimpute.methods.{function.rpartition('.')[0]}" for function in functions]
        return own + [f"{_ON_UNITS}.{stage}"] * on_units

    def load(self, study: str, setting: str, part: str) -> int:
        """By how much a job's time and disk may exceed those of one on counts."""
        chosen = self._setting(study, setting)
        design = chosen.design
        if not chosen.route.one_by_one:
            return 1
        # A sweep over fewer than a thousand units costs little less than one over a thousand.
        values = max(design["n"], 1000) * len(design["covariates"]) * max(design["imputations"], 50)
        return math.ceil(self._needed(study, part) * values / 10_000_000)

    def bulk(self, study: str, setting: str) -> int:
        """By how much a job's memory may exceed that of one of the paper's."""
        chosen = self._setting(study, setting)
        design, levels = chosen.design, grid_of(chosen.design).levels
        if chosen.route.one_by_one:
            return math.ceil(design["n"] * len(levels) * design["imputations"] / 20_000_000)
        return math.ceil(math.prod(levels) * design["imputations"] / 4000)

    def _setting(self, study: str, setting: str) -> Setting:
        settings = self.studies[study].settings
        if setting not in settings:
            raise InputError(f"The study {study} has the settings {', '.join(settings)}. Name one.")
        return settings[setting]

    def _needed(self, study: str, part: str) -> int:
        """On units, the rest of the last block is too dear to run."""
        first, last = map(int, part.split("-"))
        return min(last, self.replications_of(study)) - first + 1

    def aggregation(self, name: str) -> Spec:
        study = self.studies[name]
        return {
            "replications": self.replications_of(name),
            "parts": self.parts(name),
            "factors": study.factors,
            "settings": [setting.levels for setting in study.settings.values()],
            "methods": study.methods,
            "coefficients": study.entry["coefficients"],
            "pairs": study.pairs,
        }

    def estimates(self, name: str) -> list[str]:
        study = self.studies[name]
        return [
            ESTIMATES.format(study=name, setting=setting, part=part, method=method)
            for setting in study.settings
            for method in study.methods
            for part in self.parts(name)
        ]

    def generated(self, study: str, setting: str, replication: int) -> str:
        self._setting(study, setting)
        if not 1 <= replication <= self.replications_of(study):
            raise InputError(f"Name a replication from 1 to {self.replications_of(study)}.")
        part = next(part for part in self.parts(study) if replication <= int(part.split("-")[1]))
        return GENERATED.format(study=study, setting=setting, part=part)

    def trial_file(self, name: str) -> str:
        return self.trials[name].get("file", f"results/trials/{name}/data.csv")

    def trial(self, name: str) -> Spec:
        entry = self.trials[name]
        options = {key: entry[key] for key in entry if key not in validation.SOURCE_KEYS}
        return {"seed": self.seed, "sheet": entry.get("sheet")} | options

    def _application_copy(self) -> str | None:
        """The user's own copy of the Foos-Gilardi data, which goes before a download."""
        named = self.config.get("foos_gilardi", {}).get("file")
        if named and not Path(named).is_file():
            raise InputError(f"foos_gilardi.file: there is no file {named}. Check the path.")
        copies = [named] if named else sorted(map(str, Path("data").glob("foos_gilardi.*")))
        if len(copies) > 1:
            raise InputError(f"foos_gilardi.file: choose between {' and '.join(copies)}.")
        return copies[0] if copies else None

    @property
    def has_application(self) -> bool:
        there = bool(self.application_copy) or Path(DOWNLOADED).is_dir()
        return there and "foos_gilardi" in self.config

    def application(self) -> Spec:
        if "foos_gilardi" not in self.config:
            raise InputError("foos_gilardi is not in the config. Put it back to build Table 4.")
        entry = self.config["foos_gilardi"]
        return {
            "seed": self.seed,
            "imputations": entry.get("imputations", 100),
            "columns": entry.get("columns", {}),
            "doi": entry["doi"],
        }
