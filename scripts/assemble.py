from commonwatt.workflow.job import Job
from commonwatt.workflow.steps.game import assemble
from commonwatt.workflow.steps.solved import load_solved

with Job(snakemake) as job:
    solved = load_solved(job.input("plan"), job.inputs("solved"))
    assemble(solved, job.input("outline"), job.outputs())
