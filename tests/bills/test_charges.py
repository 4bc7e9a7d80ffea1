"""A month's bills against a run of that month, and against sums by hand."""

import openpyxl
import pandas as pd
import pytest
from pytest import approx

from commonwatt.case.build import build_case
from commonwatt.case.written.load import load_case
from commonwatt.results.keys.in_force import key_in_force
from commonwatt.results.names import EVERY_DAY, RISK, SETTLE, files_in
from commonwatt.storage import archive
from commonwatt.workflow.steps.settle import settle
from commonwatt.workflow.tasks.cache import Cache
from commonwatt.workflow.tasks.plan import make_plan
from commonwatt.workflow.tasks.solved import solve_all
from tests.bills.street import Street, readings
from tests.cases import read_column

SHARES = {"Anna": 0.2, "Ben": 0.5, "Cleo": 0.3}
ROOF = {
    "owners": {"Anna": 1, "Ben": 3},
    "equipment": {"pv": {"output": {"file": "meters/Cleo_*.csv", "column": "injection_kwh"}}},
}
COSTS = {"running_costs": {"per_year": 100, "per_member_per_year": 12}}
TERMS = {
    **{
        key: {"sharing": {"key": key, "key_shares": SHARES}}
        for key in ("best", "static", "relative", "repeated", "fitted")
    },
    "own wires": {"sharing": {"scheme": "private", "operator": "Office", "fee_per_kwh": 0.01}},
    "holder": {"sharing": {"key": "static", "unused": "holder"}, "shared_sites": {"Roof": ROOF}},
    "reward": {"sharing": {"scheme": "reward", "reward_per_kwh": 0.11, "internal_prices": None, **COSTS}},
    "shapley": {
        "game": {"rule": "shapley"},
        "sharing": {"key": "static", **COSTS},
        "shared_sites": {"Roof": ROOF},
        "members": {"Ben": {"from": "2025-01-12", "tariffs": {"electricity_peak_per_kw_month": 3}}},
    },
}


def invoices_of(street):
    case = load_case(street.case)
    plan = make_plan(build_case(case).community, case.solver, case.game)
    solved = solve_all(*plan, Cache(street.folder / "cache"), lambda _: None)
    named, solution = solved.named(), street.folder / "solution.npz"
    archive.save(solution, (named, key_in_force(named.agreed_gains(), solved.alone, solved.together)))
    settle(solved, solution, files_in(street.folder / "out", (*SETTLE, *RISK, EVERY_DAY)))
    return street.folder / "out/invoices.csv"


@pytest.mark.parametrize("terms", TERMS)
def test_bills_have_the_cents_of_the_invoices(tmp_path, terms):
    street = Street(tmp_path, **TERMS[terms])
    street.close()
    invoices = invoices_of(street)
    assert street.totals(kind="energy") == read_column(invoices, "transfer", "player")
    assert street.totals() == approx(read_column(invoices, "due", "player"), abs=1e-9)
    assert street.totals("taken_kwh") == approx(read_column(invoices, "taken_kwh", "player"), abs=1e-3)
    gain = read_column(invoices, "gain", "player")["Ben"]
    assert f"Sharing saved you €{gain:.2f} before VAT" in street.page("Ben")


def test_running_costs_and_vat_by_member(tmp_path):
    street = Street(
        tmp_path,
        sharing={"running_costs": {"per_member_per_year": 36.5}},
        members={"Anna": {"vat_on_given": 0}, "Cleo": {"vat": 0.1}},
    )
    street.close()
    assert street.totals(kind="running_costs") == dict.fromkeys(SHARES, 3.1)
    net, vat, taken_kwh = (street.totals(column) for column in ("net", "vat", "taken_kwh"))
    expected = {
        "Anna": 0.2 * (3.1 + 0.15 * taken_kwh["Anna"]),
        "Ben": 0.2 * net["Ben"],
        "Cleo": 0.1 * net["Cleo"],
    }
    assert vat == approx(expected, abs=0.007)
    assert street.totals("gross") == approx({name: net[name] + vat[name] for name in net})
    sheet = openpyxl.load_workbook(street.books / "2025-01/accounts.xlsx")["VAT"]
    by_side = {row[1:3]: row[4] for row in sheet.iter_rows(values_only=True) if row[0] == "2025-01"}
    assert by_side == approx(
        {
            ("credited", 0): 0,
            ("credited", 0.1): vat["Cleo"],
            ("credited", 0.2): vat["Anna"],
            ("invoiced", 0.2): vat["Ben"],
        }
    )


def test_the_grid_operator_s_own_division_is_billed(tmp_path):
    meter = {way: {"file": "ben.csv", "column": f"{way}_kwh"} for way in ("offtake", "taken")}
    street = Street(tmp_path, ("Anna", "Ben"), members={"Ben": {"meter": meter}})
    table = readings("Ben", "2025-01")
    both = pd.concat([table["offtake_kwh"], readings("Anna", "2025-01")["injection_kwh"]], axis=1)
    table["taken_kwh"] = (both.min(axis=1) / 2).round(3)
    table.to_csv(tmp_path / "ben.csv", index=False)
    street.close()
    paid = round(0.15 * table["taken_kwh"].sum(), 2)
    assert street.totals() == {"Anna": -paid, "Ben": paid}
