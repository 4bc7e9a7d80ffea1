"""Exports that are easy to misread: their flags, signs, nights, copies and clocks."""

import gzip
import io
import json
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

from commonwatt import read_series
from commonwatt.cli import main
from commonwatt.errors import InputError
from commonwatt.files.base.options import FileOptions
from commonwatt.files.base.units import find_unit
from commonwatt.files.meters.sessions import read_sessions
from commonwatt.files.meters.weather import read_weather
from tests.files.reading import energies, kwh_of, notices_of, read, sunshine, table, times
from tests.files.samples import SAMPLES

KWH, HOURS, HOUR = energies(72), times(72), pd.Timedelta(hours=1)
PV = sunshine(HOURS)
AUTUMN_KWH, AUTUMN = energies(73), times(73, start="2024-10-26", zone="Europe/Brussels")


def hourly(header, row="{0:%F %H:%M},{1}", *more):
    return table(header, row.format, HOURS, KWH, *more)


def assert_reads(series, kwh=KWH, start=HOURS[0]):
    assert series.index[0].tz_localize(None) == start
    assert kwh_of(series) == approx(kwh, nan_ok=True)


@pytest.mark.parametrize(
    "stamp",
    [
        *("%F %H:%M:%S DST", "%F %H:%M (DST)", "%d.%m.%Y %H:%M Sommerzeit", "%d/%m/%Y %H:%M heure d'été"),
        *("%F %a %H:%M", "%F (%a) %H:%M", "%F %H:%M %A", "%d.%m.%Y, Freitag %H:%M", "%Y/%m/%d(星期五) %H:%M"),
        *("miércoles, %d de junio de %Y %H:%M", "mar. %d/%m/%Y %H:%M", "Venerdì %d giugno %Y %H:%M"),
        *("sexta-feira, %d/%m/%Y %H:%M", "pá %d.%m.%Y %H:%M", "lördag %F %H:%M", "pe %d.%m.%Y %H:%M"),
        *("Środa %d.%m.%Y %H:%M", "vrijdag %d-%m-%Y %H:%M", "ven. %d juin %Y %H:%M", "%d.%m.%Y Fr;%H:%M"),
    ],
)
def test_a_weekday_or_a_season_beside_the_time(tmp_path, stamp):
    assert_reads(read(tmp_path, hourly("date;" * stamp.count(";") + "time;kWh", f"{{0:{stamp}}};{{1}}")))


def test_dst_on_just_the_summer_rows(tmp_path):
    text = table("Period,kWh", lambda t, v: f"{t:%F %T}{' DST' * bool(t.dst())},{v}", AUTUMN, AUTUMN_KWH)
    assert read(tmp_path, text).tolist() == approx(AUTUMN_KWH)


@pytest.mark.parametrize(
    ("header", "name"),
    [
        *(("ConsumptionKWh", "kWh"), ("consumptionkwh", "kWh"), ("energyWh", "Wh"), ("powerkW", "kW")),
        *(("Wirkenergie / kWh", "kWh"), ("Verbrauch/kWh", "kWh"), ("Preis / kWh", "per kWh"), ("kWh", "kWh")),
        *(("Energy price / kWh", "per kWh"), ("Roof 5 kW (Wh)", "Wh"), ("Active energy Wh (C)", "Wh")),
        *(("kWh cost (EUR)", None), ("Share of kWh (%)", None), ("Energy (C)", None), ("MWh", "MWh")),
        *(
            ("T ºC", "C"),
            ("Air (˚C)", "C"),
            ("Luft [Grad Celsius]", "C"),
            ("W wall (°C)", "C"),
            ("t (℃)", "C"),
        ),
        *(
            ("Q (J/cm²)", "J/cm2"),
            ("GHI [kJ/m2]", "kJ/m2"),
            ("FH (0.1 m/s)", "0.1 m/s"),
            ("EUR/MWh", "per MWh"),
        ),
    ],
)
def test_the_unit_at_the_end_of_a_header(header, name):
    assert getattr(find_unit(header), "name", None) == name


def test_weather_whose_legend_gives_the_units(tmp_path):
    legend = (
        "# HH : uur (UT)\n# T : Temperatuur (in 0.1 graden Celsius)\n# TD : Dauwpunt (in 0.1 graden Celsius)\n"
        "# Q : Globale straling (in J/cm2) per uurvak\n# STN,YYYYMMDD,HH,T,TD,Q"
    )
    (tmp_path / "w").write_text(table(legend, lambda t: f"260,{t:%Y%m%d},{t.hour + 1},154,99,36", HOURS))
    found = read_weather(tmp_path / "w", FileOptions(), None, ["irradiance", "temperature"]).elements
    assert [part.values.mean() for part in found.values()] == approx([100, 15.4])
    assert (found["irradiance"].timeline.text(0), str(found["irradiance"].timeline.zone)) == (
        "2024-06-14 00:00",
        "UTC",
    )


@pytest.mark.parametrize("name", ["Open-Meteo", "NASA POWER", "NSRDB", "renewables.ninja"])
def test_weather_before_1970(tmp_path, name):
    sample = SAMPLES[name]
    series = read(tmp_path, sample.text.replace("2024", "1948"), column=sample.column)
    assert (series.index[0].year, series.to_numpy()) == (1948, approx(sample.values, nan_ok=True))


@pytest.mark.parametrize("cell", ["{1} kwh", "{1}KWH", "{1} kWh"])
def test_a_unit_in_the_cells_in_any_case(tmp_path, cell):
    text = hourly("time,import,export_kwh", "{0},%s,0" % cell).replace(cell.format(0, KWH[5]), str(KWH[5]))  # noqa: UP031
    assert_reads(read(tmp_path, text, column="import"))


def test_a_column_of_figures_that_cannot_be_read_is_not_passed_over(tmp_path, capsys):
    (tmp_path / "m.csv").write_text(hourly("time,offtake_kwh,injection_kwh", "{0},{1} units,0"))
    assert main(["inspect", str(tmp_path / "m.csv")]) == 1
    assert f"line 2: '{KWH[0]} units' is not a number" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("header", "good", "bad"),
    [
        *(
            ("Status", "OK", "unknown"),
            ("Qualität", "Wahrer Wert", "Fehlender Wert"),
            ("Laatu", "OK", "Puuttuva"),
        ),
        *(
            ("Estado", "Real", "Sin datos"),
            ("Remark", "", "no data"),
            ("Nature de la donnée", "Réelle", "Absente"),
        ),
    ],
)
def test_a_status_that_says_there_is_no_value_makes_a_gap(tmp_path, header, good, bad):
    void = np.arange(72) // 6 == 5
    text = table(f"time;kWh;{header}", "{};{};{}".format, HOURS, KWH * ~void, np.where(void, bad, good))
    series = read(tmp_path, text)
    assert_reads(series, np.where(void, np.nan, KWH))
    assert f"6 values have the status '{bad}'" in notices_of(series)


def test_each_column_has_its_own_status(tmp_path):
    flags = ["missing", *["OK"] * 71]
    text = hourly("time,a (kWh),Status,b (kWh),Status", "{0},{1},OK,{1},{2}", np.roll(flags, 9))
    assert [read(tmp_path, text, column=f"{name} (kWh)").isna().sum() for name in "ab"] == [0, 1]


def test_a_status_that_is_not_known_is_named_if_it_stands_beside_zeros(tmp_path):
    void = np.arange(72) == 30
    text = table("time,kWh,Flag", "{},{},{}".format, HOURS, KWH * ~void, np.where(void, "F", ["W", "E"] * 36))
    assert "status 'F' and are all 0" in (notices := notices_of(read(tmp_path, text)))
    assert read(tmp_path, text, where={"Flag": notices.split("Flag=")[1].split(".")[0]}).isna().sum() == 1


@pytest.mark.parametrize("night", ["", "NaN", "-", None])
@pytest.mark.parametrize("minutes", [60, 5])
def test_an_inverter_that_is_silent_at_night(tmp_path, night, minutes):
    index = times(72 * 60 // minutes, minutes)
    kwh = sunshine(index)
    rows = [f"{t},{v or night}" for t, v in zip(index, kwh, strict=True) if v or night is not None]
    series = read(tmp_path, "\n".join(["Zeit,E (kWh)", *rows]))
    assert_reads(series, kwh)
    assert "nights count as 0" in notices_of(series)


def test_a_gap_by_day_stays_one_and_so_does_a_load_that_is_logged_only_by_day(tmp_path):
    kwh = np.where((HOURS >= "2024-06-15 11:00") & (HOURS < "2024-06-16"), 0, PV)
    series = read(tmp_path, table("time,kWh", lambda t, v: f"{t},{v or ''}", HOURS, kwh))
    assert series.index[series.isna()].hour.tolist() == list(range(11, 20))
    office = table("time,kWh", lambda t, v: f"{t},{v + 2 if 8 <= t.hour < 18 else ''}", HOURS, KWH)
    assert read(tmp_path, office).isna().sum() == 28


@pytest.mark.parametrize(
    ("header", "number"), [("Tunnus", "6,43E+17"), ("Punkt", "541448800000000001"), ("Contatore", "12345678")]
)
def test_an_id_is_never_energy(tmp_path, header, number):
    assert_reads(read(tmp_path, hourly(f"{header};Unit;time;Menge", number + ";kWh;{0};{1}")))
    with pytest.raises(InputError, match="name a meter"):
        read(tmp_path, hourly(f"{header};Unit;time;Menge", number + ";kWh;{0};"))


def test_ids_that_a_spreadsheet_has_rounded(tmp_path):
    with pytest.raises(InputError, match="spreadsheet has rounded"):
        read(tmp_path, hourly("EAN;time;kWh", "5,41E+17;{0};{1}\n5,41E+17;{0};9"))


def test_a_minus_on_all_of_a_register_and_the_parts_of_a_net_figure(tmp_path):
    series = read(tmp_path, hourly("time,Odběr (kWh)", "{0},-{1}"))
    assert_reads(series)
    assert "without its minus" in notices_of(series)
    net = table("time,kWh", "{},{:.3f}".format, HOURS, KWH - PV)
    assert_reads(read(tmp_path, net, sign="positive"), np.maximum(KWH - PV, 0))
    assert_reads(read(tmp_path, net, sign="negative"), np.maximum(PV - KWH, 0))
    assert read(tmp_path, hourly("time,EUR/kWh", "{0},-{1}")).max() < 0


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("as_block", [False, True])
def test_copies_of_a_day_whose_midnight_is_its_end(tmp_path, order, as_block):
    days = [
        [f"{t:%F} {t + HOUR:%H:%M},{v}" for t, v in zip(HOURS, KWH, strict=True)][at : at + 24]
        for at in (0, 24, 48)
    ]
    days[1] = days[1] * 2 if as_block else list(np.repeat(days[1], 2))
    series = read(tmp_path, "\n".join(["time,kWh", *[row for day in days for row in day][::order]]))
    assert_reads(series)
    assert "24 rows are exact copies" in notices_of(series)


@pytest.mark.parametrize("order", [1, -1])
def test_copies_in_the_hour_that_comes_twice(tmp_path, order):
    text = table(
        "time,kWh", "{0:%F %H:%M},{1}\n{0:%F %H:%M},{1}".format, AUTUMN[::order], AUTUMN_KWH[::order]
    )
    assert read(tmp_path, text, timezone="Europe/Brussels").tolist() == approx(AUTUMN_KWH)


@pytest.mark.parametrize(
    "name", ["pv_%Y_%m_%d.csv", "%Y%m%d.csv", "Tag %d.%m.%Y.csv", "%F/export.csv", "%d%m%Y-x.csv"]
)
def test_a_date_that_stands_only_in_the_name(tmp_path, name):
    paths = [tmp_path / f"{day:{name}}" for day in HOURS[::24]]
    for path, kwh in zip(paths, KWH.reshape(3, 24), strict=True):
        path.parent.mkdir(exist_ok=True)
        path.write_text(table("Uhrzeit;kWh", "{:%H:%M};{}".format, HOURS[:24] + HOUR, kwh))
    assert_reads(read_series(paths[::-1]))
    assert read_series(paths[0]).tolist() == approx(KWH[:24])


@pytest.mark.parametrize(
    ("name", "header", "options"),
    [
        ("phase_{0}.csv", "kWh", {}),
        ("meter L{1}.csv", "kWh", {}),
        ("em{1}.csv", "Energy kWh ({0})", {}),
        ("{1}.csv", "Wirkarbeit L{1} [kWh]", {}),
        ("inverter{1}.csv", "Roof {0} kWh", {"add_files": True}),
    ],
)
def test_files_that_add_up(tmp_path, name, header, options):
    paths = []
    for marks, share in zip(("A1", "B2", "C3"), (0.5, 0.3, 0.2), strict=True):
        for month, part in (("2024-06-14_", slice(24)), ("2024-06-15_", slice(24, None))):
            paths.append(tmp_path / (month + name.format(*marks)))
            paths[-1].write_text(
                table("time," + header.format(*marks), "{},{}".format, HOURS[part], share * KWH[part])
            )
    series = read_series(paths, **options)
    assert_reads(series)
    assert "are added up" in notices_of(series)


def test_kinds_of_row_that_add_up_or_take_turns(tmp_path):
    phases = hourly("time,Phase,kWh", "{0},L1,{1}\n{0},L2,{1}\n{0},N,7")
    assert_reads(read(tmp_path, phases, where={"Phase": "L1+L2"}), 2 * KWH)
    turns = hourly("time,Type,kWh", "{0},{2},{1}\n{0},A-,7", ["HT A+", "NT A+"] * 36)
    assert_reads(read(tmp_path, turns, where={"Type": "HT A++NT A+"}))


def test_one_row_for_each_time_of_whichever_direction_the_energy_took(tmp_path):
    text = table(
        "time,flow,kWh", lambda t, v: f"{t},{'Export' if v < 0 else 'Import'},{abs(v):.3f}", HOURS, KWH - PV
    )
    assert_reads(read(tmp_path, text, where={"flow": "Import"}), np.maximum(KWH - PV, 0))
    assert_reads(read(tmp_path, text, where={"flow": "Export"}), np.maximum(PV - KWH, 0))


@pytest.mark.parametrize("stamp", ["%FT%T.000Z", "%d.%m.%Y %H:%M"])
def test_a_row_for_each_sensor(tmp_path, stamp):
    rows = [
        ["Sensor", "Einheit", *HOURS.strftime(stamp)],
        ["Haus", "kWh", *KWH],
        ["Dach", "Wh", *(PV * 1000)],
    ]
    text = "Bericht\n" + "\n".join(";".join(map(str, row)) for row in rows)
    assert_reads(read(tmp_path, text, where={"Sensor": "Haus"}))
    assert_reads(read(tmp_path, text, where={"Sensor": "Dach"}), PV)


@pytest.mark.parametrize("daily_first", [False, True])
@pytest.mark.parametrize(
    "daily", ["time,kWh", "Day,Total kWh,Max kW,Cost", "time,use_max (kW)", "Tag,Summe kWh"]
)
def test_a_table_of_days_beside_the_table_of_hours(tmp_path, daily, daily_first):
    days = table(daily, lambda t: f"{t:%F}" + ",9" * daily.count(","), HOURS[::24])
    parts = [hourly("time,kWh") if daily == "time,kWh" else hourly("time,kWh,cost", "{0},{1},1"), days]
    assert_reads(read(tmp_path, "\n".join(parts[:: -1 if daily_first else 1])))


def test_empty_rows_do_not_count(tmp_path):
    book, packed = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["time", "use (kWh)", *(f"note {number}" for number in range(400))])
    for row in zip(HOURS, KWH, strict=True):
        book.active.append(row)
    book.active.row_dimensions[200_000].height = 20
    book.save(packed)
    assert_reads(read(tmp_path, packed.getvalue()))


def test_a_reading_of_no_length(tmp_path):
    text = hourly("from,to,kWh", "{0},{2},{1}", HOURS + HOUR) + f"{HOURS[9]},{HOURS[9]},0.001\n"
    series = read(tmp_path, text)
    assert_reads(series)
    assert "no length, at 2024-06-14 09:00" in notices_of(series)
    period = f"<e:duration>0</e:duration><e:start>{HOURS[9].timestamp():.0f}</e:start>"
    empty = f"<e:IntervalReading><e:timePeriod>{period}</e:timePeriod><e:value>1000000</e:value></e:IntervalReading>"
    sample = SAMPLES["Green Button XML"]
    series = read(tmp_path, f"{empty}</e:IntervalBlock>".join(sample.text.rsplit("</e:IntervalBlock>", 1)))
    assert series.to_numpy() == approx(sample.values + (np.arange(48) == 9))
    assert "no length" in notices_of(series)


def test_a_format_that_defines_its_meaning_is_not_asked_for_cumulative(tmp_path):
    rising = np.arange(96) + 100
    days = [
        f"300,202406{14 + at},{','.join(map(str, day))},A" for at, day in enumerate(rising.reshape(2, 48))
    ]
    text = "\n".join(["100,NEM12", "200,6001,E1,E1,E1,,77,KWH,30,", *days, "900"])
    assert kwh_of(read(tmp_path, text)) == approx(rising)


def test_intraday_auctions_are_not_the_day_ahead_price(tmp_path):
    sample = SAMPLES["ENTSO-E XML"]
    head, series, tail = sample.text.replace("</TimeSeries>", "<TimeSeries>").split("<TimeSeries>")
    kind = "<contract_MarketAgreement.type>A07</contract_MarketAgreement.type>"
    intraday = f"<TimeSeries>{kind}{series.replace('<price.amount>', '<price.amount>9')}</TimeSeries>"
    both = f"{head}{intraday}<TimeSeries>{series}</TimeSeries>{tail}"
    assert read(tmp_path, both).to_numpy() == approx(sample.values)
    with pytest.raises(InputError, match="only prices of intraday"):
        read(tmp_path, head + intraday + tail)
    text = hourly("time,IDA1 (EUR/kWh),Spot (EUR/kWh),Intraday (EUR/kWh)", "{0},7,{1},8")
    assert read(tmp_path, text).to_numpy() == approx(KWH)


def test_whole_days_say_what_is_assumed_unless_the_file_tells(tmp_path):
    assert "starts of their intervals; the file does not say" in notices_of(
        read(tmp_path, hourly("Zeit,kWh"))
    )
    assert not notices_of(read(tmp_path, hourly("time,use_kwh")))
    assert_reads(read(tmp_path, hourly("timestamp (UTC),energyConsumption (kWh)")), start=HOURS[0] - HOUR)


@pytest.mark.parametrize(("minutes", "late"), [(10, 0), (5, 0), (10, 1), (30, 1)])
def test_enedis_has_starts_or_ends(tmp_path, minutes, late):
    index = times(2 * 1440 // minutes, minutes, zone="Europe/Paris")
    rows = lambda t: f"{(t + late * index.freq).isoformat()};{t.hour + 1}"  # noqa: E731
    series = read(tmp_path, table("Unite;W\nHorodate;Valeur", rows, index))
    assert (series.index[0], len(series)) == (index[0], len(index))


def test_a_reading_beside_the_start_of_its_hour(tmp_path):
    def text(name):
        return table(
            f"statistic_id,unit,start,{name}", "sensor.a,kWh,{},{:.3f}".format, HOURS, 50 + KWH.cumsum()
        )

    assert_reads(read(tmp_path, text("sum"), cumulative=True), KWH[1:], HOURS[1])
    assert "at the start of its row's interval (`stamps`)" in notices_of(
        read(tmp_path, text("x"), cumulative=True)
    )
    assert_reads(read(tmp_path, text("x"), cumulative=True, stamps="end"), KWH[1:], HOURS[1])


def test_a_false_z(tmp_path):
    text = hourly("time,kWh", "{0:%FT%T}Z,{1}")
    series = read(tmp_path, text, timezone="Europe/Rome")
    assert series.index[0] == pd.Timestamp("2024-06-14 00:00Z")
    assert "`timezone` has no effect" in notices_of(series)
    series = read(tmp_path, text, timezone="Europe/Rome", ignore_offsets=True)
    assert series.index[0] == pd.Timestamp("2024-06-14 00:00+02:00")
    spring = table("time,kWh", "{:%FT%T}Z,1".format, times(71, start="2024-03-30", zone="Europe/Rome"))
    assert "`ignore_offsets`" in notices_of(read(tmp_path, spring))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (hourly("time,kWh"), {"date_order": "mdy"}),
        (hourly("time,kWh"), {"ignore_offsets": True}),
        (hourly("time,kWh"), {"add_files": True}),
        ("\ufeff" + hourly("time,kWh"), {"encoding": "cp1250"}),
        (
            table("time,kWh", "{},{}".format, HOURS, 50 + KWH.cumsum()),
            {"stamps": "start", "cumulative": True},
        ),
        (table("time,kW", "{:%H:%M},1".format, HOURS[:24]), {"timezone": "Europe/Rome"}),
        (table("time,kW", "{:%H:%M},1".format, HOURS[:24]), {"typical_year": True}),
        (SAMPLES["NEM12"].text, {"decimal": ","}),
        (SAMPLES["Green Button XML"].text, {"timezone": "America/Toronto"}),
    ],
    ids=lambda value: next(iter(value)) if isinstance(value, dict) else "",
)
def test_an_option_without_effect_says_so(tmp_path, text, options):
    assert f"`{next(iter(options))}` has no effect" in notices_of(read(tmp_path, text, **options))


def test_sessions_are_spread_over_their_time(tmp_path):
    text = (
        "Created;Finished;Energy (kWh)\n2024-06-15 10:00:30;2024-06-15 10:59:10;6\n"
        "2024-06-14 22:00:00;2024-06-15 02:00:00;8\n2024-06-15 01:00:00;2024-06-15 03:00:00;2\n"
    )
    series = read(tmp_path, text)
    assert series.resample("h").mean().tolist() == approx([2, 2, 2, 3, 1, *[0] * 7, 6])
    assert "3 sessions" in notices_of(series)


def test_sessions_whose_times_a_workbook_saved_as_numbers(tmp_path):
    (path := tmp_path / "car.csv").write_text(
        "plug_in,plug_out,kwh\n45457.75,45458.25,9\n45458.75,45458.875,4\n"
    )
    sessions = read_sessions(path, FileOptions())
    assert (sessions.start_s[0], sessions.end_s[1]) == (HOURS[18].timestamp(), HOURS[45].timestamp())
    path.write_text(path.read_text().replace("plug_", "at "))
    with pytest.raises(InputError, match="two times and an energy"):
        read_sessions(path, FileOptions())


STAMPS = HOURS.strftime("%FT%T").tolist()
RECORDS = [{"date": time, "value": kwh} for time, kwh in zip(STAMPS, KWH, strict=True)]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ({"energy": {"timeUnit": "HOUR", "unit": "kWh", "values": RECORDS}}, {}),
        ([{"from": own["date"], "use": {"kWh": own["value"], "ok": True}} for own in RECORDS], {}),
        ({"meta": {"id": 7, "errors": []}, "data": {"time": STAMPS, "energy_kwh": KWH.tolist()}}, {}),
        (
            {
                "unitOfMeasure": "kWh",
                "series": [[t.timestamp() * 1000, v] for t, v in zip(HOURS, KWH, strict=True)],
            },
            {},
        ),
        ({"kWh": dict(zip(STAMPS, KWH, strict=True))}, {}),
        (
            {
                "unit": "kWh",
                "meters": [{"type": "FeedIn", "values": RECORDS[:9]}, {"type": "Buy", "values": RECORDS}],
            },
            {"where": {"type": "Buy"}},
        ),
        ({"import": RECORDS, "export": RECORDS[:9]}, {"where": {"series": "import"}, "unit": "kWh"}),
    ],
    ids=range(7),
)
def test_json(tmp_path, content, options):
    assert_reads(read(tmp_path, json.dumps(content, indent=1), **options))


def zipped(**members):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return packed.getvalue()


def test_a_packed_file(tmp_path):
    assert_reads(read(tmp_path, zipped(a=hourly("time,kWh"))))
    assert_reads(read(tmp_path, gzip.compress(hourly("time,kWh").encode())))
    assert_reads(read(tmp_path, "\n".join(map(json.dumps, RECORDS)), unit="kWh"))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (zipped(a="x", b="y"), "zip file holds 2 files: 'a', 'b'. Unpack it"),
        (zipped(mimetype="x", content="y"), "LibreOffice"),
        (gzip.compress(b"x" * 999)[:-9], "damaged"),
        (b"%PDF-1.7", "a PDF"),
        (json.dumps(RECORDS)[:-9], "JSON is damaged or cut off"),
        ('{"a": 1}', "JSON holds no list"),
        ('{"utc_offset_seconds": 0}', "JSON from Open-Meteo. Download it as CSV"),
        (hourly("time,kWh", "{0:%F %H:%M} o'clock,{1}"), "The spelling of .*o'clock"),
    ],
    ids=range(8),
)
def test_what_is_not_read_is_named_as_what_it_is(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, content)
