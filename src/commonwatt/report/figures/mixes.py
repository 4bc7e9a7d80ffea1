"""A triangle that maps a figure over the mixes of three building types."""

import numpy as np
import pandas as pd
from matplotlib.collections import PolyCollection

from commonwatt.report.figures.labels import amount
from commonwatt.report.figures.panel import Panel
from commonwatt.report.figures.sheet import Sheet
from commonwatt.report.figures.style import (
    GREY,
    MUTED,
    PALE,
    SEQUENTIAL_MAP,
    SMALL_PT,
    colour_range,
    ink_on,
)
from commonwatt.report.figures.text import width_in, wrap

_SIDE_IN = 4.0
_HEIGHT = np.sqrt(3) / 2
_CORNERS = np.array([[0.5, _HEIGHT], [0.0, 0.0], [1.0, 0.0]])
_LARGEST_CELL = 0.2  # of a side
_ANGLES = np.radians(np.arange(30, 390, 60))
_HEXAGON = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]) / np.sqrt(3)  # tiles a grid of step 1


def draw_triangle(sheet: Sheet, title: str, shares: pd.DataFrame, values: pd.Series) -> None:
    """`shares` has a row for each mix and a column for each of the three types."""
    centres = shares.to_numpy() @ _CORNERS
    distances = np.linalg.norm(centres[:, None] - centres, axis=2)
    step = distances[distances > 1e-9].min(initial=1.0)
    cell = min(step, _LARGEST_CELL)
    # Cells on a side stick out beyond it, and the scales must clear them.
    clearance = 0.04 + (0.6 * cell if (shares < cell / 2).any(axis=None) else 0.02)
    bottom, top = -clearance - 0.14, _HEIGHT + clearance + 0.03
    sheet.heading(title)
    (ax,) = sheet.panels([""], (top - bottom) * _SIDE_IN, left_in=0, right_in=0)
    sheet.skip(-0.1)
    half_width = sheet.width_of(ax) / _SIDE_IN / 2
    ax.set(xlim=(0.5 - half_width, 0.5 + half_width), ylim=(bottom, top))
    ax.set_axis_off()
    _draw_scales(ax, list(shares.columns), step, clearance)
    cells = PolyCollection(
        list(centres[:, None] + cell * _HEXAGON),
        array=values.to_numpy(),
        cmap=SEQUENTIAL_MAP,
        norm=colour_range(values),
        edgecolors="white",
        linewidths=0.6,
        zorder=2.5,
    )
    ax.add_collection(cells, autolim=False)
    if max(width_in(amount(value), SMALL_PT) for value in values) < cell * _SIDE_IN - 0.03:
        for (x, y), value in zip(centres, values, strict=True):
            ink = ink_on(cells.to_rgba(value))
            ax.text(x, y, amount(value), ha="center", va="center", size=SMALL_PT, color=ink)
    sheet.colour_bars({ax: cells}, title)


def _draw_scales(ax: Panel, types: list[str], step: float, clearance: float) -> None:
    """Each type's scale runs along a side towards its corner, and its ticks continue the grid lines."""
    steps = round(1 / step)
    parts = next((count for count in (10, 8, 6, 5, 4, 9, 7, 3, 2) if steps % count == 0), 5)
    ax.fill(*_CORNERS.T, facecolor="none", edgecolor=GREY, linewidth=0.8)
    for index, name in enumerate(types):
        corner, opposite, start = np.roll(_CORNERS, -index, axis=0)
        along_grid = start - opposite
        for share in np.arange(1, parts + 1) / parts:
            on_side, far_end = (share * corner + (1 - share) * end for end in (start, opposite))
            tick_end = on_side + clearance * along_grid
            ax.plot(*np.transpose([far_end, on_side]), color=PALE, linewidth=0.6)
            ax.plot(*np.transpose([on_side, tick_end]), color=GREY, linewidth=0.6)
            x, y = tick_end + 0.035 * along_grid
            ax.text(x, y, f"{100 * share:.3g}", ha="center", va="center", size=SMALL_PT, color=MUTED)
        middle = (corner + start) / 2
        x, y = middle + (middle - opposite) / _HEIGHT * (clearance + 0.145)
        label = wrap(f"{name}, % of floor area", _SIDE_IN * 0.9, lines=1)
        ax.text(x, y, label, ha="center", va="center", rotation=(-60, 60, 0)[index])
