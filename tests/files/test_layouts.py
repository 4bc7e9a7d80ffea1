"""A known series, written in random layouts, comes back or is refused. It never becomes another."""

import csv
import io
import random

import numpy as np
import pandas as pd
from pytest import approx

from commonwatt.errors import InputError
from tests.files.reading import energies, kwh_of, read

DATES = ("%Y-%m-%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%Y/%m/%d", "%d-%b-%Y", "%d.%m.%y")
CLOCKS = ("%H:%M", "%H:%M:%S", "%I:%M %p")
STARTS = ("2024-06-14", "2024-03-30", "2024-10-26", "2023-12-31", "2024-02-28", "2025-01-05")
ZONE = "Europe/Brussels"


def time_columns(chance, starts, ends):
    """Headers with their cells, and whether they name their own clock."""
    day, clock = chance.choice(DATES), chance.choice(CLOCKS)
    stamp = f"{day} {clock}"
    hourly = ends[0] - starts[0] == pd.Timedelta(hours=1)
    numbers = pd.Series(1, starts.date).groupby(level=0).cumsum().tolist()
    forms = [
        lambda: {"time": starts.strftime(stamp)},
        lambda: {"time": ends.strftime(stamp)},
        lambda: {"EndTime": ends.strftime(stamp)},
        lambda: {"Datum": starts.strftime(day), "Zeit": starts.strftime(clock)},
        lambda: {"from": starts.strftime(stamp), "to": ends.strftime(stamp)},
        lambda: {"Day": starts.strftime(day), "From": starts.strftime(clock), "To": ends.strftime(clock)},
        lambda: {"period": starts.strftime(stamp) + " - " + ends.strftime(stamp)},
        lambda: {"date": starts.strftime(day), "slot": starts.strftime("%H:%M-") + ends.strftime("%H:%M")},
        lambda: (
            {"Year": starts.year, "Month": starts.month, "Day": starts.day, "Hour": starts.hour}
            | ({} if hourly else {"Minute": starts.minute})
        ),
        lambda: {"Fecha": starts.strftime(day), "Hora" if hourly else "Periodo": numbers},
    ]
    if hourly:
        forms.append(
            lambda: {"date": starts.strftime(day), "Hours": starts.strftime("%H - ") + ends.strftime("%H")}
        )
    zoned = [
        lambda: {"time": [time.isoformat() for time in chance.choice([starts, ends])]},
        lambda: {"utc_timestamp": starts.tz_convert("UTC").strftime(stamp)},
        lambda: {"Time (CET/CEST)": starts.strftime(stamp)},
        lambda: {"time": starts.strftime(f"{stamp} %Z")},
        lambda: {"timestamp": [int(time.timestamp()) for time in starts]},
        lambda: {"HourUTC": starts.tz_convert("UTC").strftime(stamp), "HourDK": starts.strftime(stamp)},
    ]
    form = chance.choice(forms + zoned)
    return form(), form in zoned


def layout(seed):
    """The file, its options, and the starts and kWh that it holds."""
    chance = random.Random(seed)
    minutes, first = chance.choice([15, 30, 60, 60]), pd.Timestamp(chance.choice(STARTS))
    edges = pd.date_range(first, first + pd.Timedelta(days=3), freq=f"{minutes}min", tz=ZONE)
    starts, kwh = edges[:-1], energies(len(edges) - 1, seed)
    columns, is_zoned = time_columns(chance, starts, edges[1:])
    options = {} if is_zoned else {"timezone": ZONE}
    unit, factor = chance.choice([("kWh", 1), ("Wh", 1000), ("kW", 60 / minutes), ("MWh", 1e-3)])
    mark = chance.choice(".,")
    values = [f"{value * factor:.7f}".replace(".", mark) for value in kwh]
    place = chance.choice(["header", "header", "row", "column", "title", "line"])
    name = f"Verbrauch [{unit}]" if place == "header" else "Verbrauch"
    if chance.random() < 0.2:
        by_day = [7 <= time.hour < 22 for time in starts]
        for tariff, wanted in (("HT", True), ("NT", False)):
            columns[f"{tariff} {name}"] = [
                v if day == wanted else "" for v, day in zip(values, by_day, strict=True)
            ]
        options["column"] = f"HT {name}+NT {name}"
    else:
        columns[name] = values
    if place == "column":
        columns["Einheit"] = [unit] * len(kwh)
    if chance.random() < 0.3:
        columns = {"Zähler": ["1234567890"] * len(kwh), **columns, "Status": ["gemessen"] * len(kwh)}
    rows = [list(row) for row in zip(*columns.values(), strict=True)][:: chance.choice([1, 1, -1])]
    for extra in chance.sample(
        [[], ["Meter replaced"], ["Summe", *[""] * (len(columns) - 2), "12"]], chance.randrange(3)
    ):
        rows.insert(chance.randrange(1, len(rows)), extra)
    above = chance.sample(
        [["Export für Familie Müller"], ["Created", "2025-02-01 10:00 UTC"], []], chance.randrange(3)
    )
    above += {"title": [[f"Werte in {unit}"]], "line": [["Unit:", unit]]}.get(place, [])
    units = [[unit if "Verbrauch" in header else "" for header in columns]] * (place == "row")
    stream = io.StringIO()
    writer = csv.writer(stream, delimiter=chance.choice(",;\t|"), quoting=chance.choice([0, 0, 1]))
    writer.writerows([*above, list(columns), *units, *rows, *[["End of report"]] * chance.randrange(2)])
    encoding = chance.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
    return stream.getvalue().encode(encoding), options, starts, kwh


def test_random_layouts_give_the_series_back(tmp_path):
    refused = []
    for seed in range(250):
        content, options, starts, kwh = layout(seed)
        try:
            series = read(tmp_path, content, **options)
        except InputError as error:
            refused.append(f"{seed}: {error}")
            continue
        assert np.array_equal(series.index.tz_convert(ZONE), starts), seed
        assert kwh_of(series) == approx(kwh), seed
    assert len(refused) <= 5, refused
