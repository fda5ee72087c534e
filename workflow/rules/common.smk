import atexit
import itertools
import os
import re
import subprocess
import uuid

from rctimpute.errors import InputError
from rctimpute.methods.registry import METHODS
from rctimpute.paper.exhibits import TABLE_1_SETTING
from rctimpute.pipeline import documents, internals, products
from rctimpute.pipeline.conda import self_contained
from rctimpute.pipeline.config_files import our_part, with_study_files
from rctimpute.pipeline.internals import run_script
from rctimpute.pipeline.lineage import Lineage, start_run
from rctimpute.pipeline.plan import DOWNLOADED, ESTIMATES, GENERATED, IMPUTED, Plan
from rctimpute.pipeline.studies import PAPER

try:
    ours = our_part(config, shared=not (ROOT / "Snakefile").samefile(invoked.snakefile))
    plan = Plan(with_study_files(ours), capped="replications" in invoked.overrides)
except InputError as error:
    raise WorkflowError(f"The config is refused.\n{error}") from None

CAPTIONS = ROOT / "workflow/report"
MANIFEST = "results/products.json"
MEASURES = "results/studies/{study}/measures.parquet"
REPLICATIONS = "results/studies/{study}/replications.parquet"
FINDINGS = "results/trials/{trial}/findings.json"
APPLICATION = "results/foos_gilardi/findings.json"
REFITTED = "results/refit.json"
AUDITED = "results/audit.json"

ENVIRONMENT = ROOT / "envs/environment.yaml"
if invoked.uses_conda:
    ENVIRONMENT = self_contained(ENVIRONMENT)

lineage = Lineage(rules, python="python" if invoked.uses_conda else sys.executable)
fingerprint, if_outdated = lineage.fingerprint, lineage.if_outdated
lean_command = lineage.lean_command

if invoked.is_main_process:
    start_run()
    # The commands of the generic cluster profile find these whatever the working directory.
    SUBMITTER = ROOT / "workflow/profiles/generic/submissions.py"
    SUBMITTED = Path(f".snakemake/submissions/{uuid.uuid4()}").absolute()
    os.environ.update(
        RCTIMPUTE_PYTHON=sys.executable,
        RCTIMPUTE_SUBMITTER=str(SUBMITTER),
        RCTIMPUTE_SUBMITTED=str(SUBMITTED),
    )
    closing = [sys.executable, "-B", SUBMITTER, SUBMITTED, "close"]
    atexit.register(lambda: SUBMITTED.exists() and subprocess.run(closing))


def one_of(names):
    return "|".join(map(re.escape, names)) or "(?!)"


wildcard_constraints:
    study=one_of(plan.studies),
    trial=one_of(plan.trials),
    method=one_of(METHODS),
    setting=r"[\w.-]+",
    part=r"\d+-\d+",
    replication=r"\d+",


def project_file(name):
    """A file that comes with the workflow. As `local`, it gets no prefix of a module."""
    return local(os.path.relpath(ROOT / name))


def users_file(path, key):
    """A file that the config names. Without it, Snakemake would take old results for current."""
    if not (Path(path).is_file() or internals.is_made_by_a_rule(workflow, path)):
        raise InputError(f"{key}: there is no file {path}, and no rule makes it. Check the path.")
    return local(path)


def trial_file(wildcards):
    path, key = plan.trial_file(wildcards.trial), f"trials.{wildcards.trial}.file"
    return users_file(path, key) if "file" in plan.trials[wildcards.trial] else path


def pilot_files(wildcards):
    """What a setting is drawn from. For a whole study, that is its first setting's."""
    setting = wildcards.get("setting") or next(iter(plan.studies[wildcards.study].settings))
    key = f"studies.{wildcards.study}.design.pilot.file"
    return [users_file(path, key) for path in plan.pilot_files(wildcards.study, setting)]


def application_file(wildcards):
    own = plan.application_copy
    return users_file(own, "foos_gilardi.file") if own else local(DOWNLOADED)


def refitted():
    """For each of the paper's methods, the setting in which statsmodels checks it."""
    settings = plan.paper.settings.values()
    plain = [each for each in settings if not (each.route.one_by_one or each.design["firth"])]
    return dict(zip(plan.paper.methods, itertools.cycle(plain)))


def growing(amount):
    """A resource that doubles with each retry."""
    return lambda wildcards, attempt: amount * 2 ** (attempt - 1)


def by_bulk(amount):
    """The same, and greater for large tables or trials."""
    return lambda w, attempt: growing(amount * plan.bulk(w.study, w.setting))(w, attempt)


def by_load(amount):
    """The same, and greater on units."""
    return lambda w, attempt: growing(amount * plan.load(w.study, w.setting))(w, attempt)


def by_route(stage):
    """The stage's script, on counts or on units."""
    return lambda w: plan.script(stage, w.study, w.setting)


def exhibit(path, category, name, caption):
    """An output as it is listed by `snakemake --report`."""
    return report(
        path,
        category=category,
        caption=str(CAPTIONS / f"{caption}.rst"),
        labels={"exhibit": name},
    )


def table_files(name, category, label, caption):
    page = exhibit(f"results/tables/{name}.html", category, label, caption)
    return [*products.tables([name]), f"results/tables/{name}.json", page]


def figure_files(name, category, label, caption):
    return [f"figures/{name}.pdf", exhibit(f"figures/{name}.png", category, label, caption)]


def diagnostic_files(name):
    return figure_files(name, "Findings", f"Figure: {name}", name)


def say(lines):
    if lines:
        logger.info("\n".join(lines), extra={"always_shown": True})


def say_how_it_ended():
    quiet = [name for name, entry in plan.trials.items() if not entry.get("show_warnings", True)]
    told = lineage.notices()
    for name in quiet:
        told.pop(FINDINGS.format(trial=name), None)
    say(["", *told.values()] * bool(told))
    say(["", *products.closing_lines(plan, lineage.planned.values())])
