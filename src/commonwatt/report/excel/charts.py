"""Native charts. Their words and numbers sit on a hidden sheet, so no user's text is read as a reference."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from commonwatt.report.excel.sheet import CHART_SHEET, INK, MAX_ROW_PT, Sheet
from commonwatt.report.exhibit import fixed
from commonwatt.report.measure import shortened

_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7")  # Okabe and Ito's, safe for the colour-blind
_GRID = {"visible": True, "line": {"color": "#E3E6EA"}}
_MAX_BARS = 14  # groups of bars that stay legible in one row's height
_MAX_HEIGHT_PX = int(MAX_ROW_PT / 0.75) - 12
_MAX_WIDTH_PX = 960


def bar_chart(sheet: Sheet, title: str, unit: str, table: pd.DataFrame, label_width: float = 40) -> None:
    """A group of bars for each row and a colour for each column. Too many rows leave the largest."""
    table = table.dropna(axis="columns", how="all").dropna(how="all")
    if not table.any(axis=None):
        return
    if len(table) > _MAX_BARS:
        title += f": the {_MAX_BARS} largest of {len(table):,}"
        title += f", ranked by “{table.columns[0]}”" if len(table.columns) > 1 else ""
        table = table.sort_values(table.columns[0], ascending=False, kind="stable").head(_MAX_BARS)
    chart = sheet.book.workbook.add_chart({"type": "bar"})
    _add_series(sheet, chart, table, [shortened(name, label_width) for name in table.index], line=False)
    chart.set_y_axis(
        {
            "reverse": True,
            "crossing": "max",
            "label_position": "low",
            "interval_unit": 1,
            "num_font": {"size": 9},
        }
    )
    chart.set_x_axis(_value_axis(sheet, unit, table))
    _place(sheet, chart, title, 150 + len(table) * (14 + 11 * len(table.columns)))


def column_chart(sheet: Sheet, title: str, unit: str, table: pd.DataFrame, height_px: int = 340) -> None:
    """For rows in a natural order with short names, such as months."""
    chart = sheet.book.workbook.add_chart({"type": "column"})
    _add_series(sheet, chart, table, list(table.index), line=False)
    chart.set_x_axis({"label_position": "low"})
    chart.set_y_axis(_value_axis(sheet, unit, table))
    _place(sheet, chart, title, height_px)


def line_chart(sheet: Sheet, title: str, unit: str, table: pd.DataFrame) -> None:
    """Each column against a numeric index, whose name titles the axis."""
    table = table.dropna(axis="columns", how="all").sort_index()
    if table.empty:
        return
    chart = sheet.book.workbook.add_chart({"type": "scatter", "subtype": "straight_with_markers"})
    _add_series(sheet, chart, table, list(table.index), line=True)
    name = _words(sheet, shortened(str(table.index.name), 80))
    chart.set_x_axis({"name": name, "name_font": {"bold": False}, "label_position": "low"})
    chart.set_y_axis(_value_axis(sheet, unit, table) | {"label_position": "low"})
    _place(sheet, chart, title, 360)


def _stored(sheet: Sheet, values: Sequence[Any]) -> list[Any]:
    columns = sheet.book.chart_columns
    columns.append(values)
    return [CHART_SHEET, 0, len(columns) - 1, len(values) - 1, len(columns) - 1]


def _words(sheet: Sheet, text: str) -> list[Any]:
    return _stored(sheet, [text])[:3]


def _add_series(sheet: Sheet, chart: Any, table: pd.DataFrame, categories: list[Any], line: bool) -> None:
    where = _stored(sheet, categories)
    for (name, values), colour in zip(table.items(), _COLOURS, strict=False):
        paint = {"fill": {"color": colour}, "border": {"color": colour}}
        look = {"line": {"color": colour}, "marker": {"type": "circle", "size": 6, **paint}}
        chart.add_series(
            {"name": _words(sheet, str(name)), "categories": where, "values": _stored(sheet, list(values))}
            | (look if line else {"fill": {"color": colour}, "gap": 60})
        )


def _value_axis(sheet: Sheet, unit: str, table: pd.DataFrame) -> dict[str, Any]:
    values = table.to_numpy(float)
    least, most = np.nanmin(values), np.nanmax(values)
    largest = max(-least, most)
    percent = "0%" if largest > 0.1 else "0.0%" if largest > 0.01 else "0.00%"
    number_format = percent if unit == "%" else fixed(10 * largest, 0)
    axis: dict[str, Any] = {"num_format": number_format, "major_gridlines": _GRID}
    if least >= 0:
        axis["min"] = 0  # or Excel starts similar bars above zero
    elif most <= 0:
        axis["max"] = 0
    if unit not in ("", "%"):
        axis |= {"name": _words(sheet, unit), "name_font": {"bold": False}}
    return axis


def _place(sheet: Sheet, chart: Any, title: str, height_px: int) -> None:
    """In one tall row, which no page break can cut."""
    height_px = min(height_px, _MAX_HEIGHT_PX)
    chart.set_title({"name": _words(sheet, title), "name_font": {"size": 12, "color": INK}})
    chart.set_legend({"position": "bottom"} if len(chart.series) > 1 else {"none": True})
    chart.set_chartarea({"border": {"color": "#D9DEE4"}})
    chart.set_size({"width": min(sheet.width_px - 8, _MAX_WIDTH_PX), "height": height_px})
    sheet.worksheet.insert_chart(sheet.row, 0, chart, {"x_offset": 2, "y_offset": 8, "description": title})
    sheet.advance(0.75 * (height_px + 12))
