"""Clocks, starts and ends, and steps that change."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from commonwatt.cli import main
from commonwatt.errors import InputError
from commonwatt.files.base.options import FileOptions
from commonwatt.files.base.zones import zone_named
from commonwatt.files.meters.data_file import DataFile
from tests.files.reading import energies, kwh_of, notices_of, read, table, times

HOURS, KWH = times(72), energies(72)
HOUR = pd.Timedelta(hours=1)


def plain(header="time,kWh", stamps=HOURS, kwh=KWH):
    return table(header, lambda time, value: f"{time:%Y-%m-%d %H:%M},{value}", stamps, kwh)


@pytest.mark.parametrize(
    ("header", "offset"),
    [
        ("time_utc,kWh", "+00:00"),
        ("DateTimeGMT,kWh", "+00:00"),
        ("Time (UTC+1),kWh", "+01:00"),
        ("Time (UTC-03:30),kWh", "-03:30"),
        ("Time (EET/EEST),kWh", "+03:00"),
        ("Time (GMT/BST),kWh", "+01:00"),
        ("Zeit (MEZ),kWh", "+01:00"),
        ("Time (CET),kWh", "+02:00"),
        ("Time [America/Denver],kWh", "-06:00"),
        ("All times are GMT\ntime,kWh", "+00:00"),
        ("Time zone:,Europe/Helsinki\ntime,kWh", "+03:00"),
        ("Time zone:,(UTC+01:00) Amsterdam\ntime,kWh", "+02:00"),
        ("# time in UTC; sunrise in Europe/Berlin\ntime,kWh", "+00:00"),
        ("Time zone,-5\ntime,kWh", "-05:00"),
        ("Created,2024-07-01 10:00 UTC\ntime,kWh", ""),
        ("Address,1 WEST STREET\ntime,West wing kWh", ""),
    ],
)
def test_the_clock_that_a_file_names_is_used(tmp_path, header, offset):
    assert read(tmp_path, plain(header)).index[0].isoformat() == f"2024-06-14T00:00:00{offset}"


def test_a_footer_may_name_the_clock(tmp_path):
    assert str(read(tmp_path, plain() + "All times are in UTC\n").index.tz) == "UTC"


def test_cet_that_never_changes_is_a_fixed_clock(tmp_path):
    series = read(tmp_path, plain("Time (CET),kWh", times(72, start="2024-03-30")))
    assert series.index[-1].isoformat() == "2024-04-01T23:00:00+01:00"


def test_a_file_with_no_zone_says_that_it_takes_the_cases(tmp_path, capsys):
    for header, is_said in (("time,kWh", True), ("utc,kWh", False)):
        (tmp_path / "meter.csv").write_text(plain(header))
        readings = DataFile(tmp_path / "meter.csv", FileOptions()).read(
            1, "power", zone_named("Europe/Rome"), None
        )
        assert any("Europe/Rome" in notice for notice in readings.notices) == is_said
    assert main(["inspect", str(tmp_path / "meter.csv")]) == 0
    assert "2024-06-17 00:00 (UTC)" in capsys.readouterr().out


def test_labels_on_just_the_rows_of_a_clock_change(tmp_path):
    edges = times(99, 30, "2025-10-25", "Europe/Brussels")
    texts = [f"{t:%d/%m/%Y %H:%M}" + (f" ({t:%Z})" if (t.day, t.hour) == (26, 2) else "") for t in edges]
    rows = [f"{a} - {b},{price}" for a, b, price in zip(texts, texts[1:], range(98), strict=False)]
    rows[52:56] = rows[54:56] + rows[52:54]
    series = read(tmp_path, "\n".join(["period,EUR/kWh", *rows]))
    assert (series.index[0], series.tolist()) == (edges[0], list(range(98)))


@pytest.mark.parametrize("options", [{}, {"timezone": "Europe/Madrid"}])
@pytest.mark.parametrize("spelling", ["{}", "{:02}:00"])
@pytest.mark.parametrize(("start", "count"), [("2024-10-26", 73), ("2024-03-30", 71)])
def test_hours_numbered_through_a_clock_change(tmp_path, start, count, spelling, options):
    hours = times(count, start=start, zone="Europe/Madrid")
    numbers = pd.Series(1, hours.date).groupby(level=0).cumsum()
    text = table(
        "Fecha;Hora;kWh",
        lambda t, n, kwh: f"{t:%d/%m/%Y};{spelling.format(n)};{kwh}",
        hours,
        numbers,
        energies(count),
    )
    series = read(tmp_path, text, **options)
    assert (series.index[0], kwh_of(series)) == (hours[0], approx(energies(count)))


def test_three_oclock_written_as_two_in_spring(tmp_path):
    quarters = times(92, 15, "2024-03-10", "America/Los_Angeles")
    text = plain(stamps=quarters, kwh=energies(92)).replace(" 03:00", " 02:00")
    assert kwh_of(read(tmp_path, text, timezone="America/Los_Angeles")) == approx(energies(92))


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Dato/klokkeslett,kWh", lambda t: f"{t:%Y-%m-%d} Kl. {t:%H}-{t + HOUR:%H}"),
        ("Datum,Zeit,kWh", lambda t: f"{t:%d.%m.%Y},{t:%H:%M} Uhr"),
        ("Date,Hour Ending,kWh", lambda t: f"{t:%Y-%m-%d},{t.hour + 1}"),
        ("Jahr,Monat,Tag,Stunde,kWh", lambda t: f"{t.year},{t.month},{t.day},{t.hour + 1}"),
        ("time,hour,month,day,kWh", lambda t: f"{t},{t.hour},{t.month},{t.day}"),
        ("date,time,kWh", lambda t: f"{'' if t.hour else t.date()},{t:%H:%M}"),
        ("time,kWh", lambda t: f"{t:%Y%m%d%H%M}"),
        ("usage_date,revision_date,time,kWh", lambda t: f"{t.date()},{(t + 24 * HOUR).date()},{t.time()}"),
        ("MESS_DATUM,kWh", lambda t: f"{t:%Y%m%d%H}"),
        ("YYYYMMDD,time,kWh", lambda t: f"{t:%Y%m%d,%H%M}"),
        ("time,kWh", lambda t: f"{t:%Y-%m-%d %H}:59"),
        ("time,kWh", lambda t: f"{t.isoformat()}/{(t + HOUR).isoformat()}"),
    ],
)
def test_times_in_other_forms(tmp_path, header, row):
    series = read(tmp_path, table(header, lambda time, kwh: f"{row(time)},{kwh}", HOURS, KWH), column="kWh")
    assert (series.index[0], kwh_of(series)) == (HOURS[0], approx(KWH))


def test_numbered_hours_across_and_numbered_quarters(tmp_path):
    days = zip(HOURS[::24], KWH.reshape(3, 24), strict=True)
    rows = [f"{day:%Y-%m-%d}," + ",".join(map(str, kwh)) for day, kwh in days]
    series = read(tmp_path, "\n".join(["day," + ",".join(f"H{n}" for n in range(1, 26)), *rows]), unit="kWh")
    assert (series.index[0], kwh_of(series)) == (HOURS[0], approx(KWH))
    text = table(
        "date,hour,quarter,kWh",
        lambda t, kwh: f"{t.date()},{t.hour + 1},{t.minute // 15 + 1},{kwh}",
        times(192, 15),
        energies(192),
    )
    series = read(tmp_path, text)
    assert (series.index[0], kwh_of(series)) == (HOURS[0], approx(energies(192)))


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(("lag", "side"), [(1, "ends"), (0, "starts")])
def test_a_counter_beside_the_values_shows_the_side(tmp_path, lag, side, order):
    stamps, counter = HOURS + 5 * HOUR, 900 + np.r_[0, KWH.cumsum()][lag:][:72]
    rows = [
        f"{time},{reading:.3f},{kwh * 1000:.0f}"
        for time, reading, kwh in zip(stamps, counter, KWH, strict=True)
    ]
    series = read(tmp_path, "\n".join(["time,stand,use_wh", *rows[::order]]), column="use_wh")
    assert series.index[0] == stamps[0] - lag * HOUR
    assert f"{side} of their intervals, as 'stand' shows" in notices_of(series)


def test_the_earliest_and_latest_time_count_in_any_order(tmp_path):
    order = np.random.default_rng(0).permutation(72)
    series = read(tmp_path, plain(stamps=(HOURS + HOUR)[order], kwh=KWH[order]))
    assert (series.index[0], kwh_of(series)) == (HOURS[0], approx(KWH))


def test_without_evidence_starts_are_assumed_and_said(tmp_path):
    series = read(tmp_path, plain(stamps=HOURS + 5 * HOUR))
    assert series.index[0] == HOURS[5]
    assert "the file does not say" in notices_of(series)


@pytest.mark.parametrize("side", ["start", "end"])
@pytest.mark.parametrize("minutes", [(60, 15), (15, 60), (30, 15), (15, 10)])
@pytest.mark.parametrize("days", [(1, 6), (6, 1)])
def test_a_step_that_changes_keeps_each_intervals_energy(tmp_path, minutes, days, side):
    lengths = np.concatenate(
        [[step] * (count * 1440 // step) for step, count in zip(minutes, days, strict=True)]
    )
    edges = HOURS[0] + pd.to_timedelta(np.r_[0, lengths.cumsum()], unit="min")
    kwh = energies(len(lengths))
    series = read(tmp_path, plain(stamps=edges[1:] if side == "end" else edges[:-1], kwh=kwh))
    assert series.index[0] == edges[0]
    assert pd.Series(kwh_of(series)).groupby(
        edges.searchsorted(series.index, "right")
    ).sum().tolist() == approx(kwh)
    assert "from {} to {} minutes".format(*minutes) in notices_of(series)


def test_missing_rows_are_gaps_and_not_a_longer_step(tmp_path):
    kept = ~np.isin(np.arange(192), [5, 7, 9, 40, 41, 42])
    series = read(tmp_path, plain("time,kW", times(192, 15)[kept], energies(192)[kept]))
    assert series.notna().tolist() == kept.tolist()


def test_hours_that_become_days_are_refused(tmp_path):
    with pytest.raises(InputError, match="from 2024-06-17 00:00 it has a value every 24 hours"):
        read(tmp_path, plain(stamps=HOURS.append(times(12, 1440, "2024-06-17")), kwh=energies(84)))
