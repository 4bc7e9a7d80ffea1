import numpy as np
import pandas as pd
import pytest
from pytest import approx

from commonwatt.errors import InputError
from tests.files.reading import energies, kwh_of, notices_of, read, table, times

HOURS, KWH = times(73), energies(72)
RUNNING = 5000 + np.r_[0, KWH.cumsum()]
CAR = np.where(np.isin(np.arange(72), [19, 20, 43, 67]), 11.0, 0)
SUN = np.tile(np.maximum(np.sin((np.arange(24) - 6) / 12 * np.pi), 0).round(3), 3) * np.repeat([3, 1, 2], 24)
IDLE = KWH * np.where((np.arange(72) >= 24) & (np.arange(72) < 46), 0, 1)


def written(values, stamps=HOURS):
    return table("time,kWh", lambda time, value: f"{time},{value:.3f}".replace("nan", ""), stamps, values)


def daily(kwh):
    return np.r_[0, kwh.reshape(3, 24).cumsum(axis=1).ravel()]


def changed(values, at, to):
    values = values.copy()
    values[at] = to
    return values


COUNTERS = {
    "plain": (RUNNING, KWH),
    "from zero": (RUNNING - 5000, KWH),
    "mostly flat": (812 + np.r_[0, CAR.cumsum()], CAR),
    "a car with standby": (812 + np.r_[0, (CAR + 0.005).cumsum()], CAR + 0.005),
    "daily": (daily(KWH), KWH),
    "daily, with a day of almost nothing": (daily(IDLE), IDLE),
    "daily sun": (daily(SUN), SUN),
    "leading zero": (changed(RUNNING, 0, 0), KWH[1:]),
    "trailing zeros": (changed(RUNNING, slice(-2, None), 0), KWH[:-2]),
    "new meter": (np.r_[RUNNING[:30], RUNNING[30:] - RUNNING[29]], KWH),
}


@pytest.mark.parametrize("kind", COUNTERS)
def test_a_counter_is_never_summed_and_gives_its_rises(tmp_path, kind):
    readings, kwh = COUNTERS[kind]
    with pytest.raises(InputError, match="`cumulative`"):
        read(tmp_path, written(readings))
    assert kwh_of(read(tmp_path, written(readings), cumulative=True)) == approx(kwh, abs=1e-6)


@pytest.mark.parametrize("stray", [0, 4000, 5005, 99999, np.nan])
def test_a_stray_reading_is_left_out(tmp_path, stray):
    text = written(changed(RUNNING, 30, stray))
    with pytest.raises(InputError, match="`cumulative`"):
        read(tmp_path, text)
    series = read(tmp_path, text, cumulative=True)
    assert kwh_of(series) == approx(changed(KWH, [29, 30], KWH[29:31].mean()))
    assert "2024-06-15 06:00" in notices_of(series)


@pytest.mark.parametrize("jump", [9000, -3000, -1000])
def test_a_change_of_meter_is_reported_and_not_billed(tmp_path, jump):
    series = read(tmp_path, written(RUNNING + jump * (np.arange(73) >= 30)), cumulative=True)
    assert kwh_of(series) == approx(changed(KWH, 29, KWH[[28, 30]].mean()))
    assert "jumps" in notices_of(series)


def test_a_restart_that_hides_its_last_interval_leaves_a_gap(tmp_path):
    series = read(tmp_path, written(changed(daily(KWH), [24, 48], 0)), cumulative=True)
    assert kwh_of(series) == approx(changed(KWH, [23, 47], np.nan), nan_ok=True)


def test_a_long_silence_is_a_gap_unless_the_counter_stood(tmp_path):
    silent = slice(25, 40)
    assert read(tmp_path, written(changed(RUNNING, silent, np.nan)), cumulative=True).isna().sum() == 16
    standing = changed(COUNTERS["mostly flat"][0], silent, np.nan)
    assert kwh_of(read(tmp_path, written(standing), cumulative=True)) == approx(CAR)


def test_readings_at_each_change(tmp_path):
    seconds = np.r_[0, np.sort(np.random.default_rng(1).choice(86400, 900, replace=False)), 86400]
    text = written(900 + seconds / 3600 * 2, HOURS[0] + pd.to_timedelta(seconds, unit="s"))
    with pytest.raises(InputError, match="`cumulative`"):
        read(tmp_path, text)
    series = read(tmp_path, text + "2024-06-14 12:00:01,unavailable\n", cumulative=True)
    assert (series.index[0], series.tolist()) == (HOURS[0], approx([2] * 96, abs=0.01))


def test_day_and_night_counters_add_up(tmp_path):
    by_day = KWH * (np.arange(72) % 24 >= 7)
    columns = [np.r_[0, kwh.cumsum()] + 700 for kwh in (by_day, KWH - by_day)]
    text = table("time,T1 kWh,T2 kWh", lambda *cells: "{},{:.3f},{:.3f}".format(*cells), HOURS, *columns)
    assert kwh_of(read(tmp_path, text, column="T1 kWh+T2 kWh", cumulative=True)) == approx(KWH)


@pytest.mark.parametrize(
    "kwh", [KWH, SUN, CAR, np.full(72, 0.5), np.tile(np.repeat([0.2, 0.5, 1], 8), 3), 1 + np.arange(72) % 7]
)
def test_energies_are_not_taken_for_a_counter(tmp_path, kwh):
    assert kwh_of(read(tmp_path, written(kwh))) == approx(kwh)


def test_cumulative_is_refused_for_energies(tmp_path):
    with pytest.raises(InputError, match="Remove `cumulative`"):
        read(tmp_path, written(KWH), cumulative=True)


@pytest.mark.parametrize("column", ["kWh", "stand"])
def test_energy_booked_after_a_gap_counts_once(tmp_path, column):
    kwh = energies(192)
    counter = changed(5000 + kwh.cumsum(), slice(50, 54), np.nan)
    booked = changed(changed(kwh, slice(50, 54), np.nan), 54, kwh[50:55].sum())
    beside = counter if column == "stand" else np.zeros(192)
    text = table(
        "end,stand,kWh",
        lambda *cells: "{},{:.3f},{:.3f}".format(*cells).replace("nan", ""),
        times(193, 15)[1:],
        beside,
        booked,
    )
    series = read(tmp_path, text, column="kWh")
    assert kwh_of(series) == approx(changed(kwh, slice(50, 55), kwh[50:55].mean()))
    assert "energy of the gap" in notices_of(series)


def test_an_ordinary_value_after_a_gap_stays(tmp_path):
    kwh = changed(KWH, [10, 11, 30, 50, 51], np.nan)
    assert kwh_of(read(tmp_path, written(kwh))) == approx(kwh, nan_ok=True)
