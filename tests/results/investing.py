"""Tiny cases that invest, solved in this process.

A kW of PV gives 1 kW from 10:00 to 14:00, which saves 4 x 365 x 0.30 = 438 a year. Nothing is paid for exports.
It is bought for 1,000 in years 0 and 8, takes 38 a year, and has 750 of life left in year 10.
"""

import numpy as np

from commonwatt.case.load import load_case
from commonwatt.game.tables import NamedSolution, write_allocations
from commonwatt.report.tables import CaseResults
from commonwatt.results.investment_tables import write_investment_tables
from commonwatt.results.names import ALLOCATE, INVEST, files_in
from commonwatt.spec.tree import merged
from commonwatt.storage import archive
from commonwatt.storage.csv_out import write_json
from commonwatt.workflow.steps.prepare import plan_case
from commonwatt.workflow.tasks.cache import Cache
from commonwatt.workflow.tasks.solved import Solved
from tests.cases import hours, write_case, write_day

NOON = hours(10, 14, 1)
PV_TERMS = {"up_to": 10, "cost": 1000, "upkeep_per_year": 38, "life_years": 8}
_SETTINGS = {
    "investment": {"years": 10, "discount_rate": 0},
    "tariffs": {"electricity_sell": 0},
    "solver": {"fast_path": True},
}


def new_pv(folder, **terms):
    return {
        "output": write_day(folder / "sun.csv", pv_kw=NOON),
        "output_of_kw": 1,
        "invest": PV_TERMS | terms,
    }


def roof_and_neighbour(folder, terms=None, **settings):
    """A needs 1 kW and may build; B needs 2 kW."""
    members = {"A": {"electricity": 1, "pv": new_pv(folder, **terms or {})}, "B": {"electricity": 2}}
    return solved(folder, members, **settings)


def without_a_boiler(folder):
    """A needs 2 kW of heat and has no source yet. B's boiler has 1 kW to spare. Heat costs 0.05 from either."""
    boiler = {"efficiency": 1, "invest": {"up_to": 5, "cost": 100, "upkeep_per_year": 3, "life_years": 5}}
    members = {
        "A": {"heat": 2, "boiler": boiler, "connection": {"district_heat": False}},
        "B": {"heat": 1, "boiler": {"kw": 2, "efficiency": 1}},
    }
    return solved(folder, members)


def solved(folder, members, **settings):
    built, plan, tasks = plan_case(load_case(write_case(folder, members, **merged(_SETTINGS, settings))))
    cache = Cache(folder / "cache")
    for key, task in tasks.items():
        archive.save(cache.result(key), task.run(cache, lambda _: None))
    run, operator = Solved(plan, cache), plan.community.billing.operator
    names, standalone = tuple(members), run.alone.cost
    if operator:
        names, standalone = (operator, *names), np.r_[0.0, standalone]
    named = NamedSolution(names, standalone, run.solution(), operator=operator)
    files = files_in(folder / "out", ("case.json", *ALLOCATE, *INVEST))
    write_json(files["case.json"], built.info)
    write_allocations(named, files)
    write_investment_tables(named, run.alone, run.together, run.variants(), files)
    return CaseResults(files)


def accounts(results, operation="together"):
    """business_case.csv by player; the community is `all`."""
    table = results.table("business_case").fillna({"player": "all"})
    return table[table["operation"] == operation].set_index("player")
