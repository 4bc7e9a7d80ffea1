"""Tiny cases that invest, solved in this process.

A kW of PV gives 1 kW from 10:00 to 14:00, which saves 4 x 365 x 0.30 = 438 a year. Nothing is paid for exports.
It is bought for 1,000 in years 0 and 8, takes 38 a year, and has 750 of life left in year 10.
"""

from commonwatt.report.tables import CaseResults
from commonwatt.spec.tree import merged
from tests.cases import hours, write_case, write_day
from tests.workflow.in_process import write_tables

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
    case = write_case(folder, members, **merged(_SETTINGS, settings))
    return CaseResults.of_folder(write_tables(case, folder / "out"))


def accounts(results, operation="together"):
    """business_case.csv by player; the community is `all`."""
    table = results.table("business_case").fillna({"player": "all"})
    return table[table["operation"] == operation].set_index("player")
