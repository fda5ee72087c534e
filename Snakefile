import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.0")
ROOT = Path(workflow.basedir)
# This project's own copy of the package goes before any that is installed.
sys.path.insert(0, str(ROOT / "workflow"))

from rctimpute.pipeline.config_files import check_files, with_study_files

check_files([ROOT / "config.yaml", *workflow.configfiles])


configfile: ROOT / "config.yaml"


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"


rule all:
    """The paper's tables and figures, the audit, the trials and the replication report."""
    input:
        products.default(plan),
        MANIFEST,


rule trials:
    """Only the trials of the config."""
    input:
        products.trials(plan),
        MANIFEST,


rule foos_gilardi:
    """Table 4, with a download of its data if they are not there."""
    input:
        products.application(),


rule extensions:
    """The studies that go beyond the paper, and their report."""
    input:
        products.extensions(plan),
        MANIFEST,


include: "workflow/rules/generate.smk"
include: "workflow/rules/impute.smk"
include: "workflow/rules/estimate.smk"
include: "workflow/rules/aggregate.smk"
include: "workflow/rules/trials.smk"
include: "workflow/rules/audit.smk"
include: "workflow/rules/render.smk"
include: "workflow/rules/manuscript.smk"


# Each rule that runs a script gets its log, its environment and its record of what it is made from.
wire(workflow, environment=str(ENVIRONMENT), raw=[DOWNLOADED])
keep_names(workflow.rules)


onstart:
    cluster.start(workflow)
    console.start(workflow, log)


onsuccess:
    console.succeed(closing_lines())


onerror:
    cluster.explain_failure()
