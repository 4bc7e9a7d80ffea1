import pandas as pd
import pytest
from pytest import approx

from commonwatt.case.build import build_case
from commonwatt.case.written.load import load_case
from commonwatt.cli import main
from commonwatt.errors import InputError
from tests.case.dated import write_days
from tests.case.planned import ROOF, home, write_plan
from tests.cases import ROOT, read_rows, run

QUOTE = {"New PV up to kW": 30, "Quote per kW": 1200, "Tilt": 15}


def test_the_example_workbook_is_the_example_case(tmp_path):
    assert main(["init", str(tmp_path), "--plan"]) == 0
    book, text = (
        load_case(path).spec for path in (tmp_path / "plan.xlsx", ROOT / "config/cases/planning.yaml")
    )
    assert book.model_dump() == text.model_dump()
    assert main(["init", str(tmp_path), "--plan", "--blank"]) == 1


def test_a_place_and_two_prices_are_enough(tmp_path):
    rows = [home(**ROOF), home("007", **{"Car kWh a year": 2000, "Address": "Mill Lane 2"}), home("Total:")]
    built = build_case(load_case(write_plan(tmp_path, rows, **{"sharing.scheme": None})))
    assert (built.info["scheme"], built.info["carriers"], built.info["estimated"]) == (
        "netted",
        ["electricity"],
        ["A", "007"],
    )
    assert "The weather is the German reference year of Potsdam." in built.info["money_assumptions"]
    sunny, driving = built.variants["every_day"].members
    assert sunny.plants["pv"].available_kw.sum() == approx(5000, rel=0.1)
    assert driving.usual_use_kw().sum() == approx(5000)


def test_a_row_with_owners_is_a_shared_roof_and_may_face_both_ways(tmp_path):
    school = {"Name": "School", **QUOTE, "Direction": "East/West", "Roof kW": 4, "Owners": "A, C"}
    spec = load_case(write_plan(tmp_path, [home(), home("B"), home("C"), school])).spec
    site = spec.shared_sites["School"]
    assert (list(spec.members), site.owners, site.demand) == (["A", "B", "C"], {"A": 1, "C": 1}, None)
    halves = [
        (pv.azimuth, pv.kw, pv.invest.up_to, pv.invest.cost, pv.invest.life_years)
        for pv in site.equipment.values()
    ]
    assert halves == [(90, 2, 15, 1200, 25), (270, 2, 15, 1200, 25)]


def test_a_school_that_is_one_row_with_its_roof_is_doubted(tmp_path):
    school = home("School", Profile="school", Owners="All", **ROOF)
    doubts = build_case(load_case(write_plan(tmp_path, [home(), school]))).info["doubts"]
    assert doubts[0].startswith("The owners of School pay for its demand")


def test_a_zero_or_a_dash_leaves_a_device_out(tmp_path):
    cells = ROOF | {"Roof kW": 0, "Battery kWh": "-", "Car kWh a year": "No", "Owners": "-"}
    spec = load_case(write_plan(tmp_path, [home(**cells)])).spec
    assert (spec.members["A"].equipment, spec.weather) == ({}, None)


def test_any_key_of_a_member_may_be_a_column(tmp_path):
    measured = {
        "Name": "B",
        "Profile": "household",
        "demand.electricity.file": write_days(tmp_path / "b.csv", use_kw=1),
    }
    more = {
        "Car kWh a year": 900,
        "equipment.charger.kw": 3.7,
        "from": "2025-01-02",
        "demand.heat.gas_m3_per_year": 1000,
        "equipment.heat_pump.kw": 9,
    }
    spec = load_case(write_plan(tmp_path, [home(**more), measured])).spec
    first = spec.members["A"]
    assert (spec.estimated, first.equipment["charger"].kw, str(first.since)) == (["A"], 3.7, "2025-01-02")
    assert spec.estimated_kwh(first, "heat") == 8500 and not first.connection.district_heat


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"Name": "B"}, "row 5: a home needs its 'kWh a year'"),
        ({"kWh a year": 900}, "line 5: the row needs a name"),
        (home(), "row 5: members.A is given twice"),
        (home("B", **{"kWh a year": "3.500"}), "row 5, column 'kWh a year': 3.500 is too little"),
        (home("B", **{"kWh a year": "3,500"}), "row 5, column 'kWh a year': 3,500 is too little"),
        (home("B", **{"Car kWh a year": "yes"}), "row 5, column 'Car kWh a year': .*'yes' is not a number"),
        (home("B", Profile="villa"), "row 5, column 'Profile': .*Known are: household"),
        (home("B", Tilt=30), "row 5: there is a 'Tilt', but no 'Roof kW'"),
        (home("B", **{"Roof kW": 4, "Tilt": 30}), "row 5: this roof needs its 'Direction'"),
        (home("B", **ROOF | {"Tilt": 120}), "row 5, column 'Tilt': .*at most 90"),
        (
            home("B", **ROOF | {"Roof kW": "4 kWp", "Direction": "east-west"}),
            "row 5, column 'Roof kW': .*not a number",
        ),
        (home("B", **ROOF | {"New PV up to kW": 9}), "row 5: this roof needs its 'Quote per kW'"),
        (home("B", **{"Batery kWh": 5}), "row 5: the column 'batery kwh' is unknown.*'battery kwh'"),
        ({"Name": "B", **ROOF, "Owners": "A, Z"}, "row 5, column 'Owners': .*'Z' is not a member"),
    ],
)
def test_a_bad_row_is_named(tmp_path, row, message):
    with pytest.raises(InputError, match=rf"plan\.xlsx, sheet 'Homes', {message}"):
        load_case(write_plan(tmp_path, [home(), row]))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (
            {"tariffs.electricity_sell": None},
            "sheet 'Settings', row 9: tariffs.electricity_sell needs a value",
        ),
        ({"place.latitude": 152}, "sheet 'Settings', row 5: place.latitude: 152 must be at most 90"),
        ({"place.latitude": 41}, "weather: this key is missing.*`commonwatt weather` fetches"),
    ],
)
def test_a_bad_setting_is_named(tmp_path, settings, message):
    with pytest.raises(InputError, match=message):
        load_case(write_plan(tmp_path, [home(**ROOF)], **settings))


def test_the_walk_through_leads_to_what_to_build_and_what_each_home_gets(tmp_path):
    page = (ROOT / "docs/planning.md").read_text(encoding="utf-8")
    commands = [line.split()[1:] for line in page.split("```")[1].splitlines() if line.startswith("$ ")]
    assert len(commands) == 3
    printed = " ".join([run(*command, cwd=tmp_path) for command in commands][-1].split())
    assert "kW of PV at School roof" in printed and "All figures are indicative" in printed
    assert "can be billed" not in printed
    results = tmp_path / "street/results/plan"
    (built,) = (row for row in read_rows(results / "every_day/investments.csv") if float(row["size"]))
    assert f"build {float(built['size']):.0f} kW" in page
    gains = pd.read_csv(results / "every_day/invoices.csv").groupby("player")["gain"].sum()
    assert len(gains) == len(list(results.glob("statements/*.xlsx"))) == 10 and min(gains) > 0
    assert f"about {round(sum(gains), -2):,.0f} EUR a year" in " ".join(page.split())
