"""From finished tasks to the game's tables: assemble and allocate."""

import json
import platform
from importlib import metadata
from pathlib import Path
from typing import Any

from commonwatt import __version__
from commonwatt.dispatch.core.savings import GAP_SCALE, SLACK
from commonwatt.dispatch.model.pyomo_solvers import solver_version
from commonwatt.results.books import require_closed_books
from commonwatt.results.coalitions import write_coalitions
from commonwatt.results.game_tables import write_allocations, write_fairness
from commonwatt.results.investment.write import write_investment_tables
from commonwatt.results.keys.in_force import key_in_force, under_key
from commonwatt.results.keys.write import key_facts
from commonwatt.results.mean_day import write_mean_day
from commonwatt.results.names import Files
from commonwatt.results.running_costs import break_even_members
from commonwatt.results.settlement import write_members, write_settlement
from commonwatt.results.totals import write_totals
from commonwatt.storage import archive
from commonwatt.storage.csv_out import write_json
from commonwatt.storage.fingerprints import MODEL_CODE, code_hash
from commonwatt.workflow.steps.every_day import every_day_facts
from commonwatt.workflow.tasks.solved import Solved

_RECORDED_PACKAGES = ("pyomo", "highspy", "snakemake", "numpy", "scipy", "pandas")


def assemble(solved: Solved, outline_file: Path, tables: Files) -> None:
    plan = solved.plan
    present, savings = solved.listed()
    write_coalitions(tables["coalitions.csv"], solved.alone, present, savings)
    requested = solved.requested()
    write_mean_day(solved.together, tables["mean_day.csv"])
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
    plan, named = solved.plan, solved.named()
    require_closed_books(named, solved.together)
    key = key_in_force(named.agreed_gains(), solved.alone, solved.together)
    in_force = under_key(key, named, solved.alone, solved.together)
    require_closed_books(*in_force)
    facts: dict[str, Any] = {
        "rule_asked": plan.game.rule,
        **solved.other_surpluses(),
        **key_facts(in_force, solved.stability),
    }
    facts |= every_day_facts(solved, named, key) if plan.every_day else {}
    saving, overhead = facts.get("saving_every_day", facts["saving"]), solved.operations.overhead
    if saving < 0 < overhead.of_everyone:
        facts["break_even_members"] = break_even_members(overhead, saving + overhead.of_everyone)
    write_allocations(named, tables, facts)
    archive.save(solution_file, (named, key))
    write_fairness(named, tables["fairness.csv"])
    write_settlement(*in_force, tables["settlement.csv"])
    write_totals(solved.alone, in_force.together, tables)
    write_investment_tables(
        in_force,
        solved.alone,
        solved.together,
        solved.variants(),
        solved.first_year(),
        solved.sizes_every_day(),
        tables,
    )
    saved_t, margin_t = solved.saved_t()
    write_members(solved.alone, in_force.together, saved_t, margin_t, tables["members.csv"])
