import numpy as np
import pandas as pd
import pytest
from pytest import approx

from commonwatt.case.build import build_case
from commonwatt.case.written.load import load_case
from commonwatt.cli import main
from tests.case.dated import write_days
from tests.files.samples import KWH, SAMPLES

HOURS = pd.date_range("2025-01-01", periods=72, freq="h")


@pytest.fixture
def exports(tmp_path):
    (tmp_path / "exports").mkdir()
    return tmp_path / "exports"


def started(exports, *given):
    """The case, with its tariffs filled in."""
    path = exports.parent / "study/case.yaml"
    assert main(["init", str(path.parent), "--from", *map(str, given or [exports])]) == 0
    path.write_text(path.read_text().replace("_buy:", "_buy: 0.3").replace("_sell:", "_sell: 0.1"))
    return load_case(path)


def demands_kw(case):
    return {m.name: m.demand_kw["electricity"].mean() for m in build_case(case).community.members}


def rows(header, *lines):
    return "\n".join([header, *(line.format(time) for time in HOURS for line in lines)])


def test_unlike_exports_become_a_valid_case(exports, capsys):
    write_days(exports / "plain.csv", kWh=1)
    write_days(exports / "sunny.csv", use_kw=2, pv_kw=7)
    write_days(exports / "metered.csv", import_t1_kwh=1, import_t2_kwh=2, export_kwh=4)
    write_days(exports / "heated.csv", electricity_kw=4, heat_kw=9)
    (exports / "rows.csv").write_text(
        rows("time,Register,Volume,Unit", "{},Injection,1,kWh", "{},Offtake,5,kWh")
    )
    for day in (1, 2, 3):
        write_days(exports / f"monthly_2025-01-0{day}.csv", f"2025-01-0{day}", 1, use_kw=5 + day)
    counter = pd.Series(
        900 + 8 * np.arange(73), pd.date_range("2025-01-01", periods=73, freq="h", name="time")
    )
    counter.rename("kWh").to_csv(exports / "counter.csv")
    write_days(exports / "prices.csv", eur_per_mwh=80)
    (exports / "boiler.csv").write_text(rows("time,Volume,Unit", "{},1,m³", "{},11,kWh"), encoding="utf-8")
    (exports / "ninja.csv").write_text(SAMPLES["renewables.ninja"].text)
    case = started(exports)
    expected = {"plain": 1, "sunny": 2, "metered": 3, "heated": 4, "rows": 5, "monthly": 7, "counter": 8}
    assert demands_kw(case) == approx(expected)
    members = case.spec.members
    assert [name for name, member in members.items() if member.meter] == ["metered", "rows"]
    assert members["sunny"].equipment["pv"].output.column == "pv_kw"
    printed = capsys.readouterr().out
    assert all(
        text in printed
        for text in ("7 members", "tariffs.heat_buy", "prices.csv", "gas meter", "`cumulative`")
    )
    assert main(["init", str(case.path.parent), "--from", str(exports)]) == 1


def test_names_with_a_year_join_only_if_their_times_follow_on(exports):
    for number in (2001, 2002):
        write_days(exports / f"flat_{number}.csv", use_kw=number)
    assert demands_kw(started(exports)) == {"flat_2001": 2001, "flat_2002": 2002}


def test_a_folder_for_each_member(exports):
    for name, kw in (("anna", 1), ("ben", 2)):
        (exports / name).mkdir()
        for day in (1, 2):
            write_days(exports / name / f"export ({day}).csv", f"2025-01-0{day}", 1, use_kw=kw)
    assert demands_kw(started(exports)) == {"anna": 1, "ben": 2}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (rows("time,anna_use_kw,anna_pv_kw,ben_use_kw,total_kw", "{},1,5,2,3"), {"anna": 1, "ben": 2}),
        (rows("time,A (kWh),B (kWh)", "{},1,2"), {"A": 1, "B": 2}),
        (
            rows("EAN,time,flow,kW", "007,{},import,1", "007,{},export,4", "08,{},import,2"),
            {"007": 1, "08": 2},
        ),
        (SAMPLES["EDA report"].text, {"AT01": KWH.mean(), "AT02": 0}),
        (SAMPLES["NEM12"].text, {"all": KWH.mean()}),
    ],
    ids=["columns", "bare columns", "long table", "EDA", "NEM12"],
)
def test_one_file_may_hold_them_all(exports, text, expected):
    (exports / "all.csv").write_text(text, encoding="utf-8")
    assert demands_kw(started(exports, exports / "all.csv")) == approx(expected)


def test_what_is_open_is_listed_and_stays_in_the_case(exports, capsys):
    write_days(exports / "bare.csv", use=1)
    write_days(exports / "circuits.csv", oven_kw=1, lights_kw=2)
    (exports / "broken.csv").write_text("nothing here")
    case = started(exports)
    left = capsys.readouterr().out.partition("Left to mend")[2]
    assert all(text in left for text in ("bare.csv", "`unit`", "'oven_kw', 'lights_kw'", "broken.csv"))
    assert sorted(case.member_names) == ["bare", "broken", "circuits"]
    assert main(["init", str(exports / "new"), "--from", str(exports / "none")]) == 1


@pytest.mark.parametrize("parts", [("Mai_2025", "Juni_2025"), ("01", "02")])
def test_months_join_whatever_they_are_called(exports, parts):
    for kw, name in enumerate(("anna", "bob"), 1):
        for part, first in zip(parts, ("2025-01-01", "2025-01-03"), strict=True):
            write_days(exports / f"{name}_{part}.csv", first, kW=kw)
    assert demands_kw(started(exports)) == {"anna": 1, "bob": 2}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (rows("Zählernummer,time,kWh", "101,{},1", "102,{},2"), {"101": 1, "102": 2}),
        (rows("meter,time,kWh", "m2,{},1", "m3,{},2"), {"m2": 1, "m3": 2}),
        (rows("time,House C kWh,House F kWh", "{},1,2"), {"House C": 1, "House F": 2}),
        (rows("time,AE_kWh,AS_kWh,AE_AUTOCONS_kWh", "{},1,0,2"), {"all": 1}),
        (rows("UOM,kWh\ntime,Duration,Consumption,Net", "{},60,1,2"), {"all": 1}),
    ],
    ids=lambda value: str(value)[:20],
)
def test_members_of_one_file_beside_prices(exports, text, expected):
    (exports / "all.csv").write_text(text)
    (exports / "prices.csv").write_text(rows("time,EUR/MWh", "{},80"))
    assert demands_kw(started(exports)) == expected
