# snakemake --profile workflow/profiles/generic \
#     --default-resources scheduler=pbs account=ACCOUNT queue=QUEUE
# The scheduler is pbs, sge or lsf. See docs/clusters.md.
executor: cluster-generic
# The Snakefile sets these variables, and as it exits cancels the jobs that are left.
cluster-generic-submit-cmd: >-
  trap '' INT; "$RCTIMPUTE_PYTHON" -B "$RCTIMPUTE_SUBMITTER" "$RCTIMPUTE_SUBMITTED" submit
cluster-generic-status-cmd: >-
  trap '' INT; "$RCTIMPUTE_PYTHON" -B "$RCTIMPUTE_SUBMITTER" "$RCTIMPUTE_SUBMITTED" state
jobs: 50
cores: 4  # of one submission
local-cores: 2
retries: 2
latency-wait: 60
rerun-incomplete: true
show-failed-logs: true
# One submission generates a setting's data, and runs and fits every method on them.
groups:
  - generate=setting
  - impute=setting
  - estimate=setting
