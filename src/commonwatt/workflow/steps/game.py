"""From finished tasks to the game's tables: assemble and allocate."""

import json
import platform
from importlib import metadata
from pathlib import Path

import numpy as np

from commonwatt import __version__
from commonwatt.dispatch.core.savings import GAP_SCALE, SLACK
from commonwatt.dispatch.model.pyomo_solvers import solver_version
from commonwatt.game.base.solution import NamedSolution
from commonwatt.results.books import require_closed_books
from commonwatt.results.coalitions import write_coalitions
from commonwatt.results.game_tables import write_allocations, write_fairness
from commonwatt.results.investment.write import write_investment_tables
from commonwatt.results.names import Files
from commonwatt.results.settlement import write_members, write_settlement
from commonwatt.results.totals import write_totals
from commonwatt.storage import archive
from commonwatt.storage.csv_out import write_json
from commonwatt.storage.fingerprints import MODEL_CODE, code_hash
from commonwatt.workflow.tasks.solved import Solved

_RECORDED_PACKAGES = ("pyomo", "highspy", "snakemake", "numpy", "scipy", "pandas")


def assemble(solved: Solved, outline_file: Path, tables: Files) -> None:
    plan = solved.plan
    present, savings = solved.listed()
    write_coalitions(tables["coalitions.csv"], solved.alone, present, savings)
    requested = solved.requested()
    write_totals(solved.alone, solved.together, tables)
    schedules = (solved.alone.schedule, solved.together.schedule, *requested.values())
    versions = {package: metadata.version(package) for package in _RECORDED_PACKAGES}
    write_json(
        tables["provenance.json"],
        {
            "versions": {"commonwatt": __version__, "python": platform.python_version(), **versions},
            "solver": solver_version(plan.solver.name),
            "path": "fast" if plan.solver.fast_path else "plain",
            "path_reason": plan.path,
            "gap_limit": plan.solver.gap,
            "largest_gap": float((savings[:, SLACK] / savings[:, GAP_SCALE]).max()),
            "model_hash": code_hash(*MODEL_CODE),
            "inputs": json.loads(outline_file.read_text(encoding="utf-8"))["inputs"],
            "largest_imbalance_kw": max(schedule.imbalance_kw for schedule in schedules),
        },
    )


def allocate(solved: Solved, tables: Files, solution_file: Path) -> None:
    plan, operator = solved.plan, solved.plan.community.billing.operator
    names, standalone = tuple(member.name for member in plan.community.members), solved.alone.cost
    if operator:
        names, standalone = (operator, *names), np.r_[0.0, standalone]
    named = NamedSolution(names, standalone, solved.solution(), operator=operator)
    require_closed_books(named, solved.together)
    write_allocations(named, tables, {"rule_asked": plan.game.rule, **solved.other_surpluses()})
    archive.save(solution_file, named)
    write_fairness(named, tables["fairness.csv"])
    write_settlement(named, solved.together, tables["settlement.csv"])
    write_investment_tables(
        named,
        solved.alone,
        solved.together,
        solved.variants(),
        solved.first_year(),
        solved.sizes_every_day(),
        tables,
    )
    saved_t, margin_t = solved.saved_t()
    write_members(solved.alone, solved.together, saved_t, margin_t, tables["members.csv"])
