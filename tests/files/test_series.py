from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

from commonwatt.cli import main
from commonwatt.errors import InputError
from commonwatt.files.base.options import FileOptions
from commonwatt.files.meters.data_file import DataFile

TIMES = [datetime(2025, 1, 30) + timedelta(minutes=30 * step) for step in range(144)]
KW = [1000.5 + 7 * (step % 11) for step in range(144)]
HALF_HOUR = timedelta(minutes=30)


def text(header="time,power_kw", row=lambda time, kw: f"{time:%Y-%m-%d %H:%M},{kw}"):
    return "\n".join([header, *map(row, TIMES, KW)]) + "\n"


def read(folder, content, **options):
    path, options = folder / "meter.csv", FileOptions(**options)
    if content is not None:
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    data = DataFile(path, options)
    return data.read(data.choose_column(options.column, "power", set()), "power", None, options.unit)


def german(kw):
    return f"{kw:,.2f}".translate(str.maketrans(",.", ".,"))


def by_day(heading):
    rows = [f"{TIMES[first]:%d/%m/%Y}," + ",".join(map(str, KW[first : first + 48])) for first in (0, 48, 96)]
    return "\n".join(["Unit: kW", "day," + ",".join(map(heading, TIMES[:48])), *rows])


SAME_AS_CLEAN = {
    "clean": text(),
    "bom and crlf": text().replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16 tabs": text().replace(",", "\t").encode("utf-16"),
    "cp1252": text("Zeit,Wärme (kW)").encode("cp1252"),
    "gbk": text("时间,用电功率（千瓦）").encode("gbk"),
    "decimal commas": text("Zeit;Last [kW]", lambda time, kw: f"{time:%d.%m.%Y %H:%M:%S};{german(kw)}"),
    "thousands": text(row=lambda time, kw: f'{time:%m/%d/%Y %I:%M %p},"{kw:,}"'),
    "spaced thousands": text(
        "time;kW", lambda time, kw: f"{time:%d %b %Y %H:%M};{german(kw).replace('.', ' ')}"
    ),
    "title and footer": "Export\nFrom,2025-01-30\n\n"
    + text(" TIME , Power_KW ").replace("\n", "\n\n", 9)
    + "Total,5\n",
    "unit row": text("time,power\n,kW"),
    "two columns": text("Date,Time,kW", lambda time, kw: f"{time:%Y/%m/%d},{time.hour}:{time:%M},{kw}"),
    "time before date": text("kW,Time,Date", lambda time, kw: f"{kw},{time:%H:%M},{time:%Y-%m-%d}"),
    "all quoted": text('"time";"kW"', lambda time, kw: f'"{time}";"{kw}"'),
    "row of dashes": text("time,kW\n,-"),
    "full-width digits": text(row=lambda time, kw: f"{time},{str(kw).replace('1', '１').replace('.', '．')}"),
    "offsets": text(row=lambda time, kw: f"{time.isoformat()}-05:00,{kw}"),
    "serial dates": text(row=lambda time, kw: f"{(time - datetime(1899, 12, 30)) / timedelta(1):.6f},{kw}"),
    "ends": text(row=lambda time, kw: f"{time + HALF_HOUR},{kw}"),
    "24:00": text(
        row=lambda time, kw: f"{time:%Y-%m-%d} {(time + HALF_HOUR):%H:%M},{kw}".replace(" 00:00", " 24:00")
    ),
    "ranges": text(row=lambda time, kw: f"{time:%Y-%m-%d %H:%M}-{time + HALF_HOUR:%H:%M},{kw}"),
    "from and until": text("until,from,kW", lambda time, kw: f"{time + HALF_HOUR},{time},{kw}"),
    "newest first": "\n".join(["time,kw", *text().splitlines()[:0:-1]]),
    "watts": text("time,W", lambda time, kw: f"{time},{kw * 1000}"),
    "megawatt hours": text("time,Energy (MWh)", lambda time, kw: f"{time},{kw / 2000}"),
    "unit column": text("meter,time,volume,unit", lambda time, kw: f"12345678901,{time},{kw * 500},Wh"),
    "a row a day": by_day(lambda time: f"{time:%H:%M}"),
    "a row a day by ends": by_day(lambda time: f"{time + HALF_HOUR:%H:%M}"),
    "bars in labels": text("time,area,kW", lambda time, kw: f"{time},BZN|NL,{kw}"),
    "bars between cells": text("time|kW", lambda time, kw: f"{time}|{german(kw)}"),
    "a space in the unit": text("time,Power K W"),
    "dates before times": text(
        "From date,To date,From time,To time,kW",
        lambda t, kw: f"{t.date()},{(t + HALF_HOUR).date()},{t.time()},{(t + HALF_HOUR).time()},{kw}",
    ),
    "joined exports": text() + text(),
}


@pytest.mark.parametrize("form", SAME_AS_CLEAN)
def test_every_form_reads_as_the_clean_file(tmp_path, form):
    readings = read(tmp_path, SAME_AS_CLEAN[form])
    assert (readings.timeline.text(0), readings.timeline.step_s) == ("2025-01-30 00:00", 1800)
    assert readings.values == approx(KW)


def test_a_workbook_with_dates_and_times_in_cells(tmp_path):
    book = openpyxl.Workbook()
    for row in [
        ["Meter 7"],
        [],
        ["Date", "Time", "kW"],
        *([t.date(), t.time(), kw] for t, kw in zip(TIMES, KW, strict=True)),
    ]:
        book.active.append(row)
    book.save(tmp_path / "meter.csv")
    assert read(tmp_path, None).values == approx(KW)
    book.copy_worksheet(book.active)
    book.save(tmp_path / "meter.csv")
    with pytest.raises(InputError, match="`sheet`"):
        read(tmp_path, None)
    assert read(tmp_path, None, sheet="sheet copy").values == approx(KW)


REGISTERS = text(
    "time,register,kw", lambda t, kw: f"{t},Offtake {'Day' if t.hour > 6 else 'Night'},{kw}\n{t},Injection,0"
)
RUNNING = "time,kwh\n" + "".join(
    f"{TIMES[0] + step * HALF_HOUR},{sum(KW[:step]) / 2}\n" for step in range(145)
)


@pytest.mark.parametrize(
    ("content", "option", "value"),
    [
        (text("time,power"), "unit", "kW"),
        (text("time,a_kw,b_kw", lambda time, kw: f"{time},3,{kw}"), "column", "B_kW"),
        (text("time;W", lambda time, kw: f"{time};{kw:.0f}").replace(";1", ";1,"), "decimal", ","),
        (
            "\n".join(text(row=lambda t, kw: f"01/02/2025 {t:%H:%M},{kw}").splitlines()[:49]),
            "date_order",
            "dmy",
        ),
        (REGISTERS, "where", {"Register": "offtake*"}),
        (RUNNING, "cumulative", True),
        (text("utc,local,kw", lambda time, kw: f"{time - HALF_HOUR},{time},{kw}"), "time_column", "local"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 12 else "",
)
def test_what_is_ambiguous_names_its_option(tmp_path, content, option, value):
    with pytest.raises(InputError, match=f"meter.csv.*`{option}`"):
        read(tmp_path, content)
    values = read(tmp_path, content, **{option: value}).values
    assert values == approx([round(kw) / 1e6 for kw in KW] if option == "decimal" else KW[: len(values)])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (text().replace("1007.5", "1OO7.5", 1), "line 3: '1OO7.5' is not a number"),
        (text().replace("01-30 01:00", "01-30 25:00"), "line 4: '25:00' is not a time"),
        (text().replace("01-30 01:00", "01-30 00:30"), "line 4: this row has the time of line 3"),
        (text().replace("01-30 01:00", "02-30 01:00"), "line 4: '2025-02-30' is not a date"),
        (text().replace("2025-01-30 01:00", "soon"), "line 4: 'soon' is not a date or time"),
        (text().replace(".", ","), "line 2: the row has 3 cells and the header 2"),
        (
            text(row=lambda t, kw: f"{t},{kw if t.day != 1 or not t.minute else ''}"),
            "30 minutes apart, but there is a value only every 60",
        ),
        (text().replace("01-30 01:00", "01-30 01:10"), "line 4: this row comes 40 minutes after"),
        (text("time,kvarh"), "does not give the unit"),
        (text(""), "no header row"),
        ("", "nothing in it"),
        (b"PK\x03\x04 broken", "cannot be read as an xlsx"),
    ],
    ids=range(12),
)
def test_bad_files_get_one_message(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


@pytest.mark.parametrize("stamps", ["start", "end"])
@pytest.mark.parametrize(
    ("zone", "day", "hours"),
    [
        ("Europe/Lisbon", "2025-03-30", 23),
        ("Europe/Brussels", "2025-10-26", 25),
        ("America/New_York", "2025-11-02", 25),
    ],
)
def test_clock_changes_need_no_option(tmp_path, zone, day, hours, stamps):
    times = pd.date_range(day, periods=4 * hours + 1, freq="15min", tz=zone)
    kw = np.arange(4 * hours) % 7 + 1.0
    rows = zip(times[1:] if stamps == "end" else times, kw, strict=False)
    readings = read(
        tmp_path, "time,kw\n" + "".join(f"{time:%Y-%m-%d %H:%M},{value}\n" for time, value in rows)
    )
    assert readings.values == approx(kw)
    assert readings.timeline.start_s == times[0].timestamp()


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "meter.csv").open("wb") as stream:
        stream.truncate(101_000_000)
    with pytest.raises(InputError, match="the limit is 100 MB"):
        read(tmp_path, None)


def test_inspect_prints_what_it_understood(tmp_path, capsys):
    (tmp_path / "meter.csv").write_text(REGISTERS.replace("Night,1007.5", "Night,", 1))
    assert main(["inspect", str(tmp_path / "meter.csv")]) == 1
    assert "register=Offtake*" in capsys.readouterr().err
    assert main(["inspect", str(tmp_path / "meter.csv"), "--where", "register=Offtake*"]) == 0
    printed = capsys.readouterr().out
    for fact in (
        "30 minutes from 2025-01-30 00:30",
        "to 2025-02-02 00:00, 144",
        f"{(sum(KW) - 1007.5) / 2:.3f} kWh",
    ):
        assert fact in printed
