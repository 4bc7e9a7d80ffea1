"""Horizontal bars, a row for each name, so that long names and long lists stay readable."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.transforms import offset_copy
from numpy.typing import ArrayLike

from commonwatt.report.figures.labels import amount, with_change
from commonwatt.report.figures.layout import (
    LINE_IN,
    TICKS_IN,
    RowNames,
    add_heading,
    new_figure,
    number_axis,
    width_in,
    wrap,
)
from commonwatt.report.figures.style import BLUE, GREY, INK, MUTED, SMALL_PT

_BAR_IN = 0.15
_NOISE = 1e-4


@dataclass(frozen=True)
class Bars:
    """One bar in each row. `texts` are written at their ends; `low` and `high` draw whiskers."""

    label: str
    colour: str
    values: ArrayLike
    texts: Sequence[str]
    low: ArrayLike = np.nan
    high: ArrayLike = np.nan


@dataclass(frozen=True)
class BarPanels:
    """Panels side by side, by title, which share the names of their rows."""

    names: Sequence[str]
    panels: Mapping[str, Sequence[Bars]]
    caption: str = ""


def alone_and_together(alone: pd.Series, together: pd.Series, *whiskers: ArrayLike) -> list[Bars]:
    return [
        Bars("Alone", GREY, alone, list(map(amount, alone))),
        Bars("Together", BLUE, together, list(map(with_change, together, alone)), *whiskers),
    ]


def bar_figure(title: str, note: str, *blocks: BarPanels) -> Figure:
    """One block below the other. The legend lists the bars that have a label."""
    names = [RowNames(block.names) for block in blocks]
    heights_in = [_height_in(block, rows) for block, rows in zip(blocks, names, strict=True)]
    around_in = sum(TICKS_IN + LINE_IN * (any(block.panels) + bool(block.caption)) for block in blocks)
    figure = new_figure(sum(heights_in) + around_in)
    grid = figure.subplots(len(blocks), len(blocks[0].panels), squeeze=False, height_ratios=heights_in)
    wide_in = min(rows.panel_in(grid.shape[1]) for rows in names)
    for axes, block, rows, tall_in in zip(grid, blocks, names, heights_in, strict=True):
        rows.place(axes)
        for ax, (name, series) in zip(axes, block.panels.items(), strict=True):
            ax.set(title=wrap(name, wide_in), xlabel=wrap(block.caption, wide_in, SMALL_PT))
            _draw_panel(ax, series, _bar_in(block) * len(block.names) / tall_in, wide_in)
    colours = {bars.label: bars.colour for series in blocks[0].panels.values() for bars in series}
    keys = [Patch(fc=colour, label=label) for label, colour in colours.items() if label]
    add_heading(figure, title, note, keys)
    return figure


def _bars_per_row(block: BarPanels) -> int:
    return max(map(len, block.panels.values()))


def _bar_in(block: BarPanels) -> float:
    """A short list gets thicker bars, or it would be a sliver under its heading."""
    return _BAR_IN * (1.5 if len(block.names) * _bars_per_row(block) <= 12 else 1)


def _height_in(block: BarPanels, rows: RowNames) -> float:
    return len(block.names) * max(rows.row_in, _bars_per_row(block) * _bar_in(block) + 0.1)


def _draw_panel(ax: Axes, series: Sequence[Bars], thickness: float, wide_in: float) -> None:
    beside = offset_copy(ax.transData, ax.get_figure(root=True), x=3, units="points")
    least, most = 0.0, 0.0
    for index, bars in enumerate(series):
        values, low, high = np.broadcast_arrays(
            *(np.asarray(a, float) for a in (bars.values, bars.low, bars.high))
        )
        ys = np.arange(len(values)) + (index - (len(series) - 1) / 2) * thickness
        ax.barh(ys, np.nan_to_num(values), 0.92 * thickness, color=bars.colour)
        if (wide := high > low).any():
            ax.hlines(ys[wide], low[wide], high[wide], color=INK, linewidth=1.1)
        # A negative bar's text goes to the right of zero, clear of the names.
        ends = np.fmax(np.fmax(values, high), 0)
        for text, end, y in zip(bars.texts, ends, ys, strict=True):
            ax.text(end, y, text, transform=beside, va="center", size=SMALL_PT, in_layout=False)
        least, most = min(least, np.fmin(np.fmin(values, low), 0).min()), max(most, ends.max())
    text_in = width_in(max((text for bars in series for text in bars.texts), key=len), SMALL_PT) + 0.08
    span = most - least if most - least > _NOISE else 1.0
    left = least - 0.02 * span if least < -_NOISE else 0.0
    ax.set_xlim(left, left + 1.02 * span / max(1 - text_in / wide_in, 0.1))
    ax.axvline(0, color=MUTED, linewidth=0.8, clip_on=False)
    ax.grid(axis="x")
    number_axis(ax.xaxis, wide_in)
