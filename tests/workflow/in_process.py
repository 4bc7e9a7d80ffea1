"""The steps of the workflow without Snakemake, which takes most of a small case's time."""

import json

from commonwatt.results import names
from commonwatt.workflow.source import source_of
from commonwatt.workflow.steps.game import allocate, assemble
from commonwatt.workflow.steps.prepare import prepare
from commonwatt.workflow.steps.schedules import schedules
from commonwatt.workflow.steps.settle import settle
from commonwatt.workflow.steps.solve import solve
from commonwatt.workflow.steps.solved import load_solved
from commonwatt.workflow.tasks.cache import Cache


def write_tables(case, out, cache_folder=None, overrides=None):
    cache = Cache(cache_folder or out / "_cache")
    files = names.files_in(out, names.TABLES)
    plan, outline, solution = (out / "work" / name for name in ("plan.npz", "outline.json", "solution.npz"))
    task_list = cache.folder / "plans/case.json"
    prepare(source_of(case, overrides or {}), files, plan, outline, task_list)
    results = {key: cache.result(key) for key in json.loads(task_list.read_text())}
    for key, result in results.items():
        if not result.exists():
            solve(cache.task(key), result)
    solved = load_solved(plan, results)
    assemble(solved, outline, files)
    allocate(solved, files, solution)
    schedules(solved, names.files_in(out, names.CSV_SCHEDULES))
    settle(solved, solution, files)
    return out
