"""Weather from a plain table or from a known format."""

import dataclasses
from dataclasses import dataclass
from datetime import tzinfo
from pathlib import Path

from commonwatt.files.base.options import FileOptions
from commonwatt.files.base.text import quoted
from commonwatt.files.base.units import Quantity
from commonwatt.files.layout.stated_unit import header_unit
from commonwatt.files.meters.data_file import Column, DataFile
from commonwatt.files.meters.readings import Readings


@dataclass(frozen=True)
class _Element:
    quantity: Quantity
    topic: set[str]
    least: float
    most: float


ELEMENTS = {
    "irradiance": _Element("intensity", {"irradiance", "ghi", "radiation", "solar"}, -20, 1600),
    "temperature": _Element("temperature", {"temperature", "temp"}, -90, 65),
    "wind": _Element("speed", {"wind"}, 0, 100),
}


def read_weather(
    path: Path, options: FileOptions, zone: tzinfo | None, wanted: list[str]
) -> dict[str, Readings]:
    """Readings of the wanted `ELEMENTS`."""
    data, found = DataFile(path, options), {}
    for name in wanted:
        element = ELEMENTS[name]
        readings = data.read(_column(data, name), element.quantity, zone, None)
        if readings.column in data.table.facts.means_before and readings.timeline.basis == "dated":
            readings = readings.padded(0, 1)  # the last hour's mean would stand in the next day's first row
        # A download for the case's days by another clock lacks an hour or two of night.
        readings = dataclasses.replace(readings, has_open_ends=True)
        found[name] = readings.within(element.least, element.most, f"is no possible {name}")
    return found


def _column(data: DataFile, name: str) -> Column:
    element, table = ELEMENTS[name], data.table
    if name in table.facts.weather:
        return data.named_column(name)
    if table.facts.weather:
        raise table.grid.error(f"the file gives no {name}.")
    fitting = [
        column
        for column in data.value_columns()
        if (unit := header_unit(table, column)) and unit.quantity == element.quantity
    ]
    if len(fitting) > 1:
        fitting = [column for column in data.columns_about(element.topic) if column in fitting]
    if len(fitting) != 1:
        raise table.grid.error(
            f"one column must give the {name} and its unit, as in irradiance_w_m2, temperature_c and wind_m_s. "
            f"The columns are {quoted(table.headers)}."
        )
    return fitting[0]
