import contextlib
import csv
import io
import random
from pathlib import Path

import numpy as np
import openpyxl
import pvlib
import pytest
from pytest import approx

from commonwatt.cli import main
from commonwatt.errors import InputError
from commonwatt.files.api import read_series
from commonwatt.files.base.options import FileOptions
from commonwatt.files.base.zones import zone_named
from commonwatt.files.meters.data_file import DataFile
from commonwatt.files.meters.weather import read_weather
from tests.files.reading import read
from tests.files.samples import FED, KWH, SAMPLES, SUN

OF_CELLS = [name for name in SAMPLES if "XML" not in name and name not in ("DWD TRY", "MSCONS", "SDAT")]


def cells_of(text):
    return list(csv.reader(io.StringIO(text), delimiter=";" if ";" in text else ","))


def assert_reads_right(folder, content, sample):
    series = read(folder, content, column=sample.column)
    assert series.index[0].isoformat(timespec="minutes") == sample.start
    assert series.to_numpy() == approx(sample.values, nan_ok=True)


@pytest.mark.parametrize("name", SAMPLES)
def test_a_format_is_known_by_content_and_named(tmp_path, capsys, name):
    assert_reads_right(tmp_path, SAMPLES[name].text, SAMPLES[name])
    assert main(["inspect", str(tmp_path / "meter.csv")]) == 0
    assert f"Format:   {name.removesuffix(' report')}" in capsys.readouterr().out
    assert_reads_right(tmp_path, SAMPLES[name].text.replace("\n", "\r\n").encode("utf-16"), SAMPLES[name])


@pytest.mark.parametrize("name", OF_CELLS)
def test_a_format_saved_anew_reads_the_same(tmp_path, name):
    rows, stream = [["My download"], *cells_of(SAMPLES[name].text)], io.StringIO()
    width = max(map(len, rows))
    csv.writer(stream, delimiter="\t").writerows(row + [""] * (width - len(row)) for row in rows)
    assert_reads_right(tmp_path, stream.getvalue().encode("cp1252"), SAMPLES[name])
    book, packed = openpyxl.Workbook(), io.BytesIO()
    for row in (["Overview", "of all"], ["Sum", 5]):
        book.active.append(row)
    sheet = book.create_sheet()
    for row in rows:
        sheet.append(row)
    book.save(packed)
    assert_reads_right(tmp_path, packed.getvalue(), SAMPLES[name])


@pytest.mark.parametrize("name", SAMPLES)
def test_damage_gets_a_message_and_never_a_traceback(tmp_path, name):
    text, chance = SAMPLES[name].text, random.Random(name)
    refusals = 0
    for _ in range(40):
        at = chance.randrange(len(text) if chance.random() < 0.5 else min(len(text), 400))
        junk = chance.choice(["", "x", "9" * 20, "-", "\n", ",", ";", '"', "<", "1e999"])
        damaged = chance.choice([text[:at], text[:at] + junk + text[at + chance.choice([0, 1, 30]) :]])
        with contextlib.suppress(InputError):
            read(tmp_path, damaged, column=SAMPLES[name].column)
            continue
        refusals += 1
    assert refusals > 10


@pytest.mark.parametrize(
    "name", [name for name in SAMPLES if name not in ("EDA report", "EDC report", "Enedis load curve")]
)
def test_a_download_that_broke_off_is_refused(tmp_path, name):
    text = SAMPLES[name].text.removesuffix("Totals, , ,1,2").rstrip()
    with pytest.raises(InputError, match=r"meter\.csv"):
        read(tmp_path, text[:-10], column=SAMPLES[name].column)


@pytest.mark.parametrize("name", ["TMY3", "NSRDB", "NASA POWER", "Open-Meteo", "DWD TRY"])
def test_weather_needs_no_option(tmp_path, name):
    (tmp_path / "weather").write_text(SAMPLES[name].text, encoding="utf-8")
    found = read_weather(tmp_path / "weather", FileOptions(), None, ["irradiance", "temperature", "wind"])
    assert [np.nanmax(readings.values) for readings in found.elements.values()] == approx([SUN.max(), 20, 3])


def test_a_real_tmy3_year_agrees_with_pvlib():
    path = Path(pvlib.__file__).parent / "data/723170TYA.CSV"
    expected = pvlib.iotools.read_tmy3(path)[0]
    series = read_series(path, column="irradiance")
    assert series.index[0].isoformat() == "2001-01-01T00:00:00-05:00"
    assert series.tolist() == expected["ghi"].tolist()


@pytest.mark.parametrize("name", ["NEM12", "Green Button XML", "MSCONS", "SDAT"])
def test_generation_is_never_read_from_the_offtake(tmp_path, name):
    (tmp_path / "meter").write_text(SAMPLES[name].text)
    data = DataFile(tmp_path / "meter", FileOptions())
    for topic, kw in (("injection", FED), ("electricity", KWH)):
        assert data.read(
            data.choose_column(None, "power", {topic}), "power", None, None
        ).values.mean() == approx(kw.mean())
    with pytest.raises(InputError, match="`column`"):
        data.choose_column(None, "power", {"pv"})


def test_pvwatts_keeps_standard_time(tmp_path):
    (tmp_path / "pv.csv").write_text(SAMPLES["PVWatts"].text)
    data = DataFile(tmp_path / "pv.csv", FileOptions())
    readings = data.read(
        data.choose_column(None, "power", {"pv"}), "power", zone_named("America/Denver"), None
    )
    assert (readings.timeline.basis, str(readings.timeline.zone)) == ("typical_year", "UTC-07:00")


def test_nem12_intervals_without_data_are_gaps(tmp_path):
    text = SAMPLES["NEM12"].text.replace("\n900", "\n400,1,2,N,,\n400,3,48,A,,\n900")
    assert np.flatnonzero(read(tmp_path, text, column="E1").isna()).tolist() == [48, 49]


def test_xml_entities_are_not_expanded(tmp_path):
    text = '<?xml version="1.0"?><!DOCTYPE feed [<!ENTITY a "72">]>' + SAMPLES["Green Button XML"].text
    with pytest.raises(InputError, match="DOCTYPE"):
        read(tmp_path, text)
