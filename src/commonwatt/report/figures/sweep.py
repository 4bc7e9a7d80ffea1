"""The figure of a sweep: lines where a key is a number, else bars or a heat map."""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from commonwatt.report.comparisons import accuracy_findings, point_text, read_outcomes
from commonwatt.report.figures.bars import BarPanels, Bars, bar_figure
from commonwatt.report.figures.labels import amount, fixed
from commonwatt.report.figures.layout import (
    COLOUR_BAR_IN,
    INNER_IN,
    LINE_IN,
    TICKS_IN,
    RowNames,
    add_colour_bar,
    add_heading,
    height_in,
    new_figure,
    number_axis,
    wrap,
    write_in_cells,
)
from commonwatt.report.figures.mixes import triangle_figure
from commonwatt.report.figures.output import save_figure
from commonwatt.report.figures.style import (
    BLUE,
    GREEN,
    SEQUENTIAL_MAP,
    SERIES_COLOURS,
    SERIES_DASHES,
    SMALL_PT,
    colour_range,
    house_style,
)
from commonwatt.report.indicative import has_estimates

_MIXES_LISTED = 40
_MAP_COLUMNS = 12  # beyond these, only some numbers get a label

Measures = dict[str, pd.Series]


def write_sweep_figure(table: Path, description: Path, png: Path, svg: Path) -> None:
    """From sweep.csv and sweep.json."""
    info = json.loads(description.read_text(encoding="utf-8"))
    points = read_outcomes(table)
    values = [str(value) for value in points[[*info["keys"], "currency"]].to_numpy().flat]
    with house_style([info["name"], info["base"], *info["keys"], *values]):
        save_figure(sweep_figure(info, points), png, svg, has_estimates(points))


def sweep_figure(info: dict[str, Any], points: pd.DataFrame) -> Figure:
    title = f"Sweep: {info['name']}"
    note = f"What sharing saves against every member acting alone, in variations of {info['base']}. "
    names = [point_text(row, info["keys"]) for row in points[info["keys"]].to_dict("records")]
    note += "".join(f"{text} " for text in accuracy_findings(points.assign(name=names)))
    measures = _measures(points)
    if info["kind"] == "building_mix":
        return _mix_figure(title, note, points[info["keys"]], measures)
    # Across goes the number with most values, else the key with fewest: words fit better in rows.
    counts = points[info["keys"]].nunique(dropna=False)
    numbers = [key for key in info["keys"] if _varies_as_number(points[key])]
    across = counts[numbers].idxmax() if numbers else counts.idxmin()
    others = [key for key in info["keys"] if key != across]
    rows = _combinations(points[others])
    if _varies_as_number(points[across]) and rows.nunique() <= len(SERIES_COLOURS):
        note += f"A line for each value of {'; '.join(others)}." if others else ""
        return _line_figure(title, note, points[across], rows, measures)
    note += f"A row for each value of {'; '.join(others) or across}."
    if others:
        return _map_figure(title, note, points[across], rows, measures)
    return _row_figure(title, note, _combinations(points[[across]]), measures)


def _measures(points: pd.DataFrame) -> Measures:
    """Percentages, or amounts if some point has none because its members earn or emit nothing alone."""
    cost = {"Cost saved, %": 100 * points["saving_share"]}
    if points["saving_share"].isna().any():
        cost = {f"Cost saved, {' or '.join(points['currency'].unique())}": points["saving"]}
    emissions = {"Emissions saved, %": 100 * points["emissions_saving_share"]}
    if points["emissions_saving_share"].isna().any():
        emissions = {"Emissions saved, t CO₂": points["standalone_emissions_t"] - points["emissions_t"]}
    return cost | emissions


def _mix_figure(title: str, note: str, areas_m2: pd.DataFrame, measures: Measures) -> Figure:
    areas_m2 = areas_m2.rename(columns=lambda key: key.removeprefix("floor_area_m2."))
    shares = areas_m2.div(areas_m2.sum(axis=1), axis=0)
    note += f"Each mix of buildings has {amount(areas_m2.sum(axis=1).mean())} m² of floor area. "
    if shares.shape[1] == 3:
        note += "The nearer a corner, the more of that type; each side gives a type's share."
        return triangle_figure(title, note, shares, measures)
    if shares.shape[1] == 2:
        first, second = shares.columns
        note += f"What is not {first} is {second}."
        across = (100 * shares[first]).rename(f"{first}, % of floor area")
        return _line_figure(title, note, across, _combinations(shares[[]]), measures)
    order = next(iter(measures.values())).sort_values(ascending=False, kind="stable").index
    note += f"Rows give the percentages of {' / '.join(shares.columns)}, the best saving first. "
    if len(order) > _MIXES_LISTED:
        note += f"Of {len(order)} mixes, the best and the worst {_MIXES_LISTED // 2} are shown."
        order = order[: _MIXES_LISTED // 2].append(order[-_MIXES_LISTED // 2 :])
    labels = shares.loc[order].apply(lambda mix: " / ".join(fixed(100 * s, 0) for s in mix), axis=1)
    return _row_figure(title, note, labels, {name: values[order] for name, values in measures.items()})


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


def _line_figure(title: str, note: str, across: pd.Series, rows: pd.Series, measures: Measures) -> Figure:
    figure, wide_in = new_figure(2.6 + TICKS_IN + 2 * LINE_IN), INNER_IN / len(measures) - 0.7
    for ax, (name, values) in zip(figure.subplots(1, len(measures)), measures.items(), strict=True):
        ax.set(title=wrap(name, wide_in), xlabel=wrap(str(across.name), wide_in, SMALL_PT))
        ax.set_prop_cycle(color=SERIES_COLOURS, linestyle=SERIES_DASHES)
        for row in rows.unique():
            xs = across[rows == row].sort_values()
            ax.plot(xs, values[xs.index], marker="o", markersize=4, clip_on=False, label=row)
        least, most = min(values.min(), 0), max(values.max(), 0)
        ax.set_ylim(1.08 * least, 1.08 * most if most - least > 1e-4 else 1)
        ax.grid(axis="y")
        number_axis(ax.xaxis, wide_in)
        number_axis(ax.yaxis)
    add_heading(figure, title, note, ax.get_lines() if any(rows) else ())
    return figure


def _row_figure(title: str, note: str, labels: pd.Series, measures: Measures) -> Figure:
    panels = {
        name: [Bars("", colour, values, list(map(amount, values)))]
        for (name, values), colour in zip(measures.items(), (BLUE, GREEN), strict=True)
    }
    return bar_figure(title, note, BarPanels(list(labels), panels))


def _map_figure(title: str, note: str, across: pd.Series, rows: pd.Series, measures: Measures) -> Figure:
    columns = _combinations(across.to_frame())
    order = (columns[across.sort_values().index] if _varies_as_number(across) else columns).unique()
    names = RowNames(list(rows.unique()))
    wide_in, tall_in = names.panel_in(1), max(names.row_in, 0.3) * rows.nunique()
    cell_in = wide_in / len(order)
    every = math.ceil(len(order) / _MAP_COLUMNS) if _varies_as_number(across) else 1
    ticks = [wrap(text, min(every * cell_in, cell_in + 0.3) - 0.05, SMALL_PT, 3) for text in order[::every]]
    around_in = max(map(height_in, ticks)) + 3 * LINE_IN + COLOUR_BAR_IN
    figure = new_figure(len(measures) * (tall_in + around_in))
    for ax, (name, values) in zip(figure.subplots(len(measures)), measures.items(), strict=True):
        grid = values.groupby([rows, columns]).mean().unstack().reindex(index=rows.unique(), columns=order)
        edges = [np.arange(count + 1) - 0.5 for count in grid.shape]
        mesh = ax.pcolormesh(edges[1], edges[0], grid, cmap=SEQUENTIAL_MAP, norm=colour_range(values))
        names.place([ax])
        ax.set(title=name, xlabel=wrap(str(across.name), wide_in, SMALL_PT))
        ax.set_xticks(range(0, len(order), every), ticks)
        centres = np.array([(column, row) for row, column in np.ndindex(grid.shape)])
        write_in_cells(ax, mesh, centres, grid.to_numpy().ravel(), cell_in)
        add_colour_bar(ax, mesh, name, (wide_in, tall_in))
    add_heading(figure, title, note)
    return figure
