"""Prices from the ENTSO-E Transparency Platform as XML."""

import math
import re
from collections import defaultdict
from datetime import datetime
from pathlib import Path
from xml.etree.ElementTree import Element

from commonwatt.errors import InputError
from commonwatt.files.base.clock import DAY_S
from commonwatt.files.formats import other_xml
from commonwatt.files.formats.intervals import Interval, table_from
from commonwatt.files.grid.numbers import plain_number
from commonwatt.files.layout.table import Table

_MARKETS = {"A07": "intraday price"}  # A01 is the day-ahead market
_LONGEST_PERIOD_S = 400 * DAY_S


def recognises(text: str) -> bool:
    return text[:200].lstrip().startswith("<") and "Publication_MarketDocument" in text[:2000]


def read(path: Path, text: str) -> Table:
    series: dict[str, list[Interval]] = defaultdict(list)
    for prices in other_xml.parse(path, text).iter("TimeSeries"):
        fields = {child.tag: (child.text or "").strip() for child in prices}
        auction = fields.get("classificationSequence_AttributeInstanceComponent.position")
        unit = f"{fields.get('currency_Unit.name', '')}/{fields.get('price_Measure_Unit.name', 'MWh')}"
        for period in prices.iter("Period"):
            try:
                intervals = _intervals(period, repeats=fields.get("curveType") == "A03")
            except (ValueError, OverflowError) as error:
                raise InputError(f"{path}: a period of this ENTSO-E file is damaged ({error}).") from None
            market = _MARKETS.get(fields.get("contract_MarketAgreement.type", ""), "price")
            series[f"{market}{f' {auction}' if auction else ''} ({unit})"] += intervals
    table = table_from(str(path), series, are_amounts=False, zone="UTC").knowing(format="ENTSO-E XML")
    first = [name for name in series if name.startswith("price 1 ")]
    if (
        sum(name.startswith("price") for name in series) == 2
        and first
        and any(name.startswith("price 2 ") for name in series)
    ):
        return table.knowing(column=first[0]).noting(
            "The first auction is read unless `column` names the second."
        )
    return table


def _intervals(period: Element, repeats: bool) -> list[Interval]:
    """With `repeats`, a point is left out while the price stays the same."""
    edges = (datetime.fromisoformat(period.findtext(f"timeInterval/{side}", "")) for side in ("start", "end"))
    start_s, end_s = (int(edge.timestamp()) if edge.tzinfo else -1 for edge in edges)
    resolution = re.fullmatch(r"PT([1-9]\d*)([MH])", period.findtext("resolution", "").strip())
    if resolution is None or not 0 < start_s < end_s < start_s + _LONGEST_PERIOD_S:
        raise ValueError("it needs a start and an end in UTC, and a resolution such as PT15M")
    step_s = int(resolution[1]) * (60 if resolution[2] == "M" else 3600)
    points = {
        int(point.findtext("position", "")): plain_number(point.findtext(".//price.amount", ""))
        for point in period.iter("Point")
    }
    positions, stop = sorted(points), (end_s - start_s) // step_s + 1
    if any(map(math.isnan, points.values())) or not all(0 < position < stop for position in positions):
        raise ValueError("a point has no price, or lies outside it")
    return [
        Interval(start_s + (position - 1) * step_s, step_s, points[own])
        for own, following in zip(positions, [*positions[1:], stop], strict=False)
        for position in range(own, following if repeats else own + 1)
    ]
