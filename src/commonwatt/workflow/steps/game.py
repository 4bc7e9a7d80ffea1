"""From finished tasks to the game's tables: assemble, allocate, evaluate."""

import json
import platform
from importlib import metadata
from pathlib import Path

import numpy as np

from commonwatt import __version__
from commonwatt.dispatch.solvers import solver_version
from commonwatt.game.solution import Solution
from commonwatt.game.tables import NamedSolution, write_allocations, write_fairness
from commonwatt.results.billing import billed_allocations
from commonwatt.results.schedule_tables import write_schedule_tables
from commonwatt.results.settlement import write_members, write_settlement
from commonwatt.storage import archive
from commonwatt.storage.csv_out import write_json
from commonwatt.storage.fingerprints import MODEL_CODE, code_hash
from commonwatt.workflow.tasks.cache import Cache
from commonwatt.workflow.tasks.solved import EMISSIONS_T, GAP_SCALE, SLACK, Solved, write_coalitions

_RECORDED_PACKAGES = ("pyomo", "highspy", "snakemake", "numpy", "scipy", "pandas")


def assemble(folder: str, cache_folder: str) -> None:
    out, solved = _open(folder, cache_folder)
    plan = solved.plan
    if plan.verdict:
        ledger = archive.load(solved.cache.result(plan.verdict)).ledger
        present, totals = ledger.present, ledger.totals
    else:
        present, totals = solved.listed()
    names = [member.name for member in plan.community.members]
    write_coalitions(out / "coalitions.csv", names, solved.alone.cost, present, totals)
    requested = {coalition: plan.schedule(coalition, solved.cache) for coalition in plan.requested}
    write_schedule_tables(solved.alone, solved.together, requested, out)
    schedules = (solved.alone.schedule, solved.together.schedule, *requested.values())
    versions = {package: metadata.version(package) for package in _RECORDED_PACKAGES}
    write_json(
        out / "provenance.json",
        {
            "versions": {"commonwatt": __version__, "python": platform.python_version(), **versions},
            "solver": solver_version(plan.solver.name),
            "path": "fast" if plan.solver.fast_path else "plain",
            "gap_limit": plan.solver.gap,
            "largest_gap": float((totals[:, SLACK] / totals[:, GAP_SCALE]).max()),
            "model_hash": code_hash(*MODEL_CODE),
            "inputs": json.loads((out / "work" / "inputs.json").read_text(encoding="utf-8")),
            "largest_imbalance_kw": max(float(schedule.imbalance_kw.max()) for schedule in schedules),
        },
    )


def solution_of(solved: Solved) -> Solution:
    plan = solved.plan
    if plan.verdict:
        return archive.load(solved.cache.result(plan.verdict)).solution
    from commonwatt.game.exact import solve_table

    game = solved.game()
    billed = billed_allocations(solved.alone, solved.together, game.surplus)
    if plan.community.billing.operator:
        return solve_table(game.with_operator(), np.r_[0, plan.kinds + 1], billed, len(game.gains) - 1)
    return solve_table(game, plan.kinds, billed)


def allocate(folder: str, cache_folder: str) -> None:
    out, solved = _open(folder, cache_folder)
    plan, operator = solved.plan, solved.plan.community.billing.operator
    names, standalone = tuple(member.name for member in plan.community.members), solved.alone.cost
    if operator:
        names, standalone = (operator, *names), np.r_[0.0, standalone]
    named = NamedSolution(names, standalone, solution_of(solved), operator=operator)
    write_allocations(named, out)
    archive.save(out / "work" / "solution.npz", named)


def evaluate(folder: str, cache_folder: str) -> None:
    out, solved = _open(folder, cache_folder)
    named, plan = archive.load(out / "work" / "solution.npz"), solved.plan
    write_fairness(named, out)
    write_settlement(named, solved.together, out / "settlement.csv")
    if plan.verdict:
        saved_t, margin_t = archive.load(solved.cache.result(plan.verdict)).saved_t
    else:
        saved_t, margin_t = solved.game(EMISSIONS_T).shapley()[plan.kinds], np.zeros(len(plan.kinds))
    write_members(solved.alone, solved.together, saved_t, margin_t, out / "members.csv")


def _open(folder: str, cache_folder: str) -> tuple[Path, Solved]:
    return Path(folder), Solved(archive.load(Path(folder, "work", "plan.npz")), Cache(Path(cache_folder)))
