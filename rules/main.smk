# The whole study: prepare > solve > tables > reports > comparisons and sweeps.

from commonwatt.results import names
from commonwatt.storage.fingerprints import report_code_hash, table_code_hash
from commonwatt.workflow.project import Project

project = Project(workflow, config, rules, checkpoints)
CASE, CACHE = project.case_prefix, project.cache.folder


wildcard_constraints:
    case=r"(sweeps/[\w.-]+/)?[\w.-]+",
    sweep=r"[\w.-]+",
    key=r"[0-9a-f]{32}",


onstart:
    project.start()


onsuccess:
    project.finish()


def in_case(*files):
    return [CASE + name for name in files]


def log_and_receipt(rule, folder=CASE, work="work/"):
    return {"text": f"{folder}logs/{rule}.log", "receipt": f"{folder}{work}receipts/{rule}.json"}


# The memory of a job that holds a case's whole period, and the needs of one that compares cases.
WHOLE_PERIOD = {"mem_mb": project.whole_period_mb, "large_jobs": project.is_large}
COMPARING = {"mem_mb": 1000, "runtime": 10}

# All that the reports read. A rule file that writes tables adds them.
TABLES = []


include: "prepare.smk"
include: "solve.smk"
include: "game.smk"
include: "settle.smk"
include: "report.smk"


if project.is_study:

    include: "study.smk"
    include: "sweeps.smk"


# A rule with a `receipt` runs again unless its files and params are as the receipt has them.
project.check_receipts()
