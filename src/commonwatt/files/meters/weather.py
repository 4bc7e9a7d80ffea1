"""Weather from a plain table or from a known format."""

import dataclasses
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import tzinfo
from pathlib import Path

from commonwatt.files.base.cells import Numbers
from commonwatt.files.base.clock import HOUR_S
from commonwatt.files.base.options import FileOptions
from commonwatt.files.base.place import Place, Plane
from commonwatt.files.base.text import quoted, words
from commonwatt.files.base.units import Quantity
from commonwatt.files.layout.stated_unit import header_unit
from commonwatt.files.meters.data_file import Column, DataFile
from commonwatt.files.meters.readings import Readings


@dataclass(frozen=True)
class _Element:
    quantity: Quantity
    topic: set[str]  # words in the header of a plain table
    least: float
    most: float


_IN_A_PLANE = {"poa", "gti", "plane", "tilted"}
ELEMENTS = {
    # In the plane of some panels if the file has that, else on the horizontal.
    "irradiance": _Element("intensity", {"irradiance", "ghi", "radiation", "solar", *_IN_A_PLANE}, -20, 1600),
    "horizontal": _Element("intensity", {"ghi", "horizontal"}, -20, 1600),  # global: GHI
    "direct": _Element("intensity", {"dni", "normal"}, -20, 1600),  # facing the sun: DNI
    "diffuse": _Element("intensity", {"dhi", "diffuse"}, -20, 1600),  # on the horizontal: DHI
    "temperature": _Element("temperature", {"temperature", "temp", "t"}, -90, 65),
    "wind": _Element("speed", {"wind", "fh"}, 0, 100),
}


@dataclass(frozen=True)
class Weather:
    """What a weather file holds. Each element's `timeline.zone` is the file's clock, if that is known."""

    elements: dict[str, Readings]  # in W/m2, degrees Celsius and m/s
    place: Place | None  # as the file states it
    plane: Plane | None  # that of `irradiance`; None if it is horizontal, and then `horizontal` is the same
    sun_after_s: float | None  # see `sun_times_s`; None for the middle

    def sun_times_s(self, element: str, place: Place) -> Numbers:
        """For each of an element's values, the instant at which to take the sun's position, in Unix time.

        That is the middle of its interval, unless the file gives instants, as PVGIS does. A typical year falls
        in 2001. A file whose clock is unknown is taken to keep the standard time of the place's longitude.
        """
        timeline = self.elements[element].timeline
        after_s = timeline.step_s / 2 if self.sun_after_s is None else self.sun_after_s
        ahead_s = 0 if timeline.zone else HOUR_S * round(place.longitude / 15)
        return dataclasses.replace(timeline, year=None).starts_s().astype(float) + after_s - ahead_s


def read_weather(
    path: Path, options: FileOptions, zone: tzinfo | None, wanted: Iterable[str], optional: Iterable[str] = ()
) -> Weather:
    """With the `wanted` of the `ELEMENTS`, and those of the `optional` that the file has.

    `zone` is that of a file that names none. An element that is optional and has gaps too long to fill is left
    out. A PVWatts file has `direct` and `diffuse` but no `horizontal`; PVGIS's hours on a slope have none of them.
    """
    data, found = DataFile(path, options), {}
    for name in wanted:
        if (column := _column(data, name)) is None:
            raise _lacking(data, name)
        found[name] = _read(data, name, column, zone)
    for name in optional:
        if name not in found and (column := _column(data, name)) is not None:
            readings = _read(data, name, column, zone)
            found |= {} if readings.has_long_gap() else {name: readings}
    return Weather(found, data.table.facts.place, _plane(data), data.table.facts.sun_after_s)


def _read(data: DataFile, name: str, column: Column, zone: tzinfo | None) -> Readings:
    element = ELEMENTS[name]
    readings = data.read(column, element.quantity, zone, None)
    if readings.column in data.table.facts.means_before and readings.timeline.basis == "dated":
        readings = readings.padded(0, 1)  # the last hour's mean would stand in the next day's first row
    # A download for the case's days by another clock lacks an hour or two of night.
    readings = dataclasses.replace(readings, has_open_ends=True)
    return readings.within(element.least, element.most, f"is no possible {name}")


def _plane(data: DataFile) -> Plane | None:
    column = _column(data, "irradiance")
    if data.table.facts.weather or not isinstance(column, int):
        return data.table.facts.plane
    return Plane() if _IN_A_PLANE & set(words(data.table.headers[column])) else None


def _column(data: DataFile, name: str) -> Column | None:
    element, table = ELEMENTS[name], data.table
    if name == "horizontal" and _plane(data) is None:
        return _column(data, "irradiance")
    if table.facts.weather:
        return data.named_column(name) if name in table.facts.weather else None
    fitting = [
        column
        for column in data.value_columns()
        if (unit := header_unit(table, column)) and unit.quantity == element.quantity
    ]
    if len(fitting) > 1 or name in ("horizontal", "direct", "diffuse"):
        fitting = [column for column in data.columns_about(element.topic) if column in fitting]
    if len(fitting) > 1 and name in ("irradiance", "horizontal"):
        parts = data.columns_about(ELEMENTS["direct"].topic | ELEMENTS["diffuse"].topic)
        fitting = [column for column in fitting if column not in parts]
        tilted = [column for column in data.columns_about(_IN_A_PLANE) if column in fitting]
        fitting = [column for column in fitting if column not in tilted] or fitting
    return fitting[0] if len(fitting) == 1 else None


def _lacking(data: DataFile, name: str) -> Exception:
    table = data.table
    if table.facts.weather:
        return table.grid.error(f"the file gives no {name}.")
    return table.grid.error(
        f"one column must give the {name} and its unit, as in irradiance_w_m2, temperature_c and wind_m_s. "
        f"The columns are {quoted(table.headers)}."
    )
