# ./run uses this unless you name a profile. It is not in profiles/default, which would override
# a site's own limit.
#
# Snakemake's usual rate, over three seconds and not one. Its scheduler wakes once in that time for
# every job that has ever ended, so this saves 1 to 2% of a build's CPU. A run also ends that long
# after its last job, so a longer time would be felt.
max-jobs-per-timespan: 300/3s
