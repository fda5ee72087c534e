# Snakemake reads this by itself.
__use_yte__: true
__definitions__:
  - from importlib.util import find_spec

# The usual scheduler starts a solver each time that a job ends, which gains nothing where every
# job takes one core.
scheduler: greedy

# The console of docs/running.md, which comes with the package.
?if find_spec("snakemake_logger_plugin_rctimpute"):
  logger: rctimpute
