import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from commonwatt.case.build import build_case
from commonwatt.case.written.assumptions import assumption_rows
from commonwatt.case.written.estimate_schema import PROFILES
from commonwatt.case.written.load import load_case
from commonwatt.errors import InputError
from tests.case.dated import build, home, write, write_days

MONTHS = [400, 380, 300, 250, 200, 150, 0, 150, 220, 280, 330, 340]
BERLIN = {"timezone": "Europe/Berlin"}


def billed(kwh=3000, profile="household", **keys):
    return {"demand": {"electricity": {"kwh_per_year": kwh, "profile": profile}}, **keys}


def heated(**keys):
    return {"demand": {"heat": keys}, "tariffs": {"heat_buy": 0.1}}


def days(start, end):
    return {"period": {"start": start, "end": end}}


def kwh_of(built, name="A", carrier="electricity"):
    """By the local start of each step."""
    horizon = built.community.horizon
    party = next(party for party in built.community.parties if party.name == name)
    times = pd.to_datetime([time[:16] for time in horizon.times])
    return pd.Series(party.demand_kw[carrier] * horizon.step_h, times)


def write_air(folder, first, count):
    """Cold around the new year, with one frost below demandlib's tables."""
    day = pd.date_range(first, periods=24 * count, freq="h").dayofyear.to_numpy()
    air_c = np.where((day > 20) & (day < 26), -35, 10 - 12 * np.cos(2 * np.pi * day / 365)).round(1)
    return write_days(folder / "air.csv", first, count, temperature_c=air_c)


def test_a_flat_demand_is_exactly_flat_through_both_clock_changes(tmp_path):
    site = {"Pump": billed(876, "flat")}
    built = build(
        tmp_path,
        {"A": billed(87600, "flat")},
        shared_sites=site,
        **BERLIN,
        **days("2019-01-01", "2019-12-31"),
    )
    assert list(kwh_of(built)) == [10] * 8760
    assert built.info["estimated"] == built.case.spec.estimated == ["A", "Pump"]


@pytest.mark.parametrize("profile", ["flat", "household"])
@pytest.mark.parametrize(
    ("start", "end", "years"),
    [("2024-01-01", "2024-12-31", 1), ("2023-08-15", "2024-08-14", 1), ("2023-01-01", "2024-12-31", 2)],
)
def test_any_whole_year_sums_to_the_bill(tmp_path, profile, start, end, years):
    built = build(tmp_path, {"A": billed(3000, profile)}, **BERLIN, **days(start, end))
    assert kwh_of(built).sum() == approx(3000 * years, rel=1e-12)


def test_a_part_of_a_year_and_a_membership_get_their_part(tmp_path):
    whole = kwh_of(build(tmp_path, {"A": billed()}, **BERLIN))
    assert (str(whole.index[0]), len(whole), whole.sum()) == ("2025-01-01 00:00:00", 8760, approx(3000))
    autumn = whole[whole.index.month == 10]
    assert list(
        kwh_of(build(tmp_path, {"A": billed()}, **BERLIN, **days("2025-10-01", "2025-10-31")))
    ) == list(autumn)
    late = billed(**{"from": "2025-10-01", "until": "2025-10-31"})
    assert kwh_of(build(tmp_path, {"A": late}, **BERLIN)).sum() == approx(autumn.sum())
    turn = build(tmp_path, {"A": billed(8760, "flat")}, **days("2025-12-30", "2026-01-02"))
    assert list(kwh_of(turn)) == [1] * 96


@pytest.mark.parametrize("period", [{"start": "2027-04-01"}, {"end": "2028-03-31"}])
def test_one_end_of_the_period_makes_a_year(tmp_path, period):
    info = build(tmp_path, {"A": billed(1, "flat")}, period=period).info
    assert (info["first_day"], info["last_day"]) == ("2027-04-01", "2028-03-31")


def test_a_home_varies_by_its_name_alone(tmp_path):
    alone = kwh_of(build(tmp_path, {"A": billed()}))
    street = build(tmp_path, {"C": billed(), "B": billed(profile="block"), "A": billed()})
    assert list(kwh_of(street)) == list(alone)
    other, mean = kwh_of(street, "C"), kwh_of(street, "B")
    assert abs(np.corrcoef(alone / mean, other / mean)[0, 1]) < 0.1 and (alone / mean).std() > 0.5
    assert list(alone.resample("MS").sum()) == approx(list(mean.resample("MS").sum()))


def test_measured_files_set_the_period_and_the_step(tmp_path):
    times = pd.date_range("2025-03-03", periods=192, freq="15min", name="time")
    pd.DataFrame({"use_kw": np.arange(192) % 5}, times).to_csv(tmp_path / "b.csv")
    mixed = build(tmp_path, {"A": billed(), "B": home("b.csv", "use_kw")})
    assert (mixed.info["step_minutes"], mixed.info["days"], mixed.info["estimated"]) == (15, 2, ["A"])
    hourly = kwh_of(build(tmp_path, {"A": billed()}))["2025-03-03":"2025-03-04"]
    assert list(kwh_of(mixed).resample("h").sum()) == approx(list(hourly))


def test_each_month_sums_to_its_figure(tmp_path):
    members = {"A": {"demand": {"kwh_per_month": MONTHS}}}
    built = build(tmp_path, members, **BERLIN, **days("2023-10-01", "2024-03-31"))
    kwh = kwh_of(built)
    assert list(kwh.groupby(kwh.index.month, sort=False).sum()) == approx(MONTHS[9:] + MONTHS[:3])
    row = ("A", "Demand, electricity, billed by month", ", ".join(map(str, MONTHS)), "kWh")
    assert row in assumption_rows(built.case.spec)


def test_every_profile_sums_to_its_bill_and_leaves_warnings_as_they_were(tmp_path):
    members = {
        f"{carrier} {name}": {"demand": {carrier: {"kwh_per_year": 9000, "profile": name}}}
        for carrier in PROFILES
        for name in PROFILES[carrier]
    }
    built = build(
        tmp_path, members, weather=write_air(tmp_path, "2025-01-01", 365), tariffs={"heat_buy": 0.1}
    )
    for name in members:
        kwh = kwh_of(built, name, name.split()[0])
        assert kwh.sum() == approx(9000) and kwh.min() > 0, name
    assert ("error", None, Warning, None, 0) not in warnings.filters


def test_an_office_keeps_the_local_clock_and_the_holidays_of_its_place(tmp_path):
    def office_kwh(country):
        return kwh_of(build(tmp_path, {"A": billed(profile="office")}, place={"country": country}))

    bavaria, france = office_kwh("de-by"), office_kwh("France")
    assert len(france.loc["2025-03-30"]) == 23 and list(france.loc["2025-03-28"]) == list(
        france.loc["2025-03-31"]
    )
    for day, is_working_in_france in (("2025-06-19", True), ("2025-07-14", False)):
        resting, working = (bavaria, france) if is_working_in_france else (france, bavaria)
        assert resting.loc[day].sum() < working.loc[day].sum() / 3


@pytest.mark.parametrize(
    ("place", "zone"),
    [
        ({"country": "DE", "latitude": 47.7, "longitude": 8.8}, "Europe/Berlin"),
        ({"country": "ES", "latitude": 28.1, "longitude": -15.4}, "Atlantic/Canary"),
        ({"country": "AU", "latitude": -32, "longitude": 116}, "Australia/Perth"),
        ({"country": "US"}, None),
    ],
)
def test_the_clock_follows_from_the_place(tmp_path, place, zone):
    assert load_case(write(tmp_path, {"A": billed()}, place=place)).spec.place.zone_name() == zone


def test_heat_follows_the_temperature_of_a_year_that_starts_in_summer(tmp_path):
    members, air = {"A": heated(kwh_per_year=12000)}, write_air(tmp_path, "2023-07-01", 366)
    year = kwh_of(build(tmp_path, members, weather=air), carrier="heat")
    assert year.sum() == approx(12000)
    assert year.loc["2024-01-24"].sum() > year.loc["2024-01-10"].sum() > 8 * year.loc["2023-07-10"].sum()
    spring = kwh_of(build(tmp_path, members, weather=air, **days("2024-03-01", "2024-03-31")), carrier="heat")
    assert spring.sum() == approx(year.loc["2024-03"].sum(), rel=0.01)


def test_a_short_weather_file_cannot_spread_a_year_of_heat(tmp_path):
    with pytest.raises(InputError, match=r"air\.csv.*a whole year's temperatures"):
        build(tmp_path, {"A": heated(kwh_per_year=12000)}, weather=write_air(tmp_path, "2025-01-01", 31))


@pytest.mark.parametrize(
    ("fuel", "equipment", "heat_kwh"),
    [
        ({"gas_kwh_per_year": 10000}, {}, 8500),
        ({"gas_m3_per_year": 1000}, {"boiler": {"kw": 9, "efficiency": 0.95}}, 9500),
        ({"oil_litres_per_year": 300, "boiler_efficiency": 0.7, "kwh_per_month": MONTHS}, {}, 2100),
    ],
)
def test_heat_is_what_a_boiler_made_of_its_fuel(tmp_path, fuel, equipment, heat_kwh):
    member = heated(profile="flat", **fuel) | {"equipment": equipment}
    built = build(tmp_path, {"A": member}, tariffs={"gas_buy": 0.1})
    assert kwh_of(built, carrier="heat").sum() == approx(heat_kwh)


def test_a_bill_and_a_file_replace_each_other_and_a_sweep_keeps_the_profile(tmp_path):
    file = write_days(tmp_path / "a.csv", use_kw=1)
    path = write(tmp_path, {"A": home(file, "use_kw"), "B": billed(8760, "flat"), "C": billed()})
    changes = {
        "members.A.demand.electricity.kwh_per_year": 2000,
        "members.B.demand.electricity.kwh_per_year": 17520,
        "members.C.demand.electricity": {"file": str(tmp_path / file)},
    }
    case = load_case(path, changes)
    assert case.spec.estimated == ["A", "B"] and set(kwh_of(build_case(case), "B")) == {2}
    (tmp_path / "resolved.yaml").write_text(case.resolved_yaml())
    assert load_case(tmp_path / "resolved.yaml").spec == case.spec


def test_members_that_are_found_in_files_may_have_bills(tmp_path):
    for name in "AB":
        write_days(tmp_path / f"{name}.csv", use_kw=2)
    roster = {"files": "*.csv", "demand": {"heat": {"kwh_per_year": 8760, "profile": "flat"}}}
    built = build(tmp_path, {"B": billed(8760, "flat")}, members_from=roster, tariffs={"heat_buy": 0.1})
    assert [set(kwh_of(built, *key)) for key in (("A",), ("A", "heat"), ("B",))] == [{2}, {1}, {1}]


def test_peaks_limits_and_odd_figures_get_a_notice(tmp_path):
    members = {
        "A": billed(3.5, tariffs={"electricity_peak_per_kw_month": 3}),
        "B": billed(connection={"electricity_import_kw": 9}),
    }
    info = build(tmp_path, members, place={"latitude": -34, "longitude": 151}).info
    text = " ".join(info["notices"])
    assert "Peak charges fall on the estimated demand of A." in text
    assert "Connection limits apply to the estimated demand of B." in text and "no public holidays" in text
    assert "A (3.5 kWh) is unusual" in info["doubts"][0] and "South of the equator" in info["doubts"][1]


@pytest.mark.parametrize(
    ("demand", "settings", "message"),
    [
        ({"electricity": {"kwh_per_yaer": 1}}, {}, "nearest known one is 'kwh_per_year'"),
        ({"electricity": {"profile": "shop"}}, {}, "it needs `kwh_per_year`"),
        ({"kwh_per_year": -1}, {}, "-1 must be at least 0"),
        (
            {"kwh_per_year": 1, "profile": "house"},
            {},
            "'house' is no profile of electricity. Known are: household",
        ),
        ({"kwh_per_month": MONTHS[1:]}, {}, "twelve figures.* has 11"),
        ({"kwh_per_month": MONTHS, "kwh_per_year": 3100}, {}, "the months sum to 3,000 kWh"),
        ({"gas_m3_per_year": 1}, {}, "give it under demand.heat"),
        ({"heat": {"gas_m3_per_year": 1, "kwh_per_year": 1}}, {}, "it has both"),
        ({"heat": {"kwh_per_year": 1}}, {}, "weather: this key is missing, and A's heat"),
        ({"kwh_per_year": 1}, {"place": {"country": "UK"}}, "'UK' is no country's code"),
        ({"kwh_per_year": 1}, {"place": {"country": "DE-XX"}}, "holidays of DE-XX are not known"),
        ({"kwh_per_year": 1}, {"place": {"latitude": 50}}, "both `latitude` and `longitude`"),
    ],
)
def test_a_bad_bill_is_told(tmp_path, demand, settings, message):
    with pytest.raises(InputError, match=rf"case\.yaml.*{message}"):
        build(tmp_path, {"A": {"demand": demand}}, **settings)


def test_a_flat_demand_needs_neither_library(tmp_path):
    path = write(tmp_path, {"A": billed(1, "flat")}, place={"country": "DE"})
    code = (
        "import sys; from commonwatt.cli import main; main(['check', sys.argv[1]]); "
        "print({'demandlib', 'holidays'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code, path], text=True).endswith(
        "is valid.\nset()\n"
    )
