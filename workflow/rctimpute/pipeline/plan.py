"""The config as jobs: what each one is told, and nothing more, so that it reruns only if needed."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from rctimpute.errors import InputError
from rctimpute.estimation.intervals import CONFIDENCE
from rctimpute.methods.registry import METHODS
from rctimpute.paper.exhibits import EXHIBITS, TABLE_1_SETTING
from rctimpute.pipeline import validation
from rctimpute.pipeline.job import Spec
from rctimpute.pipeline.schema import check_schema
from rctimpute.pipeline.shorthand import spell_in_full
from rctimpute.pipeline.studies import GENERATING_KEYS, MODEL_KEYS, PAPER, Setting, spell_out
from rctimpute.simulation import costs
from rctimpute.simulation.blocks import parts
from rctimpute.simulation.estimands import analysis_model
from rctimpute.simulation.on_units.truth import doubt_about_truth, limit_on_table
from rctimpute.simulation.routes import inference_on_counts, method_on_counts

GENERATED = "results/studies/{study}/{setting}/{part}/generated.npz"
IMPUTED = "results/studies/{study}/{setting}/{part}/imputed/{method}.npz"
ESTIMATES = "results/studies/{study}/{setting}/{part}/estimates/{method}.npz"
DOWNLOADED = "data/dataverse"
_FOR_MI = ("restriction", "imputations")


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
        self.extensions = [n for n in self.config.get("extensions", {}) if n in self.studies]
        self.validation = [n for n in self.studies if n not in (*listed, *self.extensions)]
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

    def parts(self, study: str, setting: str, method: str) -> list[str]:
        """The ranges of replications into which one method's work on one setting is cut."""
        chosen, replications = self._setting(study, setting), self.replications_of(study)
        per_job = self.config.get("replications_per_job", 5000)
        if not chosen.route.one_by_one:
            return parts(replications, per_job)
        each = costs.seconds(chosen.design, METHODS[method].multiple)
        return costs.parts_by_cost(replications, each, per_job)

    def script(self, stage: str, study: str, setting: str) -> str:
        """Units have scripts of their own, so that jobs on counts load none of their code."""
        route = self._setting(study, setting).route
        return stage + "_units" * (
            route.drawn_as_units if stage == "generate" else route.one_by_one
        )

    def generation(self, study: str, setting: str) -> Spec:
        """The model is evaluated here: importing formulaic would take most of the job's time."""
        chosen = self._setting(study, setting)
        if chosen.pilot:
            return {"truth": [chosen.design["effect"]]}
        if chosen.route.drawn_as_units:
            return self._trials(chosen)
        design = {k: v for k, v in chosen.design.items() if k in GENERATING_KEYS | MODEL_KEYS}
        by_limit = chosen.design.get("truth") == "before-deletion"
        return {
            "seed": self.seed,
            "seeded_by": chosen.seeded_by,
            "design": dict(sorted(design.items())),
            "model": analysis_model(design, chosen.analyst.grid).as_json(),
        } | ({"limit": limit_on_table(design)} if by_limit else {})

    def imputation(self, study: str, setting: str, method: str) -> Spec:
        design = self._setting(study, setting).design
        return method_on_counts(design, method, self._options(study, method))

    def estimation(self, study: str, setting: str, method: str) -> Spec:
        chosen = self._setting(study, setting)
        if not chosen.route.one_by_one:
            return inference_on_counts(chosen.design, method)
        unused = ("truth", *(() if METHODS[method].multiple else _FOR_MI))
        options = dict(sorted(self._options(study, method).items()))
        spec = self._trials(chosen, unused) | {"seeds": [self.seed, *chosen.seeded_by]}
        return spec | {"method": method, "options": options}

    def export(self, study: str, setting: str, replication: int) -> Spec:
        chosen = self._setting(study, setting)
        if chosen.pilot:
            raise InputError(f"The trials of {study} hold real participants, so none is exported.")
        if not 1 <= replication <= self.replications_of(study):
            raise InputError(f"Name a replication from 1 to {self.replications_of(study)}.")
        return self._trials(chosen) | {"seeds": [self.seed, *chosen.seeded_by]}

    def validated(self, name: str) -> Spec:
        """What is needed to give the methods of a design of the validation their roles."""
        study = self.studies[name]
        return self.export(name, "only", 1) | {
            "design": study.settings["only"].design,
            "name": study.key.removeprefix("validation."),
            "coefficients": study.coefficients,
            "hold_for": study.entry["assumptions"]["hold_for"],
        }

    def _trials(self, setting: Setting, unused: tuple[str, ...] = _FOR_MI) -> Spec:
        design = {key: value for key, value in sorted(setting.design.items()) if key not in unused}
        return {"design": design, "layout": None if setting.pilot else setting.analyst.layout}

    def _options(self, study: str, method: str) -> Spec:
        return self.studies[study].entry.get("method_options", {}).get(method, {})

    def imputed(self, study: str, setting: str, part: str, method: str) -> list[str]:
        """What `estimate` reads. On units that is nothing: it draws and imputes as it goes."""
        path = IMPUTED.format(study=study, setting=setting, part=part, method=method)
        return [] if self._setting(study, setting).route.one_by_one else [path]

    def load(self, study: str, setting: str) -> int:
        """By how much a job's time may exceed that of one on counts."""
        chosen = self._setting(study, setting)
        if not chosen.route.one_by_one:
            return 1
        longest = max(costs.LONGEST, costs.BATCH * costs.seconds(chosen.design, multiple=True))
        return math.ceil(longest / 24)

    def bulk(self, study: str, setting: str) -> int:
        """By how much a job's memory may exceed that of one of the paper's."""
        chosen = self._setting(study, setting)
        if chosen.route.one_by_one:
            return math.ceil(costs.values_held(chosen.design) / 20_000_000)
        return math.ceil(
            math.prod(chosen.analyst.grid.levels) * chosen.design["imputations"] / 4000
        )

    def _setting(self, study: str, setting: str) -> Setting:
        settings = self.studies[study].settings
        if setting not in settings:
            raise InputError(f"The study {study} has the settings {', '.join(settings)}. Name one.")
        return settings[setting]

    def aggregation(self, name: str) -> Spec:
        study = self.studies[name]
        made_up = (setting for setting in study.settings.values() if not setting.pilot)
        doubts = (doubt_about_truth(setting.analyst) for setting in made_up)
        return {
            "replications": self.replications_of(name),
            "factors": study.factors,
            "settings": [
                {
                    "levels": setting.levels,
                    "confidence": setting.design.get("confidence", CONFIDENCE),
                    "parts": {m: len(self.parts(name, key, m)) for m in study.methods},
                }
                for key, setting in study.settings.items()
            ],
            "coefficients": study.coefficients,
            "pairs": study.pairs,
            "doubt": next(filter(None, doubts), None),
        }

    def estimates(self, name: str) -> list[str]:
        study = self.studies[name]
        return [
            ESTIMATES.format(study=name, setting=setting, part=part, method=method)
            for setting in study.settings
            for method in study.methods
            for part in self.parts(name, setting, method)
        ]

    def generated(self, study: str, setting: str) -> str:
        """A setting's first file of tables, with its true values. On units it has those alone."""
        chosen = self._setting(study, setting)
        part = "1-200" if chosen.route.one_by_one else self.parts(study, setting, "CCA")[0]
        return GENERATED.format(study=study, setting=setting, part=part)

    def power_analysis(self, study: str) -> Spec:
        if not (asked := self.studies[study].power_analysis):
            raise InputError(
                f"The study {study} has no such report. It needs one `pilot`, with an `effect` of "
                "0 and one other at each `n`, as `rctimpute simulate --config` writes it."
            )
        return asked | {"seed": self.seed}

    def pilot_files(self, study: str, setting: str) -> list[str]:
        """The file that a setting's trials are drawn from, if there is one."""
        pilot = self._setting(study, setting).pilot
        return [pilot["file"]] if pilot else []

    def trial_file(self, name: str) -> str:
        return self.trials[name].get("file", f"results/trials/{name}/data.csv")

    def trial(self, name: str) -> Spec:
        entry = self.trials[name]
        options = {key: entry[key] for key in entry if key not in validation.SOURCE_KEYS}
        return {"seed": self.seed, "sheet": entry.get("sheet")} | options

    def _application_copy(self) -> str | None:
        """The user's own copy of the Foos-Gilardi data, which goes before a download."""
        named = self.config.get("foos_gilardi", {}).get("file")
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
