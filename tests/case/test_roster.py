import numpy as np
import pandas as pd
import pytest

from commonwatt.case.build import build_case
from commonwatt.case.written.load import load_case
from commonwatt.errors import InputError
from tests.case.dated import write, write_days


def case_of(folder, roster, members=None):
    return load_case(write(folder, members, members_from=roster))


def demands_kw(case):
    return {m.name: m.demand_kw["electricity"].mean() for m in build_case(case).community.members}


@pytest.fixture
def street(tmp_path):
    (tmp_path / "meters").mkdir()
    for number in (1, 2, 3):
        write_days(tmp_path / f"meters/flat{number}.csv", use=number, pv=10 * number)
    (tmp_path / "meters/~$open.xlsx").write_text("lock")
    return tmp_path


@pytest.mark.parametrize(
    "files", ["meters", "meters/*.csv", "meters/{name}.csv", ["m*/*1.csv", "m*/*2.csv", "m*/*3.csv"]]
)
def test_a_member_for_each_file(street, files):
    case = case_of(street, {"files": files, "unit": "kW", "column": "use"})
    assert demands_kw(case) == {"flat1": 1, "flat2": 2, "flat3": 3}
    assert [path.name for path in case.input_files()] == ["case.yaml", "flat1.csv", "flat2.csv", "flat3.csv"]


def test_single_members_are_changed_and_left_out(street):
    changes = {
        "flat1": {
            "demand": {"electricity": {"unit": "MW"}},
            "equipment": {"pv": {"output": {"column": "pv"}}},
        },
        "flat2": None,
        "flat3": {"meter": {"offtake": {}, "injection": {"column": "pv"}}},
    }
    roster = {"files": "meters", "unit": "kW", "column": "use", "tariffs": {"electricity_buy": 0.5}}
    case = case_of(street, roster, changes)
    assert demands_kw(case) == {"flat1": 1000, "flat3": 3}
    assert build_case(case).community.members[0].plants["pv"].available_kw.mean() == 10
    assert case.spec.members["flat3"].tariffs.electricity_buy == 0.5
    (street / "less.yaml").write_text("extends: case.yaml\nmembers: {flat1: null}")
    assert load_case(street / "less.yaml").member_names == ["flat3"]
    (street / "resolved.yaml").write_text(case.resolved_yaml())
    assert load_case(street / "resolved.yaml").spec == case.spec


def test_monthly_files_make_one_member(tmp_path):
    for name, kw in (("de_wit", 1), ("anna", 4)):
        for day in (1, 2):
            write_days(tmp_path / f"{name}_0{day}.csv", f"2025-01-0{day}", 1, use_kw=kw * day)
    case = case_of(tmp_path, {"files": "{name}_*.csv"})
    assert demands_kw(case) == {"anna": 6, "de_wit": 1.5}
    assert len(case.input_files()) == 5
    assert demands_kw(load_case(write(tmp_path, {"A": {"demand": {"electricity": "anna_*.csv"}}}))) == {
        "A": 6
    }


@pytest.mark.parametrize("columns", ["flat*", ["flat1_kw", "flat2_kw"]])
def test_a_member_for_each_column(tmp_path, columns):
    file = write_days(tmp_path / "all.csv", flat1_kw=1, flat2_kw=2, total_kw=3)
    assert demands_kw(case_of(tmp_path, {"file": file, "columns": columns})) == {"flat1": 1, "flat2": 2}


def test_a_member_for_each_meter_of_a_long_table(tmp_path):
    rows = [
        f"{meter},{time},{register},{kw}"
        for time in pd.date_range("2025-01-01", periods=24, freq="h")
        for meter, register, kw in (("007", "in", 1), ("007", "out", 5), ("08", "in", 2), ("08", "out", 6))
    ]
    (tmp_path / "long.csv").write_text("\n".join(["meter,time,register,kW", *rows]))
    registers = {"offtake": {"where": {"register": "in"}}, "injection": {"where": {"register": "out"}}}
    roster = {"file": "long.csv", "id_column": "meter", "meter": registers}
    assert demands_kw(case_of(tmp_path, roster)) == {"007": 1, "08": 2}
    assert case_of(tmp_path, roster | {"ids": ["08"]}).member_names == ["08"]


@pytest.mark.parametrize(
    ("roster", "members", "cause"),
    [
        ({"files": "meter/*.csv"}, None, "members_from: no file matches"),
        ({"files": "meters", "units": "kW"}, None, "'units' is unknown. The nearest known one is 'unit'"),
        ({"file": "meters/flat1.csv"}, None, "it needs `files`; or"),
        (["meters", "meters/flat1.csv"], None, "two members would be called 'flat1'"),
        ({"file": "meters/flat1.csv", "columns": "x*"}, None, "They are 'use', 'pv'"),
        ({"files": {"A": []}}, None, "members.A.demand"),
        ("meters", {"flat01": {"equipment": {"battery": {"kwh": 5}}}}, "no such member. Is it 'flat1'"),
    ],
)
def test_a_bad_roster_gets_one_message(street, roster, members, cause):
    with pytest.raises(InputError, match=rf"case\.yaml, line \d+: .*{cause}"):
        case_of(street, roster, members)


@pytest.mark.parametrize("unreadable", [True, False])
def test_all_bad_files_are_reported_at_once(tmp_path, unreadable):
    for name in "abcde":
        write_days(tmp_path / f"{name}.csv", use_kw=np.r_[1, [np.nan if name in "bd" else 1] * 5, [1] * 66])
    if unreadable:
        (tmp_path / "a.csv").write_text("")
        write_days(tmp_path / "e.csv", use_kw=-1)
    with pytest.raises(InputError) as refusal:
        build_case(case_of(tmp_path, "*.csv"))
    named = [name for name in "abcde" if f"{name}.csv" in str(refusal.value)]
    assert named == list("abde" if unreadable else "bd")
