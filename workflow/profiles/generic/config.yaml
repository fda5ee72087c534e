# snakemake --profile workflow/profiles/generic \
#     --default-resources scheduler=pbs account=ACCOUNT queue=QUEUE
# The scheduler is pbs, sge or lsf. See docs/clusters.md.
executor: cluster-generic
cluster-generic-submit-cmd: set-by-the-workflow  # in rctimpute/pipeline/cluster/hooks.py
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
