# snakemake --profile profiles/slurm TARGET. Each rule states its memory and run time, and asks for more on a retry.
executor: slurm
jobs: 100
local-cores: 2
retries: 2
latency-wait: 60
rerun-incomplete: true
nolock: true
scheduler: greedy
config:
  - batch_size=30000  # coalition-days in a job: a few minutes, which is worth a submission
# default-resources:
#   slurm_account: my-account
#   slurm_partition: short
