# Snakemake reads this by itself.
rerun-incomplete: true  # go on after a kill
nolock: true            # the workflow holds a lock of its own, which a kill releases
scheduler: greedy       # the default starts a solver each time it picks jobs
