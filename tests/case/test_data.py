import numpy as np
import pandas as pd
import pytest

from commonwatt.case.build import build_case
from commonwatt.case.inputs import parallel, period, reading
from commonwatt.case.written.load import load_case
from commonwatt.errors import InputError
from tests.case.dated import build, home, write, write_days


@pytest.fixture
def opened(monkeypatch):
    """The files that this process opens."""
    names, data_file = [], reading.DataFile

    def counted(path, options):
        names.append(path.name)
        return data_file(path, options)

    monkeypatch.setattr(reading, "DataFile", counted)
    return names


def street(folder, count):
    files = [write_days(folder / f"{n}.csv", use_kw=n + 1, pv_kw=n) for n in range(count)]
    return {f"H{n}": home(file, "use_kw", "pv_kw") for n, file in enumerate(files)}


def test_each_file_is_read_once_though_the_zone_comes_from_the_data(tmp_path, opened):
    times = pd.date_range("2025-03-29", periods=71, freq="h", tz="Europe/Brussels").strftime("%Y-%m-%d %H:%M")
    for name in "AB":
        pd.DataFrame({"use_kw": 1, "pv_kw": 0}, times.rename("time")).to_csv(tmp_path / f"{name}.csv")
    members = {name: home(f"{name}.csv", "use_kw", "pv_kw") for name in "AB"}
    members["C"] = home(write_days(tmp_path / "C.csv", "2025-04-01", 1, use_kw=1), "use_kw")
    with pytest.raises(InputError, match="no whole day has all its data"):
        build(tmp_path, members)
    assert opened == ["A.csv", "B.csv", "C.csv"]
    write_days(tmp_path / "C.csv", "2025-03-29", use_kw=1)
    with pytest.raises(InputError, match=r"C\.csv.*02:00 does not exist in Europe/Brussels"):
        build(tmp_path, members)


def test_several_processes_give_the_same_series_and_the_same_faults(tmp_path, monkeypatch, opened):
    monkeypatch.setattr(parallel, "BYTES_PER_READER", 1)
    monkeypatch.setattr(parallel, "usable_cores", lambda: 2)
    members = street(tmp_path, 4)
    built = build(tmp_path, members).community.members
    assert [member.demand_kw["electricity"].mean() for member in built] == [1, 2, 3, 4]
    assert [member.plants["pv"].available_kw.mean() for member in built] == [0, 1, 2, 3]
    assert opened == ["0.csv", "2.csv"]
    for name in ("1.csv", "2.csv"):
        write_days(tmp_path / name, use_kw=np.r_[1, -1], pv_kw=0)
    with pytest.raises(InputError, match=r"1\.csv.*is negative.*\n.*2\.csv.*is negative"):
        build(tmp_path, members)


def test_too_much_is_refused_before_all_is_read(tmp_path, monkeypatch, opened):
    monkeypatch.setattr(period, "MOST_MEMBER_STEPS", 2000)
    members = street(tmp_path, 30)
    with pytest.raises(InputError, match="period: 2025-01-01 to 2025-01-03 has 72 steps"):
        build(tmp_path, members, period={"start": "2025-01-01", "end": "2025-01-03"})
    assert not opened
    with pytest.raises(InputError, match="has 72 steps"):
        build(tmp_path, members)
    assert len(opened) < len(members)


def test_further_files_lie_beside_the_case_and_count_as_inputs(tmp_path):
    files = [write_days(tmp_path / f"{n}.csv", f"2025-01-0{n}", 1, use_kw=n) for n in (1, 2)]
    case = load_case(
        write(tmp_path, {"A": {"meter": {"offtake": {"file": files[0], "more_files": files[1:]}}}})
    )
    assert [path.name for path in case.input_files()] == ["case.yaml", *files]
    assert build_case(case).community.members[0].demand_kw["electricity"].sum() == 72


def sunny_in_utc(folder, offset="", **settings):
    hours = pd.date_range("2025-06-01", periods=72, freq="h")
    (folder / "use.csv").write_text("\n".join(["time,kW", *(f"{time}{offset},1" for time in hours)]))
    top = "latitude,utc_offset_seconds\n52,0\n\ntime,temperature_2m (°C),shortwave_radiation (W/m²)"
    (folder / "sky.csv").write_text(
        "\n".join([top, *(f"{t},20,{500 * (t.hour == 11)}" for t in hours)]), "utf-8"
    )
    member = {"demand": {"electricity": "use.csv"}, "equipment": {"pv": {"kw": 1}}}
    return build(folder, {"A": member, "B": home("use.csv", "kW")}, weather="sky.csv", **settings)


@pytest.mark.parametrize(
    ("given", "hour"), [({}, 10), ({"offset": "+02:00"}, 12), ({"timezone": "Europe/Berlin"}, 12)]
)
def test_weather_in_utc_for_the_same_days(tmp_path, given, hour):
    built = sunny_in_utc(tmp_path, **given)
    assert built.community.members[0].plants["pv"].available_kw[:24].argmax() == hour
    assert ("names no `timezone`" in " ".join(built.info["notices"])) == ("timezone" not in given)
