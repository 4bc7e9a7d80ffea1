"""A case file in; its input tables, its plan and its tasks out."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

from commonwatt.case.build import BuiltCase, build_case
from commonwatt.case.community import Horizon
from commonwatt.case.typical.days import Fit
from commonwatt.case.written.assumptions import assumption_rows
from commonwatt.case.written.load import Case, load_case
from commonwatt.errors import InputError
from commonwatt.files.meters.resample import Gap
from commonwatt.game.base.solution import CORE_RULES
from commonwatt.results.names import CSV_SCHEDULES, PARQUET_SCHEDULES, Files, schedule_names
from commonwatt.results.schedule_tables import size_notices
from commonwatt.storage import archive
from commonwatt.storage.atomic import write_text
from commonwatt.storage.csv_out import write_csv, write_json
from commonwatt.workflow.memory import task_mb
from commonwatt.workflow.source import Forecast, Outline, Source
from commonwatt.workflow.steps.scenarios import with_scenarios
from commonwatt.workflow.tasks.cache import Cache
from commonwatt.workflow.tasks.choice import reports_s, searched_rules
from commonwatt.workflow.tasks.plan import BATCH_COALITION_DAYS, Plan, make_plan


def plan_case(case: Case, batch_size: int = BATCH_COALITION_DAYS) -> tuple[BuiltCase, Plan, dict[str, Any]]:
    built = build_case(case)
    case = built.case
    requested = tuple(tuple(sorted(map(case.member_names.index, names))) for names in case.schedules)
    try:
        plan, tasks = make_plan(
            built.community, case.solver, case.game, requested, batch_size, built.variants
        )
        plan, replays = with_scenarios(plan, built.scenarios)
    except InputError as error:
        raise InputError(f"{case.path}: {error}") from error
    notices = (*plan.notices, *size_notices(built.community, case.spec.schedule_files))
    return built, replace(plan, notices=notices), tasks | replays


def prepare(source: Source, tables: Files, plan_file: Path, outline_file: Path, task_list: Path) -> None:
    case = load_case(Path(source["path"]), source["overrides"], source["given"])
    built, plan, tasks = plan_case(case, source["batch_size"] or BATCH_COALITION_DAYS)
    member_steps = len(plan.community.members) * len(plan.community.horizon.times)
    cache = Cache.holding(task_list)
    for key, task in tasks.items():
        archive.save(cache.task(key), task)
        memory_mb = task_mb(key, member_steps, len(plan.solves.together))
        demands = {"needs": task.needs, "budget_minutes": plan.game.budget_minutes, "memory_mb": memory_mb}
        cache.set_demands(key, demands)
    notices = [*built.info["notices"], *plan.notices]
    write_json(tables["case.json"], {**built.info, "notices": notices})
    write_text(
        tables["case.resolved.yaml"],
        built.case.resolved_yaml({name: own.case for name, own in built.scenarios.items()}),
    )
    write_csv(
        tables["assumptions.csv"], ("section", "item", "value", "unit"), assumption_rows(built.case.spec)
    )
    write_csv(tables["gaps.csv"], Gap._fields, built.gaps)
    write_csv(tables["typical_days.csv"], Fit._fields, built.fits)
    write_csv(tables["steps.csv"], ("time", "day", "hour", "weight"), _step_rows(built.community.horizon))
    archive.save(plan_file, plan)
    outline = Outline(
        members=len(plan.community.members),
        member_steps=member_steps,
        schedule_files=case.spec.schedule_files,
        notices=notices,
        inputs=_by_short_name(source["content"]),
        forecast=Forecast(
            timed=plan.verdict if 0 < len(searched_rules(plan.size, plan.game)) < len(CORE_RULES) else None,
            budget_s=60 * (plan.game.budget_minutes or 0.0),
            reports_s=reports_s(plan.size.members),
        ),
    )
    write_json(outline_file, outline)
    write_json(task_list, plan.work)
    # No rule would replace the schedules of an earlier case that had the other format.
    for name in {*CSV_SCHEDULES, *PARQUET_SCHEDULES} - set(
        schedule_names(member_steps, case.spec.schedule_files)
    ):
        tables["case.json"].with_name(name).unlink(missing_ok=True)


def _by_short_name(hashes: dict[str, str]) -> dict[str, str]:
    """Two members' exports may have the same name in different folders."""
    parts = {Path(path).parts: found for path, found in hashes.items()}
    depth = next(n for n in count(1) if len({path[-n:] for path in parts}) == len(parts))
    return {Path(*path[-depth:]).as_posix(): found for path, found in parts.items()}


def _step_rows(horizon: Horizon) -> Iterator[tuple[str, int, float, float]]:
    for index, day in enumerate(horizon.days):
        for time in horizon.times[day.start : day.stop]:
            hour, minute = time.split(" ")[-1][:5].split(":")
            yield time, index, int(hour) + int(minute) / 60, day.weight
