"""A case file in; its input tables, its plan and its tasks out."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from commonwatt.case.assumptions import assumption_rows
from commonwatt.case.build import BuiltCase, build_case
from commonwatt.case.community import Horizon
from commonwatt.case.load import Case, load_case
from commonwatt.case.typical.days import Fit
from commonwatt.errors import InputError
from commonwatt.files.resample import Gap
from commonwatt.storage import archive
from commonwatt.storage.atomic import write_text
from commonwatt.storage.csv_out import write_csv, write_json
from commonwatt.storage.fingerprints import file_hash
from commonwatt.workflow.tasks.cache import Cache
from commonwatt.workflow.tasks.plan import BATCH_COALITION_DAYS, Plan, make_plan


def plan_case(case: Case, batch_size: int = BATCH_COALITION_DAYS) -> tuple[BuiltCase, Plan, dict[str, Any]]:
    built = build_case(case)
    requested = tuple(tuple(sorted(map(case.member_names.index, names))) for names in case.schedules)
    try:
        plan, tasks = make_plan(
            built.community, case.solver, case.game, requested, batch_size, built.every_day
        )
    except InputError as error:
        raise InputError(f"{case.path}: {error}") from error
    return built, plan, tasks


def prepare(folder: str, cache_folder: str, task_list: str, source: str) -> None:
    """`source` is JSON: the case's `path`, its `overrides`, and perhaps a `batch_size`."""
    out, cache, asked = Path(folder), Cache(Path(cache_folder)), json.loads(source)
    case = load_case(Path(asked["path"]), asked["overrides"])
    built, plan, tasks = plan_case(case, asked.get("batch_size") or BATCH_COALITION_DAYS)
    for key, task in tasks.items():
        archive.save(cache.task(key), task)
        cache.set_demands(key, {"needs": task.needs, "budget_minutes": plan.game.budget_minutes})
    notices = [*built.info["notices"], *plan.notices]
    for notice in notices:
        print(f"notice: {notice}", flush=True)
    write_json(out / "case.json", {**built.info, "notices": notices})
    write_text(out / "case.resolved.yaml", case.resolved_yaml())
    write_csv(out / "assumptions.csv", ("section", "item", "value", "unit"), assumption_rows(case.spec))
    write_csv(out / "gaps.csv", Gap._fields, built.gaps)
    write_csv(out / "typical_days.csv", Fit._fields, built.fits)
    write_csv(out / "steps.csv", ("time", "day", "hour", "weight"), _step_rows(built.community.horizon))
    archive.save(out / "work" / "plan.npz", plan)
    files = case.input_files()
    # Two members' exports may have the same name in different folders.
    depth = next(n for n in range(1, 999) if len({path.parts[-n:] for path in files}) == len(set(files)))
    inputs = {Path(*path.parts[-depth:]).as_posix(): file_hash(path) for path in files}
    write_json(out / "work" / "inputs.json", inputs)
    write_json(Path(task_list), plan.work)


def _step_rows(horizon: Horizon) -> Iterator[tuple[str, int, float, float]]:
    for index, day in enumerate(horizon.days):
        for time in horizon.times[day.start : day.stop]:
            hour, minute = time.split(" ")[-1][:5].split(":")
            yield time, index, int(hour) + int(minute) / 60, day.weight
