import os
import re
import shlex

from rctimpute.errors import InputError
from rctimpute.methods.registry import METHODS
from rctimpute.paper.exhibits import TABLE_1_SETTING
from rctimpute.pipeline import documents, outcome, products
from rctimpute.pipeline.cluster.hooks import Cluster
from rctimpute.pipeline.cluster.names import keep_names
from rctimpute.pipeline.conda import self_contained
from rctimpute.pipeline.console import Console
from rctimpute.pipeline.plan import DOWNLOADED, ESTIMATES, GENERATED, IMPUTED, Plan
from rctimpute.pipeline.studies import PAPER
from rctimpute.pipeline.wiring import run_script, wire

try:
    plan = Plan(with_study_files(config), capped="replications" in workflow.config_settings.config)
except InputError as error:
    raise WorkflowError(f"The config is refused.\n{error}") from None

console, cluster = Console(), Cluster()
console.prepare(workflow)

CAPTIONS = ROOT / "workflow/report"
MANIFEST = "results/products.json"
MEASURES = "results/studies/{study}/measures.parquet"
REPLICATIONS = "results/studies/{study}/replications.parquet"
FINDINGS = "results/trials/{trial}/findings.json"
APPLICATION = "results/foos_gilardi/findings.json"
AUDITED = "results/audit.json"

# Jobs use Snakemake's own Python, unless conda supplies one. One thread each is the fastest for
# arrays this small, and keeps the order of sums, and so every digit, the same. Without cached
# bytecode, hundreds of short jobs would each compile what they import. glibc's malloc is told to
# keep freed memory, which it would otherwise return and fetch again for every temporary array,
# and to fetch it in large pages.
uses_conda = any(
    method.name == "CONDA" for method in workflow.deployment_settings.deployment_method
)
shell.prefix(
    "set -euo pipefail; unset PYTHONDONTWRITEBYTECODE; "
    f"export PYTHONPATH={shlex.quote(str(ROOT / 'workflow'))} "
    "OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 MKL_NUM_THREADS=1 "
    "MALLOC_MMAP_THRESHOLD_=8000000 MALLOC_TRIM_THRESHOLD_=64000000 "
    'GLIBC_TUNABLES="${{GLIBC_TUNABLES:-glibc.malloc.hugetlb=1}}"; '
    f"PYTHON={shlex.quote('python' if uses_conda else sys.executable)}; "
)
ENVIRONMENT = ROOT / "envs/environment.yaml"
if uses_conda:
    ENVIRONMENT = self_contained(ENVIRONMENT)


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
    return os.path.relpath(ROOT / name)


def growing(amount):
    """A resource that doubles with each retry."""
    return lambda wildcards, attempt: amount * 2 ** (attempt - 1)


def by_bulk(amount):
    """The same, and greater for large tables or trials."""
    return lambda w, attempt: growing(amount * plan.bulk(w.study, w.setting))(w, attempt)


def by_load(amount):
    """The same, and greater for many replications on units."""
    return lambda w, attempt: growing(amount * plan.load(w.study, w.setting, w.part))(w, attempt)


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


def closing_lines():
    ran = [job for job in workflow.dag.finished_jobs if job.log and job.output]
    outputs = {str(path) for job in workflow.dag.jobs for path in job.output}
    told = outcome.notices({job.log[0]: job.output for job in ran})
    return [*told, *[""] * bool(told), *products.closing_lines(plan, outputs)]
