# Snakemake reads this by itself. Its usual scheduler starts a solver each time that a job ends,
# which gains nothing where every job takes one core.
scheduler: greedy
