"""A refusal names its cause, and the file is read once its advice is followed."""

import io
import re

import numpy as np
import openpyxl
import pytest
from pytest import approx

from commonwatt import read_series
from commonwatt.errors import InputError
from tests.case.dated import SUN, build, write_days
from tests.files.reading import energies, kwh_of, read, table, times
from tests.files.samples import SAMPLES

KWH, HOURS = energies(72), times(72)
AUTUMN, SPRING = times(72, start="2024-10-26", zone="Europe/Brussels"), times(72, start="2024-03-30")


def rows(header, row="{0},{1}", index=HOURS, kwh=KWH, more=HOURS):
    return table(header, row.format, index, kwh, more)


def two_sheets():
    book, packed = openpyxl.Workbook(), io.BytesIO()
    for sheet in (book.active, book.create_sheet("Other")):
        for row in [("time", "kWh"), *zip(HOURS, KWH, strict=True)]:
            sheet.append(row)
    book.save(packed)
    return packed.getvalue()


def advice_in(message):
    """The first option that a message names, with the first value that it offers."""
    if found := re.search(r"`where`, such as (.+?)=(.+)\.$", message):
        return {"where": {found[1]: found[2]}}
    if found := re.search(r"Remove `(\w+)`|leave out `(\w+)`|`(\w+)`.*Remove it", message):
        return {found[found.lastindex]: None}
    name, rest = re.search(r"[Ss]et (?:its )?`(\w+)`(.*)", message).groups()
    offers = (r"'(.+?)'", r"such as (UTC\S+)\.", r" to (true|false|dmy)", r"Wh, (kWh)")
    value = next(
        filter(None, [*(re.search(offer, rest) for offer in offers), re.search(r"as in (\S+)\.", message)])
    )[1]
    return {name: {"true": True, "false": False}.get(value, value)} | dict.fromkeys(
        re.findall(r"and `(\w+)`", rest), True
    )


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (rows("time,use"), {}, "does not give the unit"),
        (rows("time;kWh", "{0};{1:.3f}", kwh=KWH + 1), {}, "decimals or a thousands separator"),
        (rows("time,kWh", "{0:%d/%m/%Y %H:%M},{1}", times(72, 15, "2024-06-01")), {}, "may be"),
        (rows("time,a kWh,b kWh", "{0},{1},1"), {}, "several columns hold numbers"),
        (rows("read,sent,kWh", "{0},{2},{1}", more=HOURS + 5 * HOURS.freq), {}, "several columns hold times"),
        (rows("time,kind,kWh", "{0},Export,1\n{0},Cost,2\n{0},Import,{1}"), {}, "several rows"),
        (
            rows("time,kind,kWh", "{0},{2},{1}", more=["Strom", "Einspeisung"] * 36),
            {},
            "both offtake and injection",
        ),
        (rows("time,id,kind,kWh", "{0},a,x,{1}\n{0},a,y,1\n{0},b,x,2\n{0},b,y,3"), {}, "several rows"),
        (rows("time,kWh") + rows("time,kWh", kwh=KWH + 1), {}, "2 blocks"),
        (two_sheets(), {}, "several sheets"),
        (rows("time,kWh"), {"sheet": "A"}, "not an xlsx"),
        (rows("time,kWh", kwh=KWH.cumsum().round(3)), {}, "running meter readings"),
        (rows("time,kWh"), {"cumulative": True}, "fall too often"),
        (rows("time,kW"), {"cumulative": True}, "needs dated readings of an energy"),
        (rows("time,kWh", "{0:%F %T},{1}", AUTUMN), {"timezone": "UTC"}, "Clocks go back"),
        (rows("time,kWh", "{0:%FT%T}Z,{1}", AUTUMN), {}, "Clocks go back"),
        (rows("time,kWh", index=SPRING), {"timezone": "Europe/Rome"}, "does not exist"),
        (
            "from,to,kWh\n2024-06-14 10:00,2024-06-14 12:10,5\n2024-06-15 18:00,2024-06-15 19:00,3",
            *({"cumulative": True}, "sessions"),
        ),
        (
            SAMPLES["Open-Meteo"].text
            + rows("time,rain (mm),temperature_2m (°C)", "{0},0,{1}", times(72, 15)),
            *({"column": "temperature"}, "2 blocks"),
        ),
        (SAMPLES["ENTSO-E"].text.replace("Day-ahead", "IDA1"), {}, "only prices of intraday"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 50 else "",
)
def test_the_advice_on_a_file_works(tmp_path, content, options, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, content, **options)
    for _ in range(3):
        try:
            series = read(tmp_path, content, **options)
        except InputError as refusal:
            advice = advice_in(str(refusal))
            options = options | advice | {"where": options.get("where", {}) | advice.get("where", {})}
        else:
            assert series.notna().sum() >= 36
            return
    pytest.fail(f"still refused with {options}")


def test_files_of_the_same_times_are_added_on_advice(tmp_path):
    paths = [tmp_path / "house.csv", tmp_path / "barn.csv"]
    for path, kwh in zip(paths, (KWH, KWH + 1), strict=True):
        path.write_text(rows("time,kWh", kwh=kwh))
    with pytest.raises(InputError, match="cover the same times") as refusal:
        read_series(paths)
    assert kwh_of(read_series(paths, **advice_in(str(refusal.value)))) == approx(2 * KWH + 1)


def test_a_net_figure_becomes_a_meter_on_advice(tmp_path):
    file = write_days(tmp_path / "a.csv", grid_kw=0.5 - SUN)
    with pytest.raises(InputError, match=r"sign: positive.*sign: negative"):
        build(tmp_path, {"A": {"demand": {"electricity": file}}})
    meter = {"offtake": {"file": file, "sign": "positive"}, "injection": {"file": file, "sign": "negative"}}
    (member,) = build(tmp_path, {"A": {"meter": meter}}).community.members
    assert member.demand_kw["electricity"] - member.injection_kw == approx(np.tile(0.5 - SUN, 3))


def test_generation_with_a_minus_becomes_an_output_on_advice(tmp_path):
    file = write_days(tmp_path / "a.csv", roof_kw=-SUN)
    with pytest.raises(InputError, match="`output` of pv"):
        build(tmp_path, {"A": {"demand": {"electricity": file}}})
    (member,) = build(tmp_path, {"A": {"equipment": {"pv": {"output": file}}}}).community.members
    assert member.plants["pv"].available_kw == approx(np.tile(SUN, 3))


def test_the_kind_of_row_outranks_a_header_and_an_unread_injection_is_named(tmp_path):
    (tmp_path / "a.csv").write_text(rows("time,Type,Verbruik kWh", "{0},Stroom,{1}\n{0},Teruglevering,2"))
    meter = {
        register: {"file": "a.csv", "where": {"Type": kind}}
        for register, kind in (("offtake", "Stroom"), ("injection", "Teruglevering"))
    }
    assert build(tmp_path, {"A": {"meter": meter}}).community.members[0].injection_kw == approx(2)
    (tmp_path / "b.csv").write_text(SAMPLES["NEM12"].text)
    notices = build(tmp_path, {"A": {"demand": {"electricity": "b.csv"}}}).info["notices"]
    assert "injection (kWh)' is not read" in " ".join(notices)
