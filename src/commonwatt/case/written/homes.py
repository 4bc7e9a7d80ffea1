"""The sheet Homes of a planning workbook: a whole member, or a shared roof, in one row. `planning.py` writes one."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from commonwatt.case.written.party_schema import Member
from commonwatt.case.written.place import place_of
from commonwatt.case.written.reference_years import station_near
from commonwatt.errors import InputError
from commonwatt.files.base.text import folded, words
from commonwatt.files.grid.grid import Grid
from commonwatt.files.grid.numbers import plain_number
from commonwatt.spec.messages import nearest
from commonwatt.spec.tree import Text, Tree

SHEET = "Homes"
# The key that each column after the name fills.
COLUMNS = {
    "kWh a year": "demand.electricity.kwh_per_year",
    "Profile": "demand.electricity.profile",
    "Roof kW": "equipment.pv.kw",
    "Tilt": "equipment.pv.tilt",
    "Direction": "equipment.pv.azimuth",
    "Battery kWh": "equipment.battery.kwh",
    "Car kWh a year": "equipment.charger.kwh_per_year",
    "New PV up to kW": "equipment.pv.invest.up_to",
    "Quote per kW": "equipment.pv.invest.cost",
    "Upkeep per kW a year": "equipment.pv.invest.upkeep_per_year",
    "Life in years": "equipment.pv.invest.life_years",
    "Owners": "owners",
}
FETCHED_WEATHER = "weather.csv"
BOTH_SIDES, EVERYBODY = "east-west", "all"
PV_LIFE_YEARS = 25
CHARGER = {"kw": 11, "plugged_in": "18:00-07:00", "charging": "at_once"}
_SHARING = {"scheme": "netted", "carriers": "electricity"}
_NEEDED = (
    "place.latitude",
    "place.longitude",
    "place.country",
    "tariffs.electricity_buy",
    "tariffs.electricity_sell",
)

_TITLES = {folded(title): title for title in COLUMNS}
_PARTY_KEYS = {field.alias or name for name, field in Member.model_fields.items()} | {"owners"}
_IGNORED = ("note", "address", "contact", "email", "e-mail", "phone")
_NONE = ("-", "–", "—", "no", "none")
_TOTALS = ("total", "totals", "sum", "summe", "totaal", "totale")
_ROOF = ("Roof kW", "New PV up to kW")
_SIZES = (*_ROOF, "Battery kWh", "Car kWh a year")
# Each column that describes something, and those that may give its size.
_DESCRIBES = {
    **dict.fromkeys(("Tilt", "Direction"), _ROOF),
    **dict.fromkeys(("Quote per kW", "Upkeep per kW a year", "Life in years"), _ROOF[1:]),
}
# Below these, 3.500 was meant as 3500, or 1 as yes.
_LEAST = {"kWh a year": 100, "Car kWh a year": 100, "Quote per kW": 10}
_MOST_TITLE_ROWS = 20

Row = dict[Any, Text]


def lists_homes(grid: Grid) -> bool:
    return any("name" in map(folded, row.cells) for row in grid.take(slice(_MOST_TITLE_ROWS)).rows)


def is_home(row: Row) -> bool:
    return folded(row["name"]).rstrip(":") not in _TOTALS


def home_keys(row: Row) -> tuple[str, list[tuple[Text, Text]]]:
    """The section of the case that a row belongs to, and its cells with their dotted keys."""
    name, cells, others = row["name"], dict[str, Text](), dict[Text, Text]()
    for header, cell in row.items():
        if title := _TITLES.get(" ".join(words(header))):
            if title in cells:
                raise InputError(f"{name.origin}: two columns are headed '{title}'.")
            cells[title] = Text(cell, cell.file, f"{cell.place}, column '{title}'")
        elif header.split(".")[0] in _PARTY_KEYS:
            others[header] = cell
        elif header != "name" and not header.startswith(_IGNORED):
            hint = f"{nearest(header, list(_TITLES))}. To keep a column of your own, begin its header with 'Note'"
            raise InputError(f"{name.origin}: the column '{header}' is unknown. {hint}.")
    cells = _without_absent(cells)
    is_site = "Owners" in cells or _any_under(others, "owners.")
    _check(cells, others, name.origin, is_site)
    if not ("kWh a year" in cells or _any_under(others, "demand.electricity.kwh")):
        cells.pop("Profile", None)
    if folded(cells.get("Owners", "")) == EVERYBODY:
        del cells["Owners"]
    keyed = [(Text(COLUMNS[title], cell.file, cell.place), cell) for title, cell in cells.items()]
    return "shared_sites" if is_site else "members", [*keyed, *others.items()]


def _any_under(keys: Iterable[str], *starts: str) -> bool:
    return any(key.startswith(starts) for key in keys)


def _without_absent(cells: dict[str, Text]) -> dict[str, Text]:
    """A size of 0, a dash or a no leaves a device out, with all that describes it."""
    absent = {
        title
        for title, cell in cells.items()
        if folded(cell) in _NONE or (title in _SIZES and plain_number(cell) == 0)
    }
    for title, sizes in _DESCRIBES.items():
        if (given := cells.keys() & sizes) and given <= absent:
            absent.add(title)
    return {title: cell for title, cell in cells.items() if title not in absent}


def _check(cells: dict[str, Text], others: Iterable[str], origin: str, is_site: bool) -> None:
    for title, least in _LEAST.items():
        if title in cells and 0 < plain_number(cells[title]) < least:
            cause = f"{cells[title]} is too little. Write the whole figure, with no thousands separator"
            raise InputError(f"{cells[title].origin}: {cause}.")
    if not (is_site or "kWh a year" in cells or _any_under(others, "demand.electricity", "meter.")):
        raise InputError(
            f"{origin}: a home needs its 'kWh a year', which may be 0, and a shared roof its 'Owners'."
        )
    for title, sizes in _DESCRIBES.items():
        if title in cells and not cells.keys() & sizes:
            raise InputError(f"{origin}: there is a '{title}', but no '{sizes[0]}'. Give that, or 0.")
    needed = ["Quote per kW"] if "New PV up to kW" in cells else []
    if cells.keys() & _ROOF and not _any_under(others, "equipment.pv.output"):
        needed += ["Tilt"] if plain_number(cells.get("Tilt", "")) == 0 else ["Tilt", "Direction"]
    for title in (title for title in needed if title not in cells):
        raise InputError(f"{origin}: this roof needs its '{title}'.")


def complete_plan(tree: Tree, settings: Iterable[Row], path: Path) -> None:
    """Adds what a planner need not say."""
    if not _under(tree, "members"):
        raise InputError(f"{path}, sheet '{SHEET}': there is no home yet. Give each a row.")
    for row in settings:
        section, _, key = row["key"].partition(".")
        if row["key"] in _NEEDED and key not in _under(tree, section):
            raise InputError(f"{row['key'].origin}: {row['key']} needs a value.")
    if isinstance(sharing := tree.get("sharing", {}), dict):
        tree["sharing"] = _SHARING | sharing
    parties = [*tree["members"].values(), *_under(tree, "shared_sites").values()]
    has_use_for_weather = any(
        _under(party, "equipment") or _under(party, "demand", "heat") for party in parties
    )
    if has_use_for_weather and "weather" not in tree and (weather := _weather_of(tree, path)):
        tree["weather"] = Text(weather, path, "sheet 'Settings'")
    for party in parties:
        _complete_party(party, tree)


def _complete_party(party: Tree, tree: Tree) -> None:
    equipment = _under(party, "equipment")
    if "kwh_per_year" in (car := _under(equipment, "charger")):
        equipment["charger"] = CHARGER | _under(tree, "technologies", "charger") | car
    buys_heat = "heat_buy" in _under(tree, "tariffs") | _under(party, "tariffs")
    if equipment.keys() & {"heat_pump", "boiler"} and not buys_heat:
        party["connection"] = {"district_heat": False} | _under(party, "connection")
    if invest := _under(equipment, "pv", "invest"):
        invest.setdefault("life_years", PV_LIFE_YEARS)
    if words(_under(equipment, "pv").get("azimuth", "")) in (words(BOTH_SIDES), ["e", "w"]):
        roof = equipment.pop("pv")
        for side in ("east", "west"):
            equipment[f"{side}_roof"] = _half_of(roof) | {"kind": "pv", "azimuth": side}


def _under(level: Any, *keys: str) -> Tree:
    """Empty where there is no mapping, which validation will tell."""
    for key in keys:
        level = level.get(key) if isinstance(level, dict) else None
    return level if isinstance(level, dict) else {}


def _half_of(roof: Tree) -> Tree:
    half: Tree = {key: _half_of(part) if isinstance(part, dict) else part for key, part in roof.items()}
    for key in half.keys() & {"kw", "up_to"}:
        with suppress(TypeError, ValueError):  # validation tells what is no number
            half[key] = Text(repr(float(half[key]) / 2), half[key].file, half[key].place)
    return half


def _weather_of(tree: Tree, path: Path) -> str | None:
    if path.with_name(FETCHED_WEATHER).is_file():
        return FETCHED_WEATHER
    point = place_of(tree, path).point
    return point and station_near(point)
