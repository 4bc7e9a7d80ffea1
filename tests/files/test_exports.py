"""Made-up values in the layouts of real portals."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from commonwatt.errors import InputError
from commonwatt.files.api import read_series
from tests.files.reading import energies, kwh_of, notices_of, read, table, times

KWH, HOURS = energies(72), times(72)
QUARTER_KWH, QUARTERS = energies(288), times(288, 15)
HOUR, QUARTER = pd.Timedelta(hours=1), pd.Timedelta(minutes=15)
AUTUMN_KWH, AUTUMN = energies(73), times(73, start="2024-10-26", zone="Europe/Brussels")


def hourly(header, row="{0:%Y-%m-%d %H:%M},{1}"):
    return table(header, row.format, HOURS, KWH)


def quarterly(header, row):
    return table(header, row.format, QUARTERS, QUARTER_KWH, QUARTERS + QUARTER)


def by_day(header, row):
    return table(header, row, HOURS[::24], KWH.reshape(3, 24))


def commas(values):
    return ",".join(map(str, values))


@pytest.mark.parametrize(
    "text",
    [
        *(
            hourly("time;kWh", f"{{0:{stamp}}};{{1}}")
            for stamp in (
                *("%Y.%m.%d. %H:%M", "%d. juin %Y %H:%M", "Fr, %d.%m.%Y %H:%M", "%H:%M %d/%m/%Y"),
                *("%d.%m.%Y klo %H.%M", "%Y-%m-%dT%H", "%Y%m%d%H%M%S"),
            )
        ),
        hourly("Date,Time,kWh", "{0:%Y-%m-%d,1899-12-30 %H:%M},{1}"),
        hourly("Year,DOY,Hour,kWh", "{0:%Y,%j,%H},{1}"),
        hourly("time,use", "{0},{1} kWh"),
        table("time,use", lambda t, v: f"{t},{v} kW" if v > 0.3 else f"{t},{v * 1000:.0f} W", HOURS, KWH),
        hourly("time,a,unit,use,unit", "{0},7,W,{1},kWh"),
        hourly("time,Anlagennummer,use (kWh)", "{0},4711,{1}*"),
        hourly('"time,""kWh"""', '"{0},""{1}"""'),
        hourly("Times mark the start of the interval, not the end of the period\ntime;kWh", "{0};{1}"),
        by_day("Date," + commas(f"kWh_{n + 1}" for n in range(24)), lambda t, v: f"{t:%F},{commas(v)}"),
        by_day("Date," + commas(HOURS[:24].strftime("%I:%M %p (kWh)")), lambda t, v: f"{t:%F},{commas(v)}"),
        table(
            "Unit: kWh\nTime," + commas(HOURS[::24].strftime("%F")),
            lambda t, v: f"{t:%H:%M},{commas(v)}",
            HOURS[:24],
            KWH.reshape(3, 24).T,
        ),
        by_day(  # the newest first, with ends, under each date
            "time,kWh",
            lambda t, v: f"{t:%F}\n" + "".join(f"{(n + 1) % 24:02}:00,{v[n]}\n" for n in range(23, -1, -1)),
        ),
        by_day(  # a sum under the bare date, then ends
            "time,kWh",
            lambda t, v: (
                f"{t:%F},{v.sum():.3f}\n" + "".join(f"{t + (n + 1) * HOUR},{v[n]}\n" for n in range(24))
            ),
        ),
    ],
    ids=lambda text: " ".join(text.splitlines()[:2])[:50],
)
def test_hours_in_other_layouts(tmp_path, text):
    series = read(tmp_path, text, **({"column": "use"} if ",unit," in text else {}))
    assert series.index[0] == HOURS[0]
    assert kwh_of(series) == approx(KWH)


@pytest.mark.parametrize(
    "text",
    [
        quarterly("Data;Ora;kWh", "{0:%F;%H.%M};{1}"),
        quarterly("Data;Ora;kWh", "{0:%Y%m%d;%H%M%S};{1}"),
        quarterly("Date;Time;kWh", "{0:%F;%H%M}-{2:%H%M};{1}"),
        quarterly("Datum;Cas od;Cas do;kWh", "{0:%F;%H:%M};{2:%H:%M};{1}"),
        quarterly("Fra;Til;Registrert;kWh", "{0};{2};{0:%F} 0{0.day:.0f}:00;{1}").replace(" 01", " 1"),
        quarterly("time (UTC);kWh", "{2};{1}"),
        table("Date,Interval,kWh", lambda t, n, v: f"{t:%F},{n % 96},{v}", QUARTERS, range(288), QUARTER_KWH),
        table(
            "time,kWh",
            lambda t, v: f"{t:%F} {(t + QUARTER):%H:%M},{v}".replace("00:00", "23:59"),
            QUARTERS,
            QUARTER_KWH,
        ),
    ],
    ids=lambda text: " ".join(text.splitlines()[:2])[:50],
)
def test_quarters_in_other_layouts(tmp_path, text):
    series = read(tmp_path, text)
    assert series.index[0].tz_localize(None) == QUARTERS[0]
    assert kwh_of(series) == approx(QUARTER_KWH)


def test_ends_in_utc_that_make_whole_local_days(tmp_path):
    series = read(tmp_path, table("time,kWh", "{:%FT%H:%M}Z,{}".format, QUARTERS - 7 * QUARTER, QUARTER_KWH))
    assert series.index[0] == pd.Timestamp("2024-06-14T00:00+02:00")


def test_one_day_of_a_table_with_a_column_for_each_can_be_chosen(tmp_path):
    text = table("Time,2024-06-14,2024-06-15", "{:%H:%M},1,{}".format, HOURS[:24], KWH)
    assert read(tmp_path, text, column="2024-06-15", unit="kW").to_numpy() == approx(KWH[:24])


def test_numbered_houses_are_no_hours(tmp_path):
    text = by_day(
        "Date," + commas(f"House {n + 1} kWh" for n in range(24)), lambda t, v: f"{t:%F},{commas(v)}"
    )
    with pytest.raises(InputError, match="several columns"):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("middle", "options"),
    [
        (range(25), {"stamps": "start"}),
        ([1, 2, "3A", "3B", *range(4, 25)], {}),
        ([1, 2, 3, 25, *range(4, 25)], {}),
    ],
)
def test_other_numbers_for_a_day_of_25_hours(tmp_path, middle, options):
    usual = range(middle[0], middle[0] + 24)
    text = table("Date,Hour,kWh", "{:%F},{},{}".format, AUTUMN, [*usual, *middle, *usual], AUTUMN_KWH)
    series = read(tmp_path, text, timezone="Europe/Brussels", **options)
    assert series.index[0] == AUTUMN[0]
    assert series.to_numpy() == approx(AUTUMN_KWH)


def test_numbered_periods_change_their_step_in_any_order(tmp_path):
    days = {"2025-09-29": 24, "2025-09-30": 24, "2025-10-01": 96}
    down = [f"{day},{n},{n}" for day, count in days.items() for n in range(1, count + 1)]
    across = [f"{day},{commas(range(1, count + 1))}" for day, count in days.items()]
    expected = [*np.arange(1, 25).repeat(4)] * 2 + [*range(1, 97)]
    for lines in (["Date,Period,price", *down[::-1]], [f"Date,{commas(range(1, 97))}", *across]):
        assert read(tmp_path, "\n".join(lines), unit="per kWh").tolist() == expected


@pytest.mark.parametrize(
    "text",
    [
        table("Hour,kW", "{},{}".format, range(1, 8761), np.resize(KWH, 8760)),
        table("Date/Time,kW", lambda t, v: f" {t:%m/%d}  {t.hour + 1:02}:00:00,{v}", HOURS, KWH),
    ],
    ids=["hours of a year", "no year"],
)
def test_simulated_years(tmp_path, text):
    series = read(tmp_path, text)
    assert (series.index[0].year, series.index[0].hour) == (2001, 0)
    assert series.to_numpy()[:72] == approx(KWH)


@pytest.mark.parametrize("cut", [24, 20])
def test_downloads_may_overlap_by_a_day_or_a_clock_change(tmp_path, cut):
    for name, rows in (("a", slice(49 if cut == 20 else 24)), ("b", slice(cut % 24, None))):
        (tmp_path / name).write_text(table("time,kWh", "{:%F %R},{}".format, AUTUMN[rows], AUTUMN_KWH[rows]))
    assert read_series([tmp_path / "a", tmp_path / "b"]).to_numpy() == approx(AUTUMN_KWH)


@pytest.mark.parametrize(
    ("header", "factor"),
    [
        *(
            (f"Price ({cents}/kWh)", 0.01)
            for cents in ("Rp.", "snt", "Eurocent", "centimes", "ct EUR", "ore")
        ),
        *(("price_dkk_mwh", 1e-3), ("Price (EUR/MWhe)", 1e-3), ("house_c_kwh", 1), ("Load (kWh/h)", 1)),
        *(("wind (mp/h)", 0.44704), ("export_p_kwh", 0.01), ("pro_kwh", 1), ("load_gr_kwh", 1)),
    ],
)
def test_units_in_headers(tmp_path, header, factor):
    assert read(tmp_path, hourly(f"time,{header}")).to_numpy() == approx(KWH * factor)


@pytest.mark.parametrize(
    ("top", "hours"),
    [
        *(("time (JST),kWh", 9), ("time (UTC+5.5),kWh", 5.5), ("time (UTC\u221205:00),kWh", -5)),
        *(("time_utc_plus_1,kWh", 1), ("Timezone: Etc/GMT-1\ntime,kWh", 1)),
        ("All times are in Coordinated Universal Time\ntime,kWh", 0),
        ("14.06.2024 00:00 - 17.06.2024 00:00 - CET/CEST\ntime,kWh", 2),
        ("# time in UTC, local_time in Europe/Berlin\ntime,kWh", 0),
        ("Times are local and not UTC\ntime,kWh", None),
        ("Generated from the portal at 2024-07-01 10:00 UTC\ntime,kWh", None),
    ],
)
def test_clocks_in_words(tmp_path, top, hours):
    assert read(tmp_path, hourly(top)).index[0].utcoffset() == (None if hours is None else hours * HOUR)


@pytest.mark.parametrize(
    ("zone", "start"), [("Europe/London", "2024-10-26"), ("America/Chicago", "2024-11-02")]
)
def test_labels_of_summer_and_winter(tmp_path, zone, start):
    starts = times(73, start=start, zone=zone)
    assert (
        read(tmp_path, table("time,kWh", "{:%F %R %Z},{}".format, starts, AUTUMN_KWH)).index == starts
    ).all()


@pytest.mark.parametrize(
    "text",
    [
        hourly("Datum;von;Zeitzone von;kWh", "{0:%F;%R};UTC;{1}"),
        table("Tempel (UTC),Aeg,kWh", lambda t, v: f"{t.timestamp():.0f},{t + 3 * HOUR},{v}", HOURS, KWH),
    ],
    ids=["zones", "unix"],
)
def test_clocks_in_columns(tmp_path, text):
    assert read(tmp_path, text).index[0] == HOURS[0].tz_localize("UTC")


def test_a_daily_counter_that_hardly_moves(tmp_path):
    used = np.zeros((10, 24))
    used[range(10), [3, 9, 14, 5, 20, 11, 8, 16, 2, 13]] = 0.001
    text = table("time,kWh", "{},{:.3f}".format, times(240), used.cumsum(axis=1).ravel())
    with pytest.raises(InputError, match="`cumulative`"):
        read(tmp_path, text)
    assert read(tmp_path, text, cumulative=True).sum() == approx(0.010)


@pytest.mark.parametrize("day_kwh", [np.arange(10, 34), np.arange(1, 7).repeat(4), [0] * 20 + [2] * 4])
def test_a_made_up_day_that_climbs_is_no_counter(tmp_path, day_kwh):
    text = table("time,kWh", "{},{}".format, HOURS, np.tile(day_kwh, 3))
    assert read(tmp_path, text).sum() == 3 * sum(day_kwh)


def test_bursts_that_happen_to_grow_are_no_counter(tmp_path):
    used = np.zeros(168)
    used[[39, 40, 49, 130, 133, 143, 144, 155]] = 3.9, 4.8, 3.6, 5.2, 1.5, 6.0, 6.1, 3.6
    assert read(tmp_path, table("time,kWh", "{},{}".format, times(168), used)).to_numpy() == approx(used)


def test_a_reading_at_the_end_of_a_range(tmp_path):
    text = table("From,To,End reading (kWh)", "{},{},{:.3f}".format, HOURS, HOURS + HOUR, 900 + KWH.cumsum())
    assert read(tmp_path, text, cumulative=True)[HOURS[1]] == approx(KWH[1])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (hourly("building no.,time,kWh", "1,{0},{1}\n2,{0},1"), "such as building no.=1"),
        (hourly("flurstück,time,kWh", "1,{0},{1}\n2,{0},1"), "such as flurstück=1"),
        (hourly("time,value,unit", "{0},{1},kWh").replace("kWh", "Wh", 5), "the unit changes here"),
        ("100,NEM13,200301011534,A,B\n250,1\n900", "Ask for interval data"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals_name_the_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text, column="kWh" if "flur" in text else None)


def test_a_masked_meter_number_is_no_pattern(tmp_path):
    text = hourly("meter,time,kWh", "12**,{0},{1}\n123**,{0},1")
    assert read(tmp_path, text, where={"meter": "12**"}).to_numpy() == approx(KWH)


def test_nem12_of_western_power_with_a_revised_day(tmp_path):
    days = [f"300,20240614,{commas([kw] * 48)},A,,,{updated}" for kw, updated in ((3, 202407), (1, 202406))]
    series = read(tmp_path, "\n".join(["200,8001000000,E1,1,E1,,M1,KW,30", *days, "900"]))
    assert series.index[0] == pd.Timestamp("2024-06-14T00:00+08:00")
    assert series.tolist() == [3] * 48


def test_entsoe_with_two_auctions(tmp_path):
    row = "{0:%d/%m/%Y %R},Sequence Sequence 2,9\n{0:%d/%m/%Y %R},Sequence Sequence 1,{1}"
    text = hourly("MTU (CET/CEST),Sequence,Day-ahead Price (EUR/MWh)", row)
    series = read(tmp_path, text)
    assert series.to_numpy() == approx(KWH / 1000)
    assert "Sequence 1" in notices_of(series)
    assert read(tmp_path, text, where={"sequence": "*2"}).mean() == approx(0.009)


def test_omie_reports_of_several_days(tmp_path):
    title, price = (
        "OMIE - Mercado de electricidad,,{:%d/%m/%Y}",
        "Precio marginal en el sistema español (EUR/MWh)",
    )
    pasted = by_day("", lambda t, v: f"{title.format(t)}\n,{commas(range(1, 25))}\n{price},{commas(v)}")
    listed = table(
        f"{title.format(HOURS[0])}\nFecha,Periodo,{price}",
        lambda t, v: f"{t:%d/%m/%Y},{t.hour + 1},{v}",
        HOURS,
        KWH,
    )
    for text in (pasted, listed):
        assert read(tmp_path, text).to_numpy() == approx(KWH / 1000)


def test_ninja_gives_weather_and_either_clock(tmp_path):
    top = (
        "# Renewables.ninja Solar PV\n# Units: time in UTC, local_time in Europe/Berlin, electricity in kW, "
        "irradiance_direct in kW/m², irradiance_diffuse in kW/m²\n"
        "time,local_time,electricity,irradiance_direct,irradiance_diffuse"
    )
    text = table(top, "{},{},1,{},0.1".format, HOURS, HOURS + 2 * HOUR, KWH)
    series = read(tmp_path, text, column="irradiance", time_column="time")
    assert series.index[0] == HOURS[0].tz_localize("UTC")
    assert series.to_numpy() == approx(1000 * KWH + 100)
