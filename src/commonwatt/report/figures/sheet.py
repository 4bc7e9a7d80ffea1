"""A figure laid out from top to bottom in inches. Matplotlib's own layout would take longer than drawing."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.transforms import Affine2D

from commonwatt.report.figures.lettering import Label, Line, set_lines
from commonwatt.report.figures.panel import Panel, Scale
from commonwatt.report.figures.style import FONT_PT, GREY, INK, MUTED, SMALL_PT
from commonwatt.report.figures.text import height_in, width_in, wrap
from commonwatt.report.figures.ticks import number_x_axis

WIDTH_IN = 8.0
MARGIN_IN = 0.15
TICKS_IN = 0.55  # room for the numbers beside a vertical axis
_TEXT_WIDTH_IN = WIDTH_IN - 2 * MARGIN_IN
_TITLE_PT = 12.0
_LABEL_ROOM_IN = 2.3
_SWATCH_IN = 0.26


@dataclass(frozen=True)
class Key:
    """A legend entry: a line or marker if either is given, else a filled box."""

    label: str
    colour: str
    line: str = ""
    marker: str = ""
    hatch: str = ""


@dataclass(frozen=True)
class RowLabels:
    """Names down the left of a panel, and the room they need."""

    texts: list[str]
    width_in: float
    row_in: float

    @classmethod
    def fit(cls, labels: Sequence[str]) -> "RowLabels":
        texts = ["\n".join(wrap(part, _LABEL_ROOM_IN) for part in label.split("\n")) for label in labels]
        return cls(texts, max(map(width_in, texts)) + 0.12, max(map(height_in, texts)) + 0.06)

    def place(self, ax: Panel, show: bool = True) -> None:
        """Put row 0 at the top."""
        ax.set_ylim(len(self.texts) - 0.5, -0.5)
        for row, text in enumerate(self.texts if show else ()):
            ax.labels.append(Label(text, (0, row), ax.get_yaxis_transform(), (-5, 0), "right"))


def say_instead(ax: Panel, message: str) -> None:
    """Give the reason for an empty panel in place of its axes."""
    ax.set_axis_off()
    ax.labels.append(Label(message, (0.5, 0.5), ax.transAxes, ha="center", colour=MUTED))


class Sheet:
    """Add legends and rows of panels in reading order; the figure grows downwards to hold them."""

    def __init__(self, title: str, note: str) -> None:
        self.title, self.note = title, note
        self.figure = Figure()
        self._labels: list[Label] = []
        self._flip = Affine2D()  # set by finish(), when the height is known
        self._inches = self._flip + self.figure.dpi_scale_trans
        self._boxes_in: dict[Panel, tuple[float, float, float, float]] = {}
        self._y_in = MARGIN_IN
        self.heading(title, _TITLE_PT)
        text = wrap(note, _TEXT_WIDTH_IN, SMALL_PT, lines=12)
        self._write(text, MARGIN_IN, self._y_in, size_pt=SMALL_PT, colour=MUTED)
        self._y_in += height_in(text, SMALL_PT) + 0.1

    def heading(self, text: str, size_pt: float = FONT_PT) -> None:
        text = wrap(text, _TEXT_WIDTH_IN, size_pt, bold=True)
        self._write(text, MARGIN_IN, self._y_in, size_pt=size_pt, bold=True)
        self._y_in += height_in(text, size_pt) + 0.04

    def legend(self, keys: Sequence[Key]) -> None:
        x_in, line_in = MARGIN_IN, 0.2
        for key in keys:
            label = wrap(key.label, _TEXT_WIDTH_IN - 2 * _SWATCH_IN, SMALL_PT, lines=1)
            needed_in = _SWATCH_IN + 0.06 + width_in(label, SMALL_PT)
            if x_in + needed_in > WIDTH_IN - MARGIN_IN:
                x_in, self._y_in = MARGIN_IN, self._y_in + line_in
            middle_in = self._y_in + 0.07
            self._swatch(key, x_in, middle_in)
            self._write(label, x_in + _SWATCH_IN + 0.06, middle_in, size_pt=SMALL_PT, va="center")
            x_in += needed_in + 0.2
        self._y_in += line_in + 0.08

    def panels(
        self,
        titles: Sequence[str],
        tall_in: float,
        *,
        left_in: float = TICKS_IN,
        gap_in: float = TICKS_IN + 0.2,
        right_in: float = 0.15,
        columns: int = 0,
    ) -> list[Panel]:
        """A row of panels, one per title. Give `columns` to keep a short last row in line."""
        columns = columns or len(titles)
        wide_in = (_TEXT_WIDTH_IN - left_in - right_in - gap_in * (columns - 1)) / columns
        titles = [wrap(title, wide_in, lines=3) for title in titles]
        top_in = self._y_in + (max(map(height_in, titles)) + 0.08 if any(titles) else 0)
        axes = []
        for column, title in enumerate(titles):
            x_in = MARGIN_IN + left_in + column * (wide_in + gap_in)
            self._write(title, x_in, top_in - 0.1, va="baseline")
            axes.append(self._axes(x_in, top_in, wide_in, tall_in))
        self._y_in = top_in + tall_in + 0.32
        return axes

    def caption(self, axes: Sequence[Panel], text: str) -> None:
        """Name the horizontal axis of panels in the last row."""
        for ax in axes:
            x_in, _, wide_in, _ = self._boxes_in[ax]
            text = wrap(text, wide_in, SMALL_PT)
            self._write(
                text, x_in + wide_in / 2, self._y_in - 0.1, size_pt=SMALL_PT, colour=MUTED, ha="center"
            )
        self._y_in += height_in(text, SMALL_PT) if axes else 0

    def skip(self, down_in: float) -> None:
        self._y_in += down_in

    def width_of(self, ax: Panel) -> float:
        return self._boxes_in[ax][2]

    def right_axis(self, ax: Panel) -> Panel:
        """An overlay with the same horizontal limits."""
        twin = self._axes(*self._boxes_in[ax])
        twin.set_xlim(ax.get_xlim())
        twin.x_scale, twin.is_overlay = Scale((), ()), True
        return twin

    def colour_bars(self, maps: dict[Panel, ScalarMappable], caption: str) -> None:
        """A scale under each of the last row's heat maps."""
        bars = []
        for ax, colours in maps.items():
            x_in, _, wide_in, _ = self._boxes_in[ax]
            bar_in = min(wide_in, 3.5)
            bar = self._axes(x_in + (wide_in - bar_in) / 2, self._y_in, bar_in, 0.1)
            low, high = colours.get_clim()
            edges = np.linspace(low, high, 257)
            shades = [(edges[1:] + edges[:-1]) / 2]
            bar.pcolormesh(
                edges, [0, 1], shades, cmap=colours.get_cmap(), vmin=low, vmax=high, rasterized=True
            )
            bar.set_xlim(low, high)
            bar.has_left_edge = False
            number_x_axis(bar, bar_in, grid=False)
            bars.append(bar)
        self._y_in += 0.42 if maps else 0
        self.caption(bars, caption)

    def finish(self) -> Figure:
        total_in = round(self._y_in + 0.05, 1)
        self.figure.set_size_inches(WIDTH_IN, total_in)
        self._flip.clear().scale(1, -1).translate(0, total_in)
        for ax, (x_in, top_in, wide_in, tall_in) in self._boxes_in.items():
            bottom_in = total_in - top_in - tall_in
            ax.set_position((x_in / WIDTH_IN, bottom_in / total_in, wide_in / WIDTH_IN, tall_in / total_in))
        return self.figure

    def lines(self) -> list[Line]:
        """The lettering, which goes on top of the finished figure."""
        labels = [*self._labels, *(label for ax in self._boxes_in for label in ax.all_labels())]
        return list(set_lines(labels, self.figure.dpi))

    def _axes(self, x_in: float, top_in: float, wide_in: float, tall_in: float) -> Panel:
        ax = Panel(self.figure, (0, 0, 1, 1))
        self.figure.add_axes(ax)
        self._boxes_in[ax] = (x_in, top_in, wide_in, tall_in)
        return ax

    def _write(self, text: str, x_in: float, y_in: float, **style: Any) -> None:
        if text:
            self._labels.append(Label(text, (x_in, y_in), self._inches, **{"va": "top", **style}))

    def _swatch(self, key: Key, x_in: float, y_in: float) -> None:
        swatch: Line2D | Rectangle
        if key.line or key.marker:
            xs = [x_in, x_in + _SWATCH_IN / 2, x_in + _SWATCH_IN]
            swatch = Line2D(
                xs, [y_in] * 3, color=key.colour, ls=key.line or "none", marker=key.marker, markevery=[1]
            )
        else:
            swatch = Rectangle((x_in, y_in - 0.06), _SWATCH_IN, 0.12, fc=key.colour, hatch=key.hatch, lw=0.3)
            swatch.set_edgecolor(INK if key.hatch else GREY)
        swatch.set_transform(self._inches)
        self.figure.add_artist(swatch)
