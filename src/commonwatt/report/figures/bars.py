"""Horizontal bars, a row for each name, so that long names and long lists stay readable."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.collections import PolyCollection
from numpy.typing import ArrayLike

from commonwatt.report.figures.labels import amount, with_change
from commonwatt.report.figures.lettering import Label
from commonwatt.report.figures.panel import Panel
from commonwatt.report.figures.sheet import Key, RowLabels, Sheet
from commonwatt.report.figures.style import BLUE, GREY, INK, MUTED, SMALL_PT
from commonwatt.report.figures.text import width_in
from commonwatt.report.figures.ticks import number_x_axis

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


def alone_and_together(alone: pd.Series, together: pd.Series, *whiskers: ArrayLike) -> list[Bars]:
    return [
        Bars("Alone", GREY, alone, list(map(amount, alone))),
        Bars("Together", BLUE, together, list(map(with_change, together, alone)), *whiskers),
    ]


def bar_legend(sheet: Sheet, series: Sequence[Bars]) -> None:
    sheet.legend([Key(bars.label, bars.colour) for bars in series])


def draw_bars(sheet: Sheet, labels: Sequence[str], series: Sequence[Bars], caption: str) -> None:
    sheet.caption(draw_bar_panels(sheet, labels, {"": series}), caption)


def draw_bar_panels(sheet: Sheet, labels: Sequence[str], panels: Mapping[str, Sequence[Bars]]) -> list[Panel]:
    """Titled panels side by side, which share their row labels."""
    rows = RowLabels.fit(labels)
    bars_per_row = max(map(len, panels.values()))
    # A short list gets thicker bars, or it would be a sliver under its heading.
    bar_in = _BAR_IN * (1.5 if len(labels) * bars_per_row <= 12 else 1)
    row_in = max(rows.row_in, bars_per_row * bar_in + 0.1)
    axes = sheet.panels(list(panels), row_in * len(labels), left_in=rows.width_in, gap_in=0.25)
    for ax, series in zip(axes, panels.values(), strict=True):
        rows.place(ax, show=ax is axes[0])
        _draw_panel(ax, series, bar_in / row_in, sheet.width_of(ax))
    return axes


def _draw_panel(ax: Panel, series: Sequence[Bars], thickness: float, wide_in: float) -> None:
    least, most = 0.0, 0.0
    for index, bars in enumerate(series):
        values, low, high = np.broadcast_arrays(
            *(np.asarray(a, float) for a in (bars.values, bars.low, bars.high))
        )
        ys = np.arange(len(values)) + (index - (len(series) - 1) / 2) * thickness
        half = thickness * 0.46
        boxes = [
            [(0, y - half), (x, y - half), (x, y + half), (0, y + half)]
            for x, y in zip(np.nan_to_num(values), ys, strict=True)
        ]
        ax.add_collection(PolyCollection(boxes, facecolors=bars.colour, linewidths=0), autolim=False)
        if (wide := high > low).any():
            ax.hlines(ys[wide], low[wide], high[wide], color=INK, linewidth=1.1)
        # A negative bar's text goes to the right of zero, clear of the names.
        ends = np.fmax(np.fmax(values, high), 0)
        for text, end, y in zip(bars.texts, ends, ys, strict=True):
            ax.labels.append(Label(text, (end, y), ax.transData, (3, 0), size_pt=SMALL_PT))
        least, most = min(least, np.fmin(np.fmin(values, low), 0).min()), max(most, ends.max())
    text_in = max(width_in(text, SMALL_PT) for bars in series for text in bars.texts) + 0.08
    span = most - least if most - least > _NOISE else 1.0
    left = least - 0.02 * span if least < -_NOISE else 0.0
    ax.set_xlim(left, left + 1.02 * span / max(1 - text_in / wide_in, 0.1))
    ax.has_left_edge = False
    ax.axvline(0, color=MUTED, linewidth=0.8, clip_on=False)
    number_x_axis(ax, wide_in)
