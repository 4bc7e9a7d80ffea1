import pandas as pd
import polars as pl
import pytest
from pytest import approx

from commonwatt.report.tables import read_table
from commonwatt.results import schedule_tables
from commonwatt.results.mean_day import write_mean_day
from commonwatt.results.names import MOST_CSV_ROWS, files_in, schedule_names
from commonwatt.storage import large_out
from tests.cases import hours
from tests.results.settled import registers, solve


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    folder, days = tmp_path_factory.mktemp("schedules"), ("2025-01-01", 4)
    members = {
        "007": registers(folder, "a", 0, 3 * hours(12, 13, 1 / 3) + hours(12, 13, 7), days),
        "大连": registers(folder, "b", 2, 0, days),
    }
    return solve(folder, members, period={"typical_days": 2})


def written(solved, folder, rows):
    files = files_in(folder, schedule_names(rows))
    schedule_tables.write_schedules(solved.alone, solved.together, {(0, 1): solved.together.schedule}, files)
    return {
        path.stem: read_table(path)
        if path.suffix == ".csv"
        else pd.DataFrame(pl.read_parquet(path).to_dict())
        for path in files.values()
    }


@pytest.mark.parametrize("rows", [MOST_CSV_ROWS, MOST_CSV_ROWS + 1])
def test_large_tables_hold_what_small_ones_do(solved, tmp_path, monkeypatch, rows):
    plain = written(solved, tmp_path / "plain", 1)
    assert list(plain["sharing"].query("kw != 0")["kw"].abs().unique()) in ([0.333333, 2], [2, 0.333333])
    monkeypatch.setattr(large_out, "_MOST_PLAIN_CELLS", 0)
    monkeypatch.setattr(schedule_tables, "_BLOCK_ROWS", 14)
    for name, table in written(solved, tmp_path, rows).items():
        pd.testing.assert_frame_equal(table, plain[name], check_dtype=False)
    assert (tmp_path / "dispatch.parquet").exists() == (rows > MOST_CSV_ROWS)


def test_the_mean_day_weighs_typical_days(solved, tmp_path):
    write_mean_day(solved.together, tmp_path / "day.csv")
    noon = read_table(tmp_path / "day.csv").query("hour == 12").set_index("member")
    assert noon.at["大连", "electricity_take_kw"] == approx((3 / 3 + 2) / 4)


def test_a_notice_names_the_key_before_the_schedules_fill_the_disk(solved, monkeypatch):
    community = solved.together.community
    assert not schedule_tables.size_notices(community, None)
    monkeypatch.setitem(schedule_tables._BYTES_PER_ROW, schedule_names(1), 10**7)
    assert "`schedule_files: none`" in schedule_tables.size_notices(community, None)[0]
    assert not schedule_tables.size_notices(community, "csv")
