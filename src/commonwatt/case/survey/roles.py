"""What the columns and rows of an export are, as far as their names say."""

from typing import Any

from commonwatt.files.base import vocabulary
from commonwatt.files.base.text import words
from commonwatt.files.base.units import find_unit, is_volume
from commonwatt.files.base.vocabulary import direction_named, mentions
from commonwatt.files.layout.stated_unit import header_unit, unit_around
from commonwatt.files.meters.data_file import DataFile
from commonwatt.files.timing.repeats import label_columns, patterns_of

Roles = dict[str, dict[str, Any]]  # for each of offtake, injection, heat and pv, the options that lead to it

_PV = frozenset({"pv", "solar", "generation", "production", "erzeugung"})
_PEAKS = frozenset({"max", "maximum"})
_HEAT = frozenset({"heat", "wärme", "warmte", "chaleur"})
_GRID = frozenset({"import", "imported", "offtake", "netzbezug", "bezug", "afname", "bezogen"})
_TARIFFS = frozenset(
    {"day", "night", "dag", "nacht", "normaal", "laag", "ht", "nt", "hp", "hc", "peak", "off", "offpeak"}
    | {"einheitstarif", "hochtarif", "niedertarif"}
    | {letter + number for letter in "tfeb" for number in "123"}
)
_FILLERS = frozenset({"electricity", "energy", "power", "active", "grid", "value", "in", "w", "wh"})
_BETWEEN = frozenset(
    {"from", "to", "the", "vom", "ins", "netz", "energie", "energia", "energía", "activa", "ae", "as"}
)


def power_columns(data: DataFile) -> list[int]:
    """Less the counters whose rises another column holds."""
    table = data.table
    usual, columns = table.facts.column, data.value_columns()
    if usual and not direction_named(usual):
        columns = [column for column in columns if table.headers[column] == usual]
    columns = [column for column in columns if not mentions(table.headers[column], _PEAKS)] or columns
    units = {column: header_unit(table, column) or unit_around(table, column)[0] for column in columns}
    stated = [column for column, unit in units.items() if unit and unit.quantity == "power"]
    unstated = [
        c for c, unit in units.items() if not unit and not mentions(table.headers[c], vocabulary.MONEY)
    ]
    counters = {pair.counter for pair in data.times.beside if pair.values in units}
    if counters:
        counters |= {column for column in units if mentions(table.headers[column], vocabulary.COUNTER)}
    return [column for column in stated or unstated if column not in counters]


def columns_by_member(data: DataFile, columns: list[int]) -> dict[str, list[int]]:
    """`anna_use_kw` and `anna_pv_kw` are those of anna. Empty if one is plainly a meter's, as `Import (kWh)` is."""
    by_member: dict[str, list[int]] = {}
    for column in columns:
        own = [
            word
            for word in data.table.headers[column].replace("_", " ").split()
            if not _is_about_energy(word)
        ]
        if data.direction(column) and all(word.lower() in _BETWEEN for word in own):
            return {}
        by_member.setdefault(" ".join(own), []).append(column)
    return by_member


def column_roles(data: DataFile, columns: list[int]) -> Roles | None:
    """None if the names leave it open."""
    headers = data.table.headers
    by_role: dict[str, list[str]] = {}
    for column in columns:
        by_role.setdefault(_role(data, column), []).append(headers[column])
    if "" in by_role and "offtake" not in by_role and (len(columns) == 1 or len(by_role) > 1):
        by_role["offtake"] = by_role[""]
    by_role.pop("", None)
    if "injection" in by_role:  # the registers hold all that happens behind the meter
        by_role.pop("pv", None)
        drawn = by_role.get("offtake", [])
        by_role["offtake"] = [header for header in drawn if mentions(header, _GRID)] or drawn
    by_role = {role: names for role, names in by_role.items() if names}
    if not by_role or any(len({_less_tariff(name) for name in names}) > 1 for names in by_role.values()):
        return None
    if any(
        len(names) > 1 and not all(mentions(name, _TARIFFS) for name in names) for names in by_role.values()
    ):
        return None
    is_plain = len(data.value_columns()) == 1
    return {role: {} if is_plain else {"column": "+".join(names)} for role, names in by_role.items()}


def row_roles(data: DataFile) -> Roles:
    """The registers, where a column of labels names them. Else empty."""
    table, times = data.table, data.times
    columns = [column for column in label_columns(table) if len(table.labels(column)) > 1]
    for column in (column for column in columns if any(map(direction_named, table.labels(column)))):
        by_role: dict[str, list[str]] = {}
        for pattern in patterns_of(table, column, times.wall_s, times.rows):
            if (role := direction_named(pattern)) and "reacti" not in pattern.lower():
                by_role.setdefault(role, []).append(pattern)
        if all(len(patterns) == 1 for patterns in by_role.values()):
            return {role: {"where": {table.headers[column]: found[0]}} for role, found in by_role.items()}
    return {}


def holds_meter_data(data: DataFile) -> bool:
    facts = data.table.facts
    return bool(power_columns(data)) and not (facts.weather or facts.simulated)


def holds_gas(data: DataFile) -> bool:
    """Its kWh are fuel, and so neither electricity nor heat."""
    table = data.table
    columns = (
        column for column in label_columns(table) if not mentions(table.headers[column], vocabulary.METER)
    )
    labels = (label for column in columns for label in table.labels(column))
    return any(map(is_volume, labels)) or all("gas" in words(table.headers[c]) for c in data.value_columns())


def id_column(data: DataFile) -> int | None:
    """The column that tells the meters of a long table apart. After a change of meter, no time comes twice."""
    table, times = data.table, data.times
    for column in label_columns(table):
        labels = table.labelled(column)
        if len(labels.distinct) > 1 and mentions(table.headers[column], vocabulary.METER | {"name"}):
            codes = labels.codes[times.rows]
            first_s, other_s = (set(times.wall_s[chosen].tolist()) for chosen in (codes == 0, codes != 0))
            if 2 * len(first_s & other_s) > min(len(first_s), len(other_s)) and not any(
                map(direction_named, labels.distinct)
            ):
                return column
    return None


def _role(data: DataFile, column: int) -> str:
    header = data.table.headers[column]
    if data.table.facts.meters:
        return data.direction(column) or ""
    if mentions(header, _HEAT) and not mentions(header, frozenset({"pump", "electricity"})):
        return "heat"
    is_pv = mentions(header, _PV) and not mentions(header, frozenset({"export", "injection", "feed"}))
    return "pv" if is_pv else data.direction(column) or ("offtake" if "electricity" in words(header) else "")


def _is_about_energy(word: str) -> bool:
    is_unit = (unit := find_unit(word)) and unit.quantity == "power"
    return bool(direction_named(word) or is_unit or mentions(word, _PV | _HEAT | _TARIFFS | _FILLERS))


def _less_tariff(header: str) -> tuple[str, ...]:
    return tuple(word for word in words(header) if word not in _TARIFFS)
