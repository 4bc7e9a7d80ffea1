"""Tables that are not one rectangle, and the advice that leads through them."""

import re

import pandas as pd
import pytest
from pytest import approx

from commonwatt.errors import InputError
from commonwatt.files.api import read_series
from commonwatt.files.grid import splitting
from tests.files.reading import energies, kwh_of, notices_of, read, table, times

HOURS, KWH, OTHER = times(72), energies(72), energies(72, seed=1)
HOUR = pd.Timedelta(hours=1)


def rows(header, row):
    return table(header, row, HOURS, KWH, OTHER)


def plain(header="time,kWh", kwh=KWH, stamps=HOURS):
    return table(header, lambda time, value: f"{time},{value}", stamps, kwh)


def with_sums(header, row, total):
    days = zip(HOURS.to_numpy().reshape(3, 24), KWH.reshape(3, 24), strict=True)
    return header + "".join(
        "\n" + table(total(pd.Timestamp(day[0]), round(kwh.sum(), 3)), row, map(pd.Timestamp, day), kwh)
        for day, kwh in days
    )


def timed(time, kwh):
    return f"{time},{kwh}"


SHAPES = {
    "names above units": rows(
        ",Plant,Plant\n,123,123\n,In,Out\n,Analog,Analog\ntime,[kWh],[kWh]", lambda t, a, b: f"{t},{a},{b}"
    ),
    "merged names": rows(",In,,Out,\ntime,kWh,Status,kWh,Status", lambda t, a, b: f"{t},{a},ok,{b},ok"),
    "a date above meter numbers": rows(
        "Start date,2024-06-14\nUnit,kWh\nMeter,Date,Time,In",
        lambda t, a, b: f"1234567890,{t.date()},{t.time()},{a}",
    ),
    "unit between": plain("time,In\n,kWh\n,Sum"),
    "unit above": plain(",kWh\ntime,In"),
    "unit under its label": plain("Meter,Unit\n123,kWh\ntime,In"),
    "spelled unit": plain("time,In\n,kilowatt-hours"),
    "sum under the header": plain(f"time,In\n,kWh\nSumme,{KWH.sum():.3f}"),
    "unnamed notes": rows("time,In,\n,kWh", lambda t, a, b: f"{t},{a},{'estimated' if b > 0.5 else ''}"),
    "sums by range": with_sums(
        "BeginDate,EndDate,In\n,,kWh",
        lambda t, v: f"{t},{t + HOUR},{v}",
        lambda t, v: f"{t},{t + 24 * HOUR},{v}",
    ),
    "sums by date": with_sums("time,In\n,kWh", timed, lambda t, v: f"{t.date()},{v}"),
    "sums by word": with_sums("time,In\n,kWh", timed, lambda t, v: f"Day total,{v}"),
    "sums by nothing": with_sums("time,In\n,kWh", timed, lambda t, v: f",{v}"),
    "sums with no time": with_sums(
        "date,time,In\n,,kWh", lambda t, v: f"{t.date()},{t.time()},{v}", lambda t, v: f"{t.date()},,{v}"
    ),
    "a block a day": with_sums(
        "Unit: kWh", lambda t, v: f"{t.time()},{v}", lambda t, v: f"Day {t.date()}\ntime,In"
    ),
    "days above hours": plain("date,Total", [1, 2, 3], HOURS[::24].date) + plain("Unit: kWh\ntime,In"),
    "days below hours": plain("Unit: kWh\ntime,In") + plain("date,Total", [1, 2, 3], HOURS[::24].date),
    "days beside hours": rows(
        "kWh,,kWh\ntime,In,time,In",
        lambda t, a, b: (f"2024-06-{14 + t.hour},7," if t < HOURS[3] else ",,") + f"{t},{a}",
    ),
    "the same times twice": rows("time,Out,time,In\n,kWh,,kWh", lambda t, a, b: f"{t},{b},{t},{a}"),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_the_values_are_found(tmp_path, shape):
    series = read(tmp_path, SHAPES[shape], column="In")
    assert (series.index[0], kwh_of(series)) == (HOURS[0], approx(KWH))


@pytest.mark.parametrize("title", ["Contracted power (kW),6.9", "Peak (kW): 4", "Total (kWh),812"])
def test_the_unit_of_another_figure_is_not_taken(tmp_path, title):
    with pytest.raises(InputError, match="does not give the unit"):
        read(tmp_path, plain(f"{title}\ntime,value"))


def by_day(time):
    return 7 <= time.hour < 22


def followed(folder, text):
    """Takes each message's first suggestion, until the file is read."""
    options = {}
    for _ in range(4):
        try:
            return read(folder, text, **options)
        except InputError as error:
            message = str(error)
        if found := re.search(r"`where`, such as (.+?)=(.+)\.$", message):
            options["where"] = options.get("where", {}) | {found[1]: found[2]}
        elif found := re.search(r"Set `(\w+)` to (?:one of )?'(.+?)'", message):
            options[found[1]] = found[2]
        elif "Set `cumulative` to true" in message:
            options["cumulative"] = True
        else:
            break
    raise AssertionError(message)


ADVISED = {
    "volume first": rows("time,Volume,Unit", lambda t, a, b: f"{t},{b},m³\n{t},{a},kWh"),
    "labels with one stem": rows(
        "time,Value,Type", lambda t, a, b: f"{t},{b},Active Export (kWh)\n{t},{a},Active Import (kWh)"
    ),
    "day and night rows": rows(
        "time,Register,kWh",
        lambda t, a, b: (
            f"{t},Injection {'Day' if by_day(t) else 'Night'},{b}\n"
            f"{t},Offtake {'Day' if by_day(t) else 'Night'},{a}"
        ),
    ),
    "a short second series": rows(
        "time,code,kWh", lambda t, a, b: f"{t},x,{b}\n" * (t < HOURS[4]) + f"{t},y,{a}"
    ),
    "meters and registers": rows(
        "meter,time,OBIS,kWh",
        lambda t, a, b: f"71,{t},2.8.0,{b}\n71,{t},1.8.0,{a}\n72,{t},2.8.0,{a}\n72,{t},1.8.0,{b}",
    ),
    "two blocks": plain(kwh=-OTHER) + "=====\n" + plain(),
    "two unlike blocks": plain("time,import_kwh") + plain("time,export_kwh", OTHER),
    "blocks side by side": rows("time,kWh,time,kWh", lambda t, a, b: f"{t},{a},{t + 24 * HOUR},{b}"),
    "two dates": rows(
        "date,billed,time,kWh", lambda t, a, b: f"{t.date()},{(t + 24 * HOUR).date()},{t.time()},{a}"
    ),
    "one name twice": rows("time,kWh,kWh", lambda t, a, b: f"{t},{a},{b}"),
    "a counter": plain(kwh=[500, *(500 + KWH.cumsum()).round(3)], stamps=times(73)),
}


@pytest.mark.parametrize("kind", ADVISED)
def test_following_the_advice_gives_the_right_reading(tmp_path, kind):
    series = followed(tmp_path, ADVISED[kind])
    assert (series.index[0], kwh_of(series)) == (HOURS[0], approx(KWH))


def test_day_and_night_columns_are_added_and_neither_is_filled_alone(tmp_path):
    text = rows("time,A+ day,A+ night", lambda t, a, b: f"{t},{a}," if by_day(t) else f"{t},,{a}")
    advice = notices_of(read(tmp_path, text, column="A+ day", unit="kWh"))
    both = re.search(r"Set `column` to '(.+)'", advice)[1]
    assert kwh_of(read(tmp_path, text, column=both, unit="kWh")) == approx(KWH)


AUTUMN = times(73, start="2024-10-26", zone="Europe/Rome").tz_localize(None)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (plain("time (UTC),kWh") + f"{HOURS[5]},0.001\n", {}, "line 74: .* time of line 7. The two disagree"),
        (plain("time (UTC),kWh", energies(73), AUTUMN), {}, "Clocks go back then"),
        (rows("date,slot,kWh", lambda t, a, b: f"{t.date()},s{t.hour}x,{a}"), {}, "time of day"),
        (rows("day,time,kWh", lambda t, a, b: f"{t.day},{t.time()},{a}"), {"column": "kWh"}, "their date"),
        (rows("time,kWh", lambda t, a, b: f"{t:%Y-%m-%d %I:%M},{a}"), {}, "no AM or PM"),
        (
            rows("time,flow,kWh", lambda t, a, b: f"{t},{'export' if by_day(t) else 'import'},{a}"),
            {},
            "both offtake",
        ),
        (plain("time,gas (m³)"), {"unit": "kWh"}, "is a volume"),
        (rows("time,kW,kWh", lambda t, a, b: f"{t},{a},{b}"), {"column": "kW+kWh"}, "cannot be added"),
    ],
    ids=range(8),
)
def test_a_refusal_names_the_true_cause(tmp_path, text, options, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        read(tmp_path, text, **options)
    assert ("`timezone`" in str(refusal.value)) == cause.startswith("Clocks")


def test_several_files_make_one_series(tmp_path):
    paths = [tmp_path / name for name in ("b.csv", "a.csv")]
    paths[0].write_text(plain("Unit: kWh\ntime,use", KWH[30:], HOURS[30:]))
    paths[1].write_text(plain("Unit: kWh\ntime,use", KWH[:36], HOURS[:36]))
    assert kwh_of(read_series(paths)) == approx(KWH)
    for text, cause in (
        (
            plain("Unit: kWh\ntime,use", OTHER[:36], HOURS[:36]),
            r"a.csv, line 33: .* time of .*b.csv, line 3\.",
        ),
        (plain("Unit: Wh\ntime,use", KWH[:30], HOURS[:30]), "a.csv, line 3: the unit"),
        (plain("Unit: kWh\ntime,feed", KWH[:30], HOURS[:30]), "a.csv: its columns are"),
    ):
        paths[1].write_text(text)
        with pytest.raises(InputError, match=cause):
            read_series(paths)


def test_a_large_text_is_split_as_a_small_one_is(monkeypatch):
    text = 'Title\r\n\r\ntime;id;kWh;note\r\n# a remark\n 1 ;="007";"0,5"\r2;;ä\xa0;x\n;;;\n3;"";1;\n\n'
    small = splitting.split_text("a.csv", text)
    monkeypatch.setattr(splitting, "_LARGE_TEXT", 0)
    monkeypatch.setattr(splitting, "_split_quoted", None)
    large = splitting.split_text("a.csv", text)
    assert [part.tolist() for part in large[:2]] == [part.tolist() for part in small[:2]]
    assert (large[0][3].tolist(), large[1][3]) == (["1", "007", "0,5", ""], 5)
