"""Standard formats, each in a module with `recognises` and `read`. A format is known by its content."""

from pathlib import Path
from typing import Protocol

from commonwatt.files.formats import (
    dwd_try,
    eda,
    edc,
    enedis,
    entsoe,
    entsoe_xml,
    epw,
    green_button,
    mscons,
    n3rgy,
    nasa_power,
    nem12,
    ninja,
    nsrdb,
    omie,
    open_meteo,
    other_xml,
    pvgis,
    pvwatts,
    sdat,
    tmy3,
)
from commonwatt.files.formats.intervals import Channel
from commonwatt.files.grid.grid import Grid
from commonwatt.files.layout.table import Table


class TextFormat(Protocol):
    def recognises(self, text: str) -> bool: ...
    def read(self, path: Path, text: str) -> Table: ...


class GridFormat(Protocol):
    """Made of cells, so it is still known when saved with other separators or as a workbook."""

    def recognises(self, grid: Grid) -> bool: ...
    def read(self, grid: Grid) -> Table: ...


class MessageFormat(Protocol):
    """A grid operator's. The files of a series may hold any meters and registers, and correct each other."""

    NAME: str
    ZONE: str
    HOME_ZONE: str

    def recognises(self, text: str) -> bool: ...
    def channels(self, path: Path, text: str) -> list[Channel]: ...


MESSAGE_FORMATS: tuple[MessageFormat, ...] = (mscons, sdat)
TEXT_FORMATS: tuple[TextFormat, ...] = (green_button, entsoe_xml, other_xml, dwd_try)
GRID_FORMATS: tuple[GridFormat, ...] = (
    *(nem12, eda, edc, enedis, n3rgy, entsoe, omie),
    *(epw, pvgis, tmy3, nsrdb, nasa_power, pvwatts, open_meteo, ninja),
)
