"""Power over the hours of a day: lines or stacks for a few names, a heat map for many."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import pandas as pd
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.patches import Polygon

from commonwatt.report.figures.panel import Panel, Scale
from commonwatt.report.figures.sheet import Key, RowLabels, Sheet, say_instead
from commonwatt.report.figures.style import (
    DIVERGING_MAP,
    INK,
    MUTED,
    SEQUENTIAL_MAP,
    SERIES_COLOURS,
    SERIES_DASHES,
)
from commonwatt.report.figures.ticks import number_y_axis

HOUR_CAPTION = "Hour of the day"
_HOURS = range(0, 25, 6)
NOISE_KW = 1e-4  # below this a flow is the solver's rounding


def hour_axis(ax: Panel) -> None:
    ax.set_xlim(0, 24)
    ax.x_scale = Scale(_HOURS, list(map(str, _HOURS)))


def hour_edges(hours: pd.Index) -> np.ndarray:
    return np.append(hours.to_numpy(float), 24.0)


def draw_stack(ax: Panel, hours: pd.Index, layers: Sequence[tuple[Key, np.ndarray]]) -> None:
    """Stack positive power upwards and negative power downwards."""
    xs = np.repeat(hour_edges(hours), 2)[1:-1]
    outlines, colours = [], []
    extent_kw = 0.0
    for sign in (1, -1):
        base_kw = np.zeros(len(hours))
        for key, kw in layers:
            part_kw = np.maximum(sign * kw, 0)
            if part_kw.max() < NOISE_KW:
                continue
            ys = sign * np.concatenate([np.repeat(base_kw, 2), np.repeat(base_kw + part_kw, 2)[::-1]])
            outline = np.column_stack([np.concatenate([xs, xs[::-1]]), ys])
            if key.hatch:
                ax.add_artist(Polygon(outline, fc=key.colour, ec=INK, hatch=key.hatch, lw=0))
            else:
                outlines.append(outline)
                colours.append(key.colour)
            base_kw = base_kw + part_kw
        extent_kw = max(extent_kw, base_kw.max())
    ax.add_collection(PolyCollection(outlines, facecolors=colours, linewidths=0), autolim=False)
    ax.axhline(0, color=MUTED, linewidth=0.6)
    ax.set_ylim(-1.06 * extent_kw, 1.06 * extent_kw)
    number_y_axis(ax)
    hour_axis(ax)


def draw_profiles(
    sheet: Sheet,
    labels: Sequence[str],
    carriers_kw: dict[str, pd.DataFrame],
    kind: Literal["lines", "stack"],
    if_empty: str,
) -> None:
    """A panel per carrier, from tables with a row per hour and a column per label."""
    titles = [f"{carrier.capitalize()}, kW" for carrier in carriers_kw]
    flowing = [bool((kw.abs() >= NOISE_KW).any(axis=None)) for kw in carriers_kw.values()]
    as_map = len(labels) > len(SERIES_COLOURS)
    rows = RowLabels.fit(labels)
    keys = [
        Key(label, colour, line=dashes if kind == "lines" else "")
        for label, colour, dashes in zip(labels, SERIES_COLOURS, SERIES_DASHES, strict=False)
    ]
    if not any(flowing):
        axes = sheet.panels(titles, 0.5)
    elif as_map:
        axes = sheet.panels(titles, rows.row_in * len(labels), left_in=rows.width_in, gap_in=0.35)
    else:
        sheet.legend(keys)
        axes = sheet.panels(titles, 2.6)
    maps = {}
    for ax, (carrier, kw), flows in zip(axes, carriers_kw.items(), flowing, strict=True):
        if not flows:
            say_instead(ax, if_empty.format(carrier=carrier))
        elif as_map:
            maps[ax] = _draw_map(ax, kw, signed=kind == "stack")
        elif kind == "stack":
            draw_stack(ax, kw.index, list(zip(keys, kw.to_numpy().T, strict=True)))
        else:
            _draw_lines(ax, kw, keys)
        if as_map and any(flowing):
            rows.place(ax, show=ax is axes[0])
    sheet.caption([ax for ax, flows in zip(axes, flowing, strict=True) if flows], HOUR_CAPTION)
    sheet.colour_bars(maps, "kW: gives (−) or takes (+)" if kind == "stack" else "kW")


def _draw_lines(ax: Panel, kw: pd.DataFrame, keys: Sequence[Key]) -> None:
    for key, values in zip(keys, kw.to_numpy().T, strict=True):
        ax.step(hour_edges(kw.index), [*values, values[-1]], where="post", color=key.colour, ls=key.line)
    ax.set_ylim(0, 1.06 * np.nanmax(kw.to_numpy()))
    number_y_axis(ax)
    hour_axis(ax)


def _draw_map(ax: Panel, kw: pd.DataFrame, signed: bool) -> ScalarMappable:
    peak_kw = np.nanmax(kw.abs().to_numpy())
    hour_axis(ax)
    return ax.pcolormesh(
        hour_edges(kw.index),
        np.arange(kw.shape[1] + 1) - 0.5,
        kw.to_numpy().T,
        cmap=DIVERGING_MAP if signed else SEQUENTIAL_MAP,
        vmin=-peak_kw if signed else 0,
        vmax=peak_kw,
        rasterized=True,  # a path per cell would make the SVG megabytes long
    )
