"""The config as jobs: what each one is told, and nothing more, so that it reruns only if needed."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from rctimpute.errors import InputError
from rctimpute.methods.registry import METHODS
from rctimpute.paper.exhibits import EXHIBITS, TABLE_1_SETTING
from rctimpute.pipeline import validation
from rctimpute.pipeline.job import Spec
from rctimpute.pipeline.schema import check_schema
from rctimpute.pipeline.shorthand import spell_in_full
from rctimpute.pipeline.studies import GENERATING_KEYS, MODEL_KEYS, PAPER, spell_out
from rctimpute.simulation.blocks import parts
from rctimpute.simulation.estimands import analysis_model
from rctimpute.simulation.population import describe

GENERATED = "results/studies/{study}/{setting}/{part}/generated.npz"
IMPUTED = "results/studies/{study}/{setting}/{part}/imputed/{method}.npz"
ESTIMATES = "results/studies/{study}/{setting}/{part}/estimates/{method}.npz"
DOWNLOADED = "data/dataverse"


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
        self.has_table_1 = first is not None and len(first.design["covariates"]) == 2
        self.application_copy = self._application_copy()

    def replications_of(self, study: str) -> int:
        own = self.studies[study].entry.get("replications", self.replications)
        return min(own, self.replications) if self._capped else own

    def parts(self, study: str) -> list[str]:
        return parts(self.replications_of(study), self.config.get("replications_per_job", 5000))

    def generation(self, study: str, setting: str) -> Spec:
        """The model is evaluated here: importing formulaic would take most of the job's time."""
        chosen = self.studies[study].settings[setting]
        design = {k: v for k, v in chosen.design.items() if k in GENERATING_KEYS | MODEL_KEYS}
        return {
            "seed": self.seed,
            "seeded_by": chosen.seeded_by,
            "design": dict(sorted(design.items())),
            "model": analysis_model(design, describe(design).grid).as_json(),
        }

    def imputation(self, study: str, setting: str, name: str) -> Spec:
        method, design = METHODS[name], self.studies[study].settings[setting].design
        options = self.studies[study].entry.get("method_options", {}).get(name, {})
        return {
            "method": name,
            "function": method.function,
            "options": dict(sorted({**method.options, **options}.items())),
            "before_deletion": method.before_deletion,
        } | {key: design[key] for key in ("restriction", "imputations") if method.multiple}

    def estimation(self, study: str, setting: str, name: str) -> Spec:
        design = self.studies[study].settings[setting].design
        own = "degrees_of_freedom" if METHODS[name].multiple else "interval"
        return {key: design[key] for key in ("firth", own)}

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
        settings = self.studies[study].settings
        if setting not in settings:
            raise InputError(f"The study {study} has the settings {', '.join(settings)}. Name one.")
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
