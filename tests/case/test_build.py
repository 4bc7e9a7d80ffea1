import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

from commonwatt.case.written.load import load_case
from commonwatt.cli import main
from commonwatt.errors import InputError
from commonwatt.storage.archive import digest
from tests.cases import CASE1, built, write_case, write_day

ZONE = "Europe/Brussels"


def write_meter(folder, start, stop, freq="h", zone=None, name="meter.csv", drop=()):
    times = pd.date_range(start, stop, freq=freq, tz=zone, inclusive="left")
    kw = pd.Series(np.arange(len(times)) % 13 + 1.0, times.strftime("%Y-%m-%d %H:%M"), name="electricity_kw")
    kw.drop(kw.index[list(drop)]).rename_axis("time").to_csv(folder / name)
    return kw.to_numpy()


def demand_kw(case):
    return case.community.members[0].demand_kw["electricity"]


@pytest.mark.parametrize(("file_minutes", "case_minutes"), [(15, 60), (60, 15), (10, 15), (20, 30)])
def test_resampling_keeps_energy_over_a_25_hour_day(tmp_path, file_minutes, case_minutes):
    kw = write_meter(tmp_path, "2025-10-25", "2025-10-28", f"{file_minutes}min", ZONE)
    case = built(write_case(tmp_path, {"A": {"demand": "meter.csv"}}, step_minutes=case_minutes))
    horizon = case.community.horizon
    assert demand_kw(case).sum() * case_minutes == approx(kw.sum() * file_minutes)
    assert [(day.stop - day.start) * horizon.step_h for day in horizon.days] == [24, 25, 24]
    assert {"2025-10-26 02:00+02:00", "2025-10-26 02:00+01:00"} <= set(horizon.times)


def test_files_in_other_zones_are_aligned_and_part_days_left_out(tmp_path):
    kw = write_meter(tmp_path, "2025-06-01", "2025-06-04")
    member = {"demand": {"electricity": {"file": "meter.csv", "timezone": "UTC"}}}
    case = built(write_case(tmp_path, {"A": member}, timezone=ZONE))
    assert demand_kw(case) == approx(kw[22:70])
    assert "The case covers 2025-06-02 to 2025-06-03" in case.info["notices"][0]


def test_a_clock_that_never_changes_must_say_so(tmp_path):
    write_meter(tmp_path, "2025-03-29", "2025-04-01")
    with pytest.raises(InputError, match=r"2025-03-30 02:00 does not exist.*UTC\+01:00"):
        built(write_case(tmp_path, {"A": {"demand": "meter.csv"}}, timezone=ZONE))


def test_short_gaps_are_filled_and_listed_and_long_ones_refused(tmp_path):
    kw = write_meter(tmp_path, "2025-01-01", "2025-01-03", drop=[3, 4, 30, 31, 32])
    path = write_case(tmp_path, {"A": {"demand": "meter.csv"}})
    with pytest.raises(InputError, match=r"meter\.csv.*180 minutes from 2025-01-02 06:00"):
        built(path)
    case = built(path, **{"period.end": "2025-01-01"})
    assert demand_kw(case) == approx(kw[:24])
    assert case.gaps == [("meter.csv", "electricity_kw", "2025-01-01 03:00", 120)]


def test_a_misspelt_demand_column_is_not_taken_for_no_demand(tmp_path):
    write_day(tmp_path / "meter.csv", electricity_kw=1, haet_kw=2)
    with pytest.raises(InputError, match="haet_kw"):
        built(write_case(tmp_path, {"A": {"demand": "meter.csv"}}))


def test_negative_demand_is_refused(tmp_path):
    with pytest.raises(InputError, match="-2 kW at 00:00 is negative"):
        built(write_case(tmp_path, {"A": {"electricity": -2}}))


def test_only_heat_demand_needs_a_heat_price(tmp_path):
    tariffs = {"heat_buy": None, "gas_buy": None}
    assert built(write_case(tmp_path, {"A": {"electricity": 1, "pv": 2}}, tariffs=tariffs)).info[
        "carriers"
    ] == ["electricity"]
    with pytest.raises(InputError, match=r"tariffs\.heat_buy: prices have no default, and A needs heat"):
        built(write_case(tmp_path, {"A": {"heat": 1}}, tariffs=tariffs))


def pv_share(folder, **settings):
    pv = {"kw": 1000, "efficiency": 1, "temperature_coefficient": 0, "in_plane": False}
    return (
        built(write_case(folder, {"A": {"pv": pv}}, **settings))
        .community.members[0]
        .plants["pv"]
        .available_kw
    )


@pytest.mark.parametrize(("day", "zone", "first"), [("2024-03-01", None, 300), ("2025-07-01", ZONE, 623)])
def test_an_epw_year_aligns_by_month_day_and_hour(tmp_path, day, zone, first):
    head = [
        "LOCATION,Town,,BEL,Test,1,50.9,4.5,1.0,58",
        *["COMMENTS,"] * 6,
        "DATA PERIODS,1,1,Data,Sunday,1/1,12/31",
    ]
    rows = [
        f"{1990 + t.month},{t.month},{t.day},{t.hour + 1},0,?,5,0,0,0,0,0,0,{100 * t.month + t.hour}"
        + ",0" * 21
        for t in pd.date_range("2001-01-01", periods=8760, freq="h")
    ]
    (tmp_path / "town.epw").write_text("\n".join(head + rows))
    assert pv_share(tmp_path, weather="town.epw", period={"start": day}, timezone=zone)[0] == approx(first)


def test_pvgis_is_in_utc_and_of_its_own_year(tmp_path):
    head = "Latitude (decimal degrees):\t45\nLongitude (decimal degrees):\t8\n"
    head += "Elevation (m):\t250\nRadiation database:\tX\n\n"
    rows = [
        f"{t:%Y%m%d:%H}10,{t.hour},100,200,0,3.4,1.4,0.0\n"
        for t in pd.date_range("2016-01-01", periods=72, freq="h")
    ]
    (tmp_path / "pvgis.csv").write_text(
        f"{head}time,Gb(i),Gd(i),Gr(i),H_sun,T2m,WS10m,Int\n{''.join(rows)}\nPVGIS (c)"
    )
    settings = {"weather": "pvgis.csv", "period": {"start": "2025-01-02"}}
    with pytest.raises(InputError, match=r"timezone: pvgis\.csv keeps UTC"):
        pv_share(tmp_path, **settings)
    with pytest.raises(InputError, match="typical_year: true"):
        pv_share(tmp_path, **settings, timezone=ZONE)
    settings["weather"] = {"file": "pvgis.csv", "typical_year": True}
    assert pv_share(tmp_path, **settings, timezone=ZONE)[:3] == approx([323, 300, 301])


def test_the_starter_workbook_is_case1_and_can_be_edited(tmp_path):
    def key(path):
        return digest(built(path).community)

    path = tmp_path / "case.xlsx"
    assert main(["init", str(tmp_path), "--excel"]) == main(["check", str(path)]) == 0
    assert key(path) == key(CASE1)
    assert main(["init", str(tmp_path), "--excel"]) == 1
    book = openpyxl.load_workbook(path)
    book["Tariffs"].append(["gas_buy", "Pro2", None, 0.07])
    book["Equipment"].append(["Pro3", "battery", None, 50])
    book.save(path)
    members = load_case(path).spec.members
    assert (members["Pro2"].tariffs.gas_buy, members["Pro3"].equipment["battery"].kwh) == (0.07, 50)
    for value, message in (
        (-1, "row 4: members.Pro1.equipment.pv.kw: -1 must be"),
        ("=2*60", "no stored result"),
    ):
        book["Equipment"]["C4"] = value
        book.save(path)
        with pytest.raises(InputError, match=message):
            load_case(path)


@pytest.mark.parametrize(("minutes", "is_stuck"), [(30, False), (15, True)])
def test_a_chp_that_cannot_start_is_told(tmp_path, minutes, is_stuck):
    case = write_case(tmp_path, {"A": {"electricity": 1, "chp": {"kw": 5}}}, step_minutes=minutes)
    assert any("A's CHP cannot start" in notice for notice in built(case).info["notices"]) == is_stuck
