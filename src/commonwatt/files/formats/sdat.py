"""SDAT-CH: the validated load profiles (E66) of Swiss grid operators. Times are in UTC, and positions count from 1."""

import math
from datetime import datetime
from pathlib import Path
from xml.etree.ElementTree import Element

from commonwatt.errors import InputError
from commonwatt.files.base.vocabulary import Direction
from commonwatt.files.formats import other_xml
from commonwatt.files.formats.intervals import Channel, Interval, kwh_per_unit
from commonwatt.files.grid.numbers import plain_number

NAME, ZONE, HOME_ZONE = "SDAT", "UTC", "Europe/Zurich"
_POINTS: dict[str, Direction] = {
    "ConsumptionMeteringPoint": "offtake",
    "ProductionMeteringPoint": "injection",
}
# A local community's messages also split each register in two.
_PARTS = {"2404050010123": "shared", "2404050010124": "residual"}
_UNIT_S = {"MIN": 60, "HUR": 3600}
_MISSING = "46"  # of the other conditions, 21 is provisional and 56 a substitute
_CANCELLED = "1"


def recognises(text: str) -> bool:
    return text[:200].lstrip().startswith("<") and "ValidatedMeteredData" in text[:2000]


def channels(path: Path, text: str) -> list[Channel]:
    """Reactive energy and the exchange between grids are left out."""
    root = other_xml.parse(path, text)
    if _text(root, ".//InstanceDocument/Status") == _CANCELLED:
        raise InputError(f"{path}: this SDAT message cancels an earlier one. Remove both files.")
    found = []
    for block in root.iter("MeteringData"):
        unit = _text(block, "Product/MeasureUnit").upper()
        for tag, direction in _POINTS.items():
            if block.find(tag) is not None and kwh_per_unit(unit, 1) > 0:
                part = _PARTS.get(_text(block, "Product/ID"))
                meter, issued = (
                    _text(block, f"{tag}/VSENationalID"),
                    _text(root, ".//InstanceDocument/Creation"),
                )
                found.append(Channel(meter, direction, f"{part} {direction}" if part else "", issued))
                try:
                    _fill(found[-1], block, unit)
                except (ValueError, OverflowError) as error:
                    raise InputError(f"{path}: the series of {meter} is damaged ({error}).") from None
    return found


def _fill(channel: Channel, block: Element, unit: str) -> None:
    edges = [datetime.fromisoformat(_text(block, f"Interval/{side}DateTime")) for side in ("Start", "End")]
    step_s = int(_text(block, "Resolution/Resolution")) * _UNIT_S.get(
        _text(block, "Resolution/Unit").upper(), 0
    )
    if step_s <= 0 or not all(edge.tzinfo for edge in edges):
        raise ValueError("it needs a start and an end in UTC, and a resolution in minutes")
    first_s, until_s = (int(edge.timestamp()) for edge in edges)
    factor = kwh_per_unit(unit, step_s)
    for observation in block.iter("Observation"):
        position, condition = int(_text(observation, "Position/Sequence")), _text(observation, "Condition")
        start_s, volume = first_s + (position - 1) * step_s, _text(observation, "Volume")
        if not first_s <= start_s < until_s or (volume and math.isnan(plain_number(volume))):
            raise ValueError(f"position {position} lies outside its interval, or has no number")
        kwh = math.nan if condition == _MISSING else plain_number(volume) * factor
        channel.intervals.append(Interval(start_s, step_s, kwh))
        if condition and not math.isnan(kwh):
            channel.estimated.add(start_s)


def _text(element: Element, way: str) -> str:
    """A code may stand in a child that names its list."""
    found = element.find(way)
    return "" if found is None else "".join(found.itertext()).strip()
