from commonwatt.workflow.job import Job
from commonwatt.workflow.steps.settle import settle
from commonwatt.workflow.steps.solved import load_solved

with Job(snakemake) as job:
    solved = load_solved(job.input("plan"), job.inputs("solved"))
    settle(solved, job.input("solution"), job.outputs())
