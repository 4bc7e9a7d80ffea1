"""The figure of a sweep: lines where a key is a number, else bars or a heat map."""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from commonwatt.report.comparisons import accuracy_findings, point_text
from commonwatt.report.figures.bars import Bars, draw_bar_panels
from commonwatt.report.figures.labels import amount, fixed
from commonwatt.report.figures.mixes import draw_triangle
from commonwatt.report.figures.output import save_sheet
from commonwatt.report.figures.panel import Scale
from commonwatt.report.figures.sheet import Key, RowLabels, Sheet
from commonwatt.report.figures.style import (
    BLUE,
    GREEN,
    SEQUENTIAL_MAP,
    SERIES_COLOURS,
    SERIES_DASHES,
    SMALL_PT,
    colour_range,
    house_style,
    ink_on,
)
from commonwatt.report.figures.text import height_in, width_in, wrap
from commonwatt.report.figures.ticks import number_x_axis, number_y_axis
from commonwatt.report.tables import read_table

_MIXES_LISTED = 40
_MAP_COLUMNS = 12  # beyond these, only some numbers get a label

Measures = dict[str, pd.Series]


def write_sweep_figure(table: Path, description: Path, png: Path, svg: Path) -> None:
    """From sweep.csv and sweep.json."""
    info = json.loads(description.read_text(encoding="utf-8"))
    points = read_table(table)
    values = [str(value) for value in points[[*info["keys"], "currency"]].to_numpy().flat]
    with house_style([info["name"], info["base"], *info["keys"], *values]):
        save_sheet(sweep_sheet(info, points), png, svg)


def sweep_sheet(info: dict[str, Any], points: pd.DataFrame) -> Sheet:
    title = f"Sweep: {info['name']}"
    note = f"What sharing saves against every member acting alone, in variations of {info['base']}. "
    names = [point_text(row, info["keys"]) for row in points[info["keys"]].to_dict("records")]
    note += "".join(f"{text} " for text in accuracy_findings(points.assign(name=names)))
    measures = _measures(points)
    if info["kind"] == "building_mix":
        return _mix_sheet(title, note, points[info["keys"]], measures)
    # Across goes the number with most values, else the key with fewest: words fit better in rows.
    counts = points[info["keys"]].nunique(dropna=False)
    numbers = [key for key in info["keys"] if _varies_as_number(points[key])]
    across = counts[numbers].idxmax() if numbers else counts.idxmin()
    others = [key for key in info["keys"] if key != across]
    rows = _combinations(points[others])
    if _varies_as_number(points[across]) and rows.nunique() <= len(SERIES_COLOURS):
        sheet = Sheet(title, note + (f"A line for each value of {'; '.join(others)}." if others else ""))
        _draw_lines(sheet, points[across], rows, measures)
    elif others:
        sheet = Sheet(title, note + f"A row for each value of {'; '.join(others)}.")
        _draw_maps(sheet, points[across], rows, measures)
    else:
        sheet = Sheet(title, note + f"A row for each value of {across}.")
        _draw_rows(sheet, _combinations(points[[across]]), measures)
    return sheet


def _measures(points: pd.DataFrame) -> Measures:
    """Percentages, or amounts if some point has none because its members earn or emit nothing alone."""
    cost = {"Cost saved, %": 100 * points["saving_share"]}
    if points["saving_share"].isna().any():
        cost = {f"Cost saved, {' or '.join(points['currency'].unique())}": points["saving"]}
    emissions = {"Emissions saved, %": 100 * points["emissions_saving_share"]}
    if points["emissions_saving_share"].isna().any():
        emissions = {"Emissions saved, t CO₂": points["standalone_emissions_t"] - points["emissions_t"]}
    return cost | emissions


def _mix_sheet(title: str, note: str, areas_m2: pd.DataFrame, measures: Measures) -> Sheet:
    areas_m2 = areas_m2.rename(columns=lambda key: key.removeprefix("floor_area_m2."))
    shares = areas_m2.div(areas_m2.sum(axis=1), axis=0)
    note += f"Each mix of buildings has {amount(areas_m2.sum(axis=1).mean())} m² of floor area. "
    if shares.shape[1] == 3:
        sheet = Sheet(
            title, note + "The nearer a corner, the more of that type; each side gives a type's share."
        )
        for name, values in measures.items():
            draw_triangle(sheet, name, shares, values)
    elif shares.shape[1] == 2:
        first, second = shares.columns
        sheet = Sheet(title, note + f"What is not {first} is {second}.")
        across = (100 * shares[first]).rename(f"{first}, % of floor area")
        _draw_lines(sheet, across, _combinations(shares[[]]), measures)
    else:
        order = next(iter(measures.values())).sort_values(ascending=False, kind="stable").index
        note += f"Rows give the percentages of {' / '.join(shares.columns)}, the best saving first. "
        if len(order) > _MIXES_LISTED:
            note += f"Of {len(order)} mixes, the best and the worst {_MIXES_LISTED // 2} are shown."
            order = order[: _MIXES_LISTED // 2].append(order[-_MIXES_LISTED // 2 :])
        sheet = Sheet(title, note)
        labels = shares.loc[order].apply(lambda mix: " / ".join(fixed(100 * s, 0) for s in mix), axis=1)
        _draw_rows(sheet, labels, {name: values[order] for name, values in measures.items()})
    return sheet


def _varies_as_number(values: pd.Series) -> bool:
    return values.dtype.kind in "iuf" and values.notna().all() and values.nunique() > 1


def _value_text(value: object) -> str:
    if pd.isna(value):
        return "null"
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    return f"{value:,.10g}" if isinstance(value, int | float) else str(value)


def _combinations(keys: pd.DataFrame) -> pd.Series:
    return pd.Series(["; ".join(map(_value_text, row)) for row in keys.astype(object).to_numpy()], keys.index)


def _draw_lines(sheet: Sheet, across: pd.Series, rows: pd.Series, measures: Measures) -> None:
    keys = [
        Key(row, colour, line=dashes, marker="o")
        for row, colour, dashes in zip(rows.unique(), SERIES_COLOURS, SERIES_DASHES, strict=False)
    ]
    if any(key.label for key in keys):
        sheet.legend(keys)
    axes = sheet.panels(list(measures), 2.6, right_in=0.25)
    for ax, values in zip(axes, measures.values(), strict=True):
        for key in keys:
            xs = across[rows == key.label].sort_values()
            ax.plot(
                xs, values[xs.index], color=key.colour, ls=key.line, marker=key.marker, ms=4, clip_on=False
            )
        least, most = min(values.min(), 0), max(values.max(), 0)
        ax.set_ylim(1.08 * least, 1.08 * most if most - least > 1e-4 else 1)
        number_x_axis(ax, sheet.width_of(ax), grid=False)
        number_y_axis(ax)
    sheet.caption(axes, str(across.name))


def _draw_rows(sheet: Sheet, labels: pd.Series, measures: Measures) -> None:
    panels = {
        name: [Bars(name, colour, values, list(map(amount, values)))]
        for (name, values), colour in zip(measures.items(), (BLUE, GREEN), strict=True)
    }
    draw_bar_panels(sheet, list(labels), panels)


def _draw_maps(sheet: Sheet, across: pd.Series, rows: pd.Series, measures: Measures) -> None:
    columns = _combinations(across.to_frame())
    order = (columns[across.sort_values().index] if _varies_as_number(across) else columns).unique()
    labels = RowLabels.fit(list(rows.unique()))
    for name, values in measures.items():
        grid = values.groupby([rows, columns]).mean().unstack().reindex(index=rows.unique(), columns=order)
        (ax,) = sheet.panels([name], max(labels.row_in, 0.3) * len(grid), left_in=labels.width_in)
        edges = [np.arange(count + 1) - 0.5 for count in grid.shape]
        mesh = ax.pcolormesh(edges[1], edges[0], grid, cmap=SEQUENTIAL_MAP, norm=colour_range(values))
        labels.place(ax)
        cell_in = sheet.width_of(ax) / len(order)
        every = math.ceil(len(order) / _MAP_COLUMNS) if _varies_as_number(across) else 1
        ticks = [
            wrap(text, min(every * cell_in, cell_in + 0.3) - 0.05, SMALL_PT, 3) for text in order[::every]
        ]
        ax.x_scale = Scale(range(0, len(order), every), ticks)
        if max(width_in(amount(value), SMALL_PT) for value in values) < cell_in - 0.04:
            for (row, column), value in np.ndenumerate(grid.to_numpy()):
                if not np.isnan(value):
                    ink = ink_on(mesh.to_rgba(value))
                    ax.text(column, row, amount(value), ha="center", va="center", size=SMALL_PT, color=ink)
        sheet.skip(max(height_in(tick, SMALL_PT) for tick in ticks) - height_in("", SMALL_PT))
        sheet.caption([ax], str(across.name))
        sheet.colour_bars({ax: mesh}, name)
