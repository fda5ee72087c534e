# Snakemake reads this by itself.
__use_yte__: true
__definitions__:
  - import os, sys
  - from importlib.util import find_spec

# The usual scheduler starts a solver each time that a job ends, which gains nothing where every
# job takes one core.
scheduler: greedy

# The console of docs/running.md, which comes with the package.
?if find_spec("snakemake_logger_plugin_rctimpute"):
  logger: rctimpute

# Snakemake's usual rate, over three seconds and not one. Its scheduler wakes once in that time for
# every job that has ever ended, which costs CPU. A profile that you name keeps its own limit.
?if "SNAKEMAKE_PROFILE" not in os.environ and not any("--profile" in word for word in sys.argv):
  max-jobs-per-timespan: 300/3s
