"""`init --from` builds the community that the exports describe, or asks."""

import re

import numpy as np
import pytest
from pytest import approx

from commonwatt.case.build import build_case
from commonwatt.case.written.load import load_case
from commonwatt.cli import main
from tests.files.reading import energies, sunshine, table, times
from tests.files.samples import ACTIVE, measured, mscons, sdat

HOURS = times(48)
USE, PV = energies(48), sunshine(HOURS)
DRAWN, FED = np.maximum(USE - PV, 0).round(3), np.maximum(PV - USE, 0).round(3)
METER = {"offtake": DRAWN.sum(), "injection": FED.sum()}
HOME = {"demand": USE.sum(), "pv": PV.sum()}


def columns(header, *values, index=HOURS):
    return table(f"time;{header}", lambda *cells: ";".join(map(str, cells)), index, *values)


def kinds(header, **values):
    rows = (f"{t};{label};{v}" for label, kwh in values.items() for t, v in zip(HOURS, kwh, strict=True))
    return "\n".join([f"time;{header}", *rows])


@pytest.fixture
def start(tmp_path, capsys):
    """Gives each member's kWh by role, and what was printed."""
    path = tmp_path / "study/case.yaml"

    def write(files):
        for name, text in files.items():
            (file := tmp_path / "exports" / name).parent.mkdir(parents=True, exist_ok=True)
            file.write_text(text, encoding="utf-8")

    def run(files, later=None):
        write(files)
        assert main(["init", str(path.parent), "--from", str(tmp_path / "exports")]) == 0
        write(later or {})
        path.write_text(path.read_text().replace("_buy:", "_buy: 0.3").replace("_sell:", "_sell: 0.1"))
        found, printed = {}, capsys.readouterr().out
        if "Left to mend" in printed:
            return None, printed
        for member in build_case(load_case(path)).community.members:
            drawn = "demand" if member.injection_kw is None else "offtake"
            own = {
                drawn: member.demand_kw["electricity"],
                "injection": member.injection_kw,
                "heat": member.demand_kw["heat"],
            }
            own |= {name: plant.available_kw for name, plant in member.plants.items()}
            found[member.name] = approx(
                {role: kw.sum() for role, kw in own.items() if kw is not None and kw.any()}
            )
        return found, printed

    return run


@pytest.mark.parametrize(
    ("text", "expected", "said"),
    [
        (columns("Energy Produced (Wh)", PV * 1000), {"pv": PV.sum()}, ""),
        (columns("Ertrag [kWh]", PV), {"pv": PV.sum()}, ""),
        (columns("kWh", PV), {"pv": PV.sum()}, "follows the sun"),
        (columns("Consumption (kWh)", PV), {"demand": PV.sum()}, "follows the sun"),
        (columns("Energia (kWh);Vertida (kWh)", DRAWN, FED), METER, ""),
        (columns("Forbruk kWh;Produksjon kWh", DRAWN, FED), METER, "taken for what is fed in"),
        (
            columns("Verbrauch kWh;Erzeugung kWh;Einspeisung kWh", USE, PV, FED),
            HOME,
            "not used: 'Einspeisung kWh'",
        ),
        (
            columns("Load kWh;PV kWh;Import kWh;Export kWh", USE, PV, DRAWN, FED),
            METER,
            "'Load kWh', 'PV kWh'",
        ),
        (
            columns("Use kWh;PV kWh;Battery charge kWh;Self-consumption kWh", USE, PV, FED, PV - FED),
            HOME,
            "Battery",
        ),
        (columns("Grid (kWh)", (USE - PV).round(3)), METER, "net figure"),
        (columns("Saldo (kWh)", (PV - USE).round(3)), METER, "negative part is taken for the offtake"),
        (columns("Bezug kWh;Einspeisung kWh", -DRAWN, FED), METER, ""),
        (
            columns("Restnetzbezug kWh;Gesamtverbrauch kWh", DRAWN, USE),
            {"demand": USE.sum()},
            "'Restnetzbezug kWh'",
        ),
        (
            columns(
                "Offtake before sharing kWh;Offtake after sharing kWh;Shared kWh", USE, DRAWN, USE - DRAWN
            ),
            *({"demand": USE.sum()}, "not used: 'Offtake after sharing kWh', 'Shared kWh'"),
        ),
        (columns("Residual consumption kWh", DRAWN), {"demand": DRAWN.sum()}, "left after sharing"),
        (columns("L1 (kWh);L2 (kWh);L3 (kWh)", USE / 2, USE / 4, USE / 4), {"demand": USE.sum()}, "phases"),
        (
            columns(
                "Import L1 kWh;Import L2 kWh;Import L3 kWh;Import total kWh", USE / 2, USE / 4, USE / 4, USE
            ),
            *({"demand": USE.sum()}, "not used: 'Import L1 kWh'"),
        ),
        (columns("1.8.1 kWh;1.8.2 kWh;2.8.0 kWh", DRAWN / 2, DRAWN / 2, FED), METER, "tariffs"),
        (columns("Leistung kW;Energie Wh;Kosten", USE, USE * 1000, USE * 0.3), {"demand": USE.sum()}, ""),
        (kinds("Type;Verbruik (kWh)", Stroom=DRAWN, Teruglevering=FED), METER, ""),
        (kinds("Art;kWh", Bezug=DRAWN, Überschuss=FED, Wallbox=USE / 2), METER, "where Art=Wallbox"),
        (kinds("Fase;kWh", L1=USE / 2, L2=USE / 4, L3=USE / 8), {"demand": USE.sum() * 7 / 8}, "phases"),
        (kinds("Tüüp;kWh", Võrgust=DRAWN, Võrku=FED), METER, "taken for what is fed in"),
        (columns("Delivered kWh;Received kWh", DRAWN, FED), METER, "taken for what is fed in"),
        (
            columns("Home kW;Solar kW;Grid kW", USE, PV, (USE - PV).round(3)),
            METER,
            "not used: 'Home kW', 'Solar kW'",
        ),
        (
            columns("Grid to consumers kWh;PV to consumers kWh;PV to grid kWh", DRAWN, PV - FED, FED),
            METER,
            "",
        ),
        (columns("String 1 kWh;String 2 kWh", PV * 3 / 4, PV / 4), {"pv": PV.sum()}, "adds up"),
        (kinds("Kanal;kWh", A=DRAWN, Export=FED), METER, ""),
        (
            kinds(
                "entity_id;type;unit;value",
                **{
                    "s.a;grid_consumption;kWh": DRAWN,
                    "s.b;grid_return;kWh": FED,
                    "s.c;gas_consumption;m³": USE,
                },
            ),
            *(METER, "gas_consumption"),
        ),
        (mscons(("1-1:1.29.0", measured(DRAWN)), ("1-1:2.29.0", measured(FED))), METER, ""),
    ],
    ids=lambda value: value[5:45] if isinstance(value, str) else "",
)
def test_each_series_of_one_meter_is_used_or_named(start, text, expected, said):
    found, printed = start({"home.csv": text})
    assert found == {"home": expected}, printed
    assert said in printed


@pytest.mark.parametrize(
    "files",
    [
        {"anna_import.csv": DRAWN, "anna_export.csv": FED},
        {"anna/Bezug.csv": DRAWN, "anna/Einspeisung.csv": FED},
        {"afname/anna.csv": DRAWN, "injectie/anna.csv": FED},
        {"anna import T1.csv": DRAWN / 4, "anna import T2.csv": DRAWN * 3 / 4, "anna export.csv": FED},
    ],
    ids=lambda files: next(iter(files)),
)
def test_a_file_for_each_register(start, files):
    other = next(iter(files)).replace("anna", "ben")
    found, _ = start({name: columns("kWh", kwh) for name, kwh in (files | {other: USE}).items()})
    assert (found.pop("anna"), *found.values()) == (METER, {"demand": USE.sum()})


def test_a_meter_and_an_inverter_in_a_members_folder(start):
    files = {"anna/meter 17.csv": USE, "anna/sma.csv": PV, "ben/meter 18.csv": 2 * USE}
    found, printed = start({name: columns("kWh", kwh) for name, kwh in files.items()})
    assert found == {"anna": HOME, "ben": {"demand": 2 * USE.sum()}}
    # The table at the end has what the grid would see.
    assert re.search(
        rf"anna +2024-06-14 +2024-06-15 +{DRAWN.sum():.3f} +{FED.sum():.3f} .*\n  ben .*\n$", printed
    )


@pytest.mark.parametrize(
    ("name", "header"),
    [("{0}_phase{1}.csv", "kWh"), ("{0}/L{2}.csv", "kWh"), ("{0}/em_{2}.csv", "Energy kWh ({1})")],
)
def test_three_phases_are_one_member(start, name, header):
    files = {
        name.format(member, *marks): columns(header.format(member, *marks), USE * share * size)
        for member, size in (("anna", 1), ("ben", 2))
        for marks, share in zip(("A1", "B2", "C3"), (0.5, 0.3, 0.2), strict=True)
    }
    found, printed = start(files)
    assert found == {"anna": {"demand": USE.sum()}, "ben": {"demand": 2 * USE.sum()}}
    assert "are added up" in printed


def test_kinds_of_row_that_are_members(start):
    found, _ = start({"all.csv": kinds("Einheit Nr;Verbrauch kWh", EG=USE, OG=2 * USE)})
    assert found == {"EG": {"demand": USE.sum()}, "OG": {"demand": 2 * USE.sum()}}


@pytest.mark.parametrize("header", ["{0} before sharing kWh;{0} after sharing kWh", "{0} kWh;{0}R kWh"])
def test_what_is_left_after_sharing_is_no_member(start, header):
    found, printed = start(
        {"all.csv": columns(";".join(map(header.format, "AB")), USE, DRAWN, 2 * USE, 2 * DRAWN)}
    )
    assert found == {"A": {"demand": USE.sum()}, "B": {"demand": 2 * USE.sum()}}
    assert "not used" in printed


def test_numbered_flats_in_one_file_beside_a_roof_and_prices(start):
    flats = columns("flat 1 kWh;flat 2 kWh;flat 3 kWh;flat 4 kWh", *(number * USE for number in (1, 2, 3, 4)))
    found, _ = start({"all.csv": flats, "pv.csv": columns("kWh", PV), "prices.csv": columns("value", USE)})
    assert found == {f"flat {n}": {"demand": n * USE.sum()} for n in (1, 2, 3, 4)} | {"pv": {"pv": PV.sum()}}


def test_what_the_names_leave_open_is_asked(start):
    found, printed = start(
        {"a.csv": columns("Import 1 kWh;Import 2 kWh", USE, DRAWN), "a.pdf": "", "b.csv": columns("kWh", USE)}
    )
    assert found is None
    assert all(
        text in printed for text in ("say which of 'Import 1 kWh', 'Import 2 kWh'", "a.pdf", "not read yet")
    )


def test_one_download_twice_is_one_member_and_equal_members_are_doubted(start):
    found, printed = start(dict.fromkeys(("anna.csv", "anna (1).csv", "ben.csv"), columns("kWh", USE)))
    assert sorted(found) == ["anna", "ben"]
    assert "anna and ben have the same values" in printed


MONTHS = [
    times(24 * days, start=first)
    for first, days in (("2025-01-01", 31), ("2025-02-01", 28), ("2025-03-01", 31))
]
NAMED = [("Januar", "gennaio"), ("Februar", "febbraio"), ("März", "marzo")]


@pytest.mark.parametrize("known", [1, 2])
@pytest.mark.parametrize(
    "layout",
    [
        *(
            "{0:%Y-%m}/{1}.csv",
            "{1}/{0:%Y-%m}.csv",
            "{1}_{2}.csv",
            "{2}/{1}.csv",
            "{0:%Y/%m}/{1}.csv",
            "{1}/{3}.csv",
        ),
        *(
            "{1} {3} {0:%Y}.csv",
            "{0:%Y%m}_{1}.csv",
            "{0:%m-%Y}/{1}_{0:%m-%Y}.csv",
            "{1}/{0:%Y}/{0:%b}.csv",
            "{1}_{0:%m}.csv",
        ),
        *(
            "{1}/Export_{0:%Y%m%d}_{0:%Y%m}28_15min.csv",
            "{0:%m} {2}/{1}.csv",
            "{1}-{0:%d.%m.%Y}.csv",
            "{1}_{0:%b%y}.csv",
        ),
    ],
)
def test_monthly_files_are_one_series_and_later_ones_are_found(start, layout, known):
    sizes = {"alba": 1, "alba_maria": 2, "Jan": 3}
    files = [
        {
            layout.format(index[0], name, *names): columns("kWh", np.full(len(index), size), index=index)
            for name, size in sizes.items()
        }
        for index, names in zip(MONTHS, NAMED, strict=True)
    ]
    found, _ = start(files[0] | (files[1] if known > 1 else {}), later=files[1] | files[2])
    assert found == {name: {"demand": size * 24 * 90} for name, size in sizes.items()}


def test_numbers_and_names_that_look_like_months_stay_members(start):
    names = ["flat_01", "flat_02", "jan", "mai", "house_2025", "house_2026"]
    files = {
        f"{name}.csv": columns("kWh", np.full(744, size), index=MONTHS[0])
        for size, name in enumerate(names, 1)
    }
    assert sorted(start(files)[0]) == sorted(names)


def test_a_grid_operators_messages_become_a_member_for_each_meter(start):
    def message(day):
        part = slice(24 * day, 24 * day + 24)
        blocks = [("CH1", "Consumption", DRAWN), ("CH1", "Production", FED), ("CH2", "Consumption", USE)]
        return {
            f"2024061{day}_E66_{number}73{day}1.xml": sdat(
                (meter, point, ACTIVE, kwh[part]), start=HOURS[part][0] - 2 * HOURS.freq
            )
            for number, (meter, point, kwh) in enumerate(blocks)
        }

    found, printed = start(message(0), later=message(1))
    assert found == {"CH1": METER, "CH2": {"demand": USE.sum()}}
    assert "Europe/Zurich" in printed
