"""Standard formats, each in a module with `recognises` and `read`. A format is known by its content."""

from pathlib import Path
from typing import Protocol

from commonwatt.files.formats import (
    dwd_try,
    eda,
    enedis,
    entsoe,
    entsoe_xml,
    epw,
    green_button,
    nasa_power,
    nem12,
    ninja,
    nsrdb,
    omie,
    open_meteo,
    other_xml,
    pvgis,
    pvwatts,
    tmy3,
)
from commonwatt.files.grid.grid import Grid
from commonwatt.files.layout.table import Table


class TextFormat(Protocol):
    def recognises(self, text: str) -> bool: ...
    def read(self, path: Path, text: str) -> Table: ...


class GridFormat(Protocol):
    """Made of cells, so it is still known when saved with other separators or as a workbook."""

    def recognises(self, grid: Grid) -> bool: ...
    def read(self, grid: Grid) -> Table: ...


TEXT_FORMATS: tuple[TextFormat, ...] = (green_button, entsoe_xml, other_xml, dwd_try)
GRID_FORMATS: tuple[GridFormat, ...] = (
    *(nem12, eda, enedis, entsoe, omie),
    *(epw, pvgis, tmy3, nsrdb, nasa_power, pvwatts, open_meteo, ninja),
)
