import pickle

import pandas as pd
import pytest
from pytest import approx

from commonwatt.errors import InputError
from commonwatt.files.api import read_series
from commonwatt.files.base.options import FileOptions
from commonwatt.files.meters.data_file import DataFile


@pytest.fixture
def meter(tmp_path):
    path = tmp_path / "meter.csv"
    path.write_text("time,use_kwh\n2025-06-14 00:00,1\n2025-06-14 00:30,2\n2025-06-14 01:30,4\n")
    return path


def test_energy_becomes_power_by_start_time(meter):
    series = read_series(str(meter), timezone="Europe/Rome")
    assert series.index[0] == pd.Timestamp("2025-06-13 22:00Z")
    assert series.tolist() == approx([2, 4, float("nan"), 8], nan_ok=True)
    assert series.attrs["unit"] == "kW"
    assert read_series(meter).index[1] == pd.Timestamp("2025-06-14 00:30")


@pytest.mark.parametrize("options", [{"colum": "x"}, {"timezone": "Mars"}, {"stamps": "middle"}])
def test_a_bad_option_is_named(meter, options):
    with pytest.raises(InputError, match=f"meter.csv, `{next(iter(options))}`"):
        read_series(meter, **options)


def test_open_files_and_readings_hold_no_cells(meter):
    data = DataFile(meter, FileOptions(timezone="Europe/Rome"))
    packed = pickle.dumps((data, data.read(1, "power", None, None)))
    assert b"00:30" not in packed
    assert pickle.loads(packed)[1].values[-1] == 8
