from commonwatt.workflow.job import Job
from commonwatt.workflow.steps.game import allocate
from commonwatt.workflow.steps.solved import load_solved

with Job(snakemake) as job:
    solved = load_solved(job.input("plan"), job.inputs("solved"))
    allocate(solved, job.outputs("tables"), job.output("solution"))
