"""Power over the hours of a day: lines or stacks for a few names, a heat map for many."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from commonwatt.report.figures.flows import NOISE_KW
from commonwatt.report.figures.layout import (
    COLOUR_BAR_IN,
    LINE_IN,
    TICKS_IN,
    RowNames,
    add_colour_bar,
    add_heading,
    new_figure,
    number_axis,
    say_instead,
)
from commonwatt.report.figures.style import (
    DIVERGING_MAP,
    INK,
    MUTED,
    SEQUENTIAL_MAP,
    SERIES_COLOURS,
    SERIES_DASHES,
)

HOUR_CAPTION = "Hour of the day"


def power_title(carrier: str) -> str:
    return f"{carrier.capitalize()}, kW"


def hour_edges(hours: pd.Index) -> np.ndarray:
    return np.append(hours.to_numpy(float), 24.0)


def profile_figure(
    title: str,
    note: str,
    labels: Sequence[str],
    carriers_kw: dict[str, pd.DataFrame],
    kind: Literal["lines", "stack"],
    if_empty: str,
) -> Figure:
    """A panel per carrier, from tables with a row per hour and a column per label."""
    flowing = {carrier for carrier, kw in carriers_kw.items() if (kw.abs() >= NOISE_KW).any(axis=None)}
    rows = RowNames(labels) if flowing and len(labels) > len(SERIES_COLOURS) else None
    tall_in = rows.row_in * len(labels) if rows else 2.6 if flowing else 0.3
    figure = new_figure(tall_in + TICKS_IN + 2 * LINE_IN + (COLOUR_BAR_IN if rows else 0))
    (axes,) = figure.subplots(1, len(carriers_kw), squeeze=False)
    keys: list[Artist] = []
    for ax, (carrier, kw) in zip(axes, carriers_kw.items(), strict=True):
        ax.set(title=power_title(carrier), xlabel=HOUR_CAPTION)
        if carrier not in flowing:
            say_instead(ax, if_empty.format(carrier=carrier))
        elif rows:
            _draw_map(ax, kw, kind == "stack", (rows.panel_in(len(axes)), tall_in))
        elif kind == "stack":
            draw_stack(ax, kw, SERIES_COLOURS, [""] * len(labels))
            keys = [
                Patch(fc=colour, label=label) for label, colour in zip(labels, SERIES_COLOURS, strict=False)
            ]
        else:
            keys = [*_draw_lines(ax, kw, labels)]
    if rows:
        rows.place([ax for ax in axes if ax.axison])
    add_heading(figure, title, note, keys)
    return figure


def draw_stack(ax: Axes, kw: pd.DataFrame, colours: Sequence[str], hatches: Sequence[str]) -> None:
    """Stack the columns: positive power upwards and negative power downwards."""
    edges, extent_kw = hour_edges(kw.index), 0.0
    for sign in (1, -1):
        base_kw = np.zeros(len(edges))
        for column_kw, colour, hatch in zip(_to_midnight(kw).T, colours, hatches, strict=False):
            part_kw = np.maximum(sign * column_kw, 0)
            if part_kw.max() >= NOISE_KW:
                top_kw = base_kw + sign * part_kw
                ax.fill_between(edges, base_kw, top_kw, step="post", fc=colour, ec=INK, lw=0, hatch=hatch)
                base_kw = top_kw
        extent_kw = max(extent_kw, abs(base_kw).max())
    ax.axhline(0, color=MUTED, linewidth=0.6)
    _power_axes(ax, -extent_kw, extent_kw)


def _draw_lines(ax: Axes, kw: pd.DataFrame, labels: Sequence[str]) -> list[Line2D]:
    ax.set_prop_cycle(color=SERIES_COLOURS, linestyle=SERIES_DASHES)
    lines = ax.step(hour_edges(kw.index), _to_midnight(kw), where="post", label=labels)
    _power_axes(ax, 0, np.nanmax(kw.to_numpy()))
    return lines


def _draw_map(ax: Axes, kw: pd.DataFrame, signed: bool, panel_in: tuple[float, float]) -> None:
    peak_kw = np.nanmax(kw.abs().to_numpy())
    mesh = ax.pcolormesh(
        hour_edges(kw.index),
        np.arange(kw.shape[1] + 1) - 0.5,
        kw.to_numpy().T,
        cmap=DIVERGING_MAP if signed else SEQUENTIAL_MAP,
        vmin=-peak_kw if signed else 0,
        vmax=peak_kw,
        rasterized=True,  # a path per cell would make the SVG megabytes long
    )
    _hour_axis(ax)
    add_colour_bar(ax, mesh, "kW: gives (−) or takes (+)" if signed else "kW", panel_in)


def _to_midnight(kw: pd.DataFrame) -> np.ndarray:
    """A row for each of the `hour_edges`."""
    return np.pad(kw.to_numpy(), ((0, 1), (0, 0)), mode="edge")


def _hour_axis(ax: Axes) -> None:
    ax.set(xlim=(0, 24), xticks=range(0, 25, 6))


def _power_axes(ax: Axes, low_kw: float, high_kw: float) -> None:
    _hour_axis(ax)
    ax.set_ylim(1.06 * low_kw, 1.06 * high_kw)
    ax.grid(axis="y")
    number_axis(ax.yaxis)
