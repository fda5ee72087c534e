import sys
from pathlib import Path

import snakemake
from snakemake.logging import logger
from snakemake.utils import min_version

min_version("9.27")
ROOT = Path(workflow.snakefile).resolve().parent
if not (ROOT / "workflow/rctimpute").is_dir():
    raise WorkflowError("Give `snakefile:` the path of a copy that `rctimpute init` or git made.")
# This project's own copy of the package goes before any that is installed.
sys.path.insert(0, str(ROOT / "workflow"))

from rctimpute.pipeline.config_files import check_files
from rctimpute.pipeline.internals import Invocation

invoked = Invocation.of(workflow)
check_files([ROOT / "config.yaml", *invoked.config_files])
if invoked.is_main_process and not snakemake.__version__.startswith("9.27."):
    logger.warning("This workflow is tested with Snakemake 9.27 only, which ./run installs.")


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


rule validation:
    """Whether the primary row of `analyze` covers, in designs like real trials."""
    input:
        products.validation(),
        MANIFEST,


include: "workflow/rules/generate.smk"
include: "workflow/rules/impute.smk"
include: "workflow/rules/estimate.smk"
include: "workflow/rules/aggregate.smk"
include: "workflow/rules/trials.smk"
include: "workflow/rules/audit.smk"
include: "workflow/rules/render.smk"
include: "workflow/rules/manuscript.smk"
include: "workflow/rules/validation.smk"


# Include files with rules of your own above this line.
internals.complete_run_script_rules(workflow, lineage, str(ENVIRONMENT))
internals.keep_names(workflow.rules)


onstart:
    internals.lift_rate_limit(workflow)
    internals.rehearse_slurm(workflow)
    say([f"Full log: {os.path.relpath(path)}" for path in log])


onsuccess:
    say_how_it_ended()
