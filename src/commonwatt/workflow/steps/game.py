"""From finished tasks to the game's tables: assemble, allocate, evaluate."""

import json
import platform
from importlib import metadata
from pathlib import Path

import numpy as np

from commonwatt import __version__
from commonwatt.dispatch.parts import GAP_SCALE, SLACK
from commonwatt.dispatch.solvers import solver_version
from commonwatt.game.tables import NamedSolution, write_allocations, write_fairness
from commonwatt.results.books import require_closed_books
from commonwatt.results.coalitions import write_coalitions
from commonwatt.results.names import ALLOCATE, ASSEMBLE, files_in, schedule_names
from commonwatt.results.schedule_tables import write_schedules
from commonwatt.results.settlement import write_members, write_settlement
from commonwatt.results.totals import write_totals
from commonwatt.storage import archive
from commonwatt.storage.csv_out import write_json
from commonwatt.storage.fingerprints import MODEL_CODE, code_hash
from commonwatt.workflow.tasks.cache import Cache
from commonwatt.workflow.tasks.solved import Solved

_RECORDED_PACKAGES = ("pyomo", "highspy", "snakemake", "numpy", "scipy", "pandas")


def assemble(folder: str, cache_folder: str) -> None:
    out, solved = _open(folder, cache_folder)
    plan = solved.plan
    present, savings = solved.listed()
    write_coalitions(out / "coalitions.csv", solved.alone, present, savings)
    requested = solved.requested()
    member_steps = len(plan.community.members) * len(plan.community.horizon.times)
    write_schedules(solved.alone, solved.together, requested, files_in(out, schedule_names(member_steps)))
    write_totals(solved.alone, solved.together, files_in(out, ASSEMBLE))
    schedules = (solved.alone.schedule, solved.together.schedule, *requested.values())
    versions = {package: metadata.version(package) for package in _RECORDED_PACKAGES}
    write_json(
        out / "provenance.json",
        {
            "versions": {"commonwatt": __version__, "python": platform.python_version(), **versions},
            "solver": solver_version(plan.solver.name),
            "path": "fast" if plan.solver.fast_path else "plain",
            "gap_limit": plan.solver.gap,
            "largest_gap": float((savings[:, SLACK] / savings[:, GAP_SCALE]).max()),
            "model_hash": code_hash(*MODEL_CODE),
            "inputs": json.loads((out / "work" / "inputs.json").read_text(encoding="utf-8")),
            "largest_imbalance_kw": max(schedule.imbalance_kw for schedule in schedules),
        },
    )


def allocate(folder: str, cache_folder: str) -> None:
    out, solved = _open(folder, cache_folder)
    plan, operator = solved.plan, solved.plan.community.billing.operator
    names, standalone = tuple(member.name for member in plan.community.members), solved.alone.cost
    if operator:
        names, standalone = (operator, *names), np.r_[0.0, standalone]
    named = NamedSolution(names, standalone, solved.solution(), operator=operator)
    require_closed_books(named, solved.together)
    write_allocations(
        named, files_in(out, ALLOCATE), {"rule_asked": plan.game.rule, **solved.other_surpluses()}
    )
    archive.save(out / "work" / "solution.npz", named)


def evaluate(folder: str, cache_folder: str) -> None:
    out, solved = _open(folder, cache_folder)
    named = archive.load(out / "work" / "solution.npz")
    write_fairness(named, out / "fairness.csv")
    write_settlement(named, solved.together, out / "settlement.csv")
    saved_t, margin_t = solved.saved_t()
    write_members(solved.alone, solved.together, saved_t, margin_t, out / "members.csv")


def _open(folder: str, cache_folder: str) -> tuple[Path, Solved]:
    return Path(folder), Solved(archive.load(Path(folder, "work", "plan.npz")), Cache(Path(cache_folder)))
