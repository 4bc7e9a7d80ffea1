"""A triangle that maps a figure over the mixes of three building types."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from commonwatt.report.figures.layout import (
    COLOUR_BAR_IN,
    INNER_IN,
    LINE_IN,
    add_colour_bar,
    add_heading,
    new_figure,
    wrap,
    write_in_cells,
)
from commonwatt.report.figures.style import GREY, MUTED, PALE, SEQUENTIAL_MAP, SMALL_PT, colour_range

_SIDE_IN = 4.0
_HEIGHT = np.sqrt(3) / 2
_CORNERS = np.array([[0.5, _HEIGHT], [0.0, 0.0], [1.0, 0.0]])
_LARGEST_CELL = 0.2  # of a side
_ANGLES = np.radians(np.arange(30, 390, 60))
_HEXAGON = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]) / np.sqrt(3)  # tiles a grid of step 1


def triangle_figure(title: str, note: str, shares: pd.DataFrame, measures: dict[str, pd.Series]) -> Figure:
    """`shares` has a row for each mix and a column for each of the three types."""
    centres = shares.to_numpy() @ _CORNERS
    distances = np.linalg.norm(centres[:, None] - centres, axis=2)
    step = distances[distances > 1e-9].min(initial=1.0)
    cell = min(step, _LARGEST_CELL)
    # Cells on a side stick out beyond it, and the scales must clear them.
    clearance = 0.04 + (0.6 * cell if (shares < cell / 2).any(axis=None) else 0.02)
    bottom, top = -clearance - 0.14, _HEIGHT + clearance + 0.03
    tall_in, half_width = (top - bottom) * _SIDE_IN, INNER_IN / _SIDE_IN / 2
    figure = new_figure(len(measures) * (tall_in + COLOUR_BAR_IN + 2 * LINE_IN))
    for ax, (name, values) in zip(figure.subplots(len(measures)), measures.items(), strict=True):
        ax.set(xlim=(0.5 - half_width, 0.5 + half_width), ylim=(bottom, top), aspect="equal")
        ax.set_title(name, weight="bold")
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
        write_in_cells(ax, cells, centres, values.to_numpy(), cell * _SIDE_IN)
        add_colour_bar(ax, cells, name, (INNER_IN, tall_in))
    add_heading(figure, title, note)
    return figure


def _draw_scales(ax: Axes, types: list[str], step: float, clearance: float) -> None:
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
