"""Axes that draw their own scales. Matplotlib's ticks, five objects each, took half the time of a figure."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import XAxis, YAxis
from matplotlib.backend_bases import RendererBase
from matplotlib.path import Path
from matplotlib.transforms import Transform
from numpy.typing import ArrayLike

from commonwatt.report.figures.lettering import Label
from commonwatt.report.figures.style import GREY, MUTED, PALE, SMALL_PT

_PAD_PT = 3.5


@dataclass(frozen=True)
class Scale:
    ticks: Sequence[float]
    labels: Sequence[str]
    has_grid: bool = False


class _Tickless:
    """New axes call these, which would make their first ticks."""

    def set_clip_path(self, *args: Any, **settings: Any) -> None: ...

    def set_tick_params(self, *args: Any, **settings: Any) -> None: ...


class _XAxis(_Tickless, XAxis):
    pass


class _YAxis(_Tickless, YAxis):
    pass


class Panel(Axes):
    """Plot on it as usual, but set `x_scale` and `y_scale` in place of ticks, and `labels` in place of texts."""

    def __init__(self, *args: Any, **settings: Any) -> None:
        super().__init__(*args, **settings)
        self.x_scale: Scale | None = None  # None: the locator's ticks
        self.y_scale = Scale((), ())
        self.has_left_edge = True
        self.is_overlay = False  # it lies on another panel, with its scale on the right
        self.labels: list[Label] = []

    def _init_axis(self) -> None:
        """Matplotlib's hook for other kinds of axis."""
        self.xaxis, self.yaxis = _XAxis(self, clear=False), _YAxis(self, clear=False)

    def all_labels(self) -> Iterator[Label]:
        yield from self.labels
        if not self.axison:
            return
        across, upward = self.get_xaxis_transform(), self.get_yaxis_transform()
        x_scale = self._x_scale()
        for x, text in zip(x_scale.ticks, x_scale.labels, strict=True):
            yield Label(text, (x, 0), across, (0, -_PAD_PT), "center", "top", SMALL_PT, MUTED)
        for y, text in zip(self.y_scale.ticks, self.y_scale.labels, strict=True):
            if self.is_overlay:
                yield Label(text, (1, y), upward, (_PAD_PT, 0), "left", "center", SMALL_PT, MUTED)
            else:
                yield Label(text, (0, y), upward, (-_PAD_PT, 0), "right", "center", SMALL_PT, MUTED)

    def draw(self, renderer: RendererBase) -> None:
        if self.axison and (x_scale := self._x_scale()).has_grid:
            _rule(renderer, [[(x, 0), (x, 1)] for x in x_scale.ticks], self.get_xaxis_transform(), PALE, 0.5)
        if self.axison and self.y_scale.has_grid:
            _rule(
                renderer,
                [[(0, y), (1, y)] for y in self.y_scale.ticks],
                self.get_yaxis_transform(),
                PALE,
                0.5,
            )
        if self.is_overlay:
            _rule(renderer, [[(1, 0), (1, self.get_ylim()[1])]], self.get_yaxis_transform(), GREY, 0.6)
        artists = [*self.patches, *self.collections, *self.lines, *self.texts]
        for artist in sorted(artists, key=lambda artist: artist.get_zorder()):
            artist.draw(renderer)
        if self.axison and not self.is_overlay:
            edges = [[(0, 0), (1, 0)], [(0, 0), (0, 1)]][: 1 + self.has_left_edge]
            _rule(renderer, edges, self.transAxes, GREY, 0.6)

    def _x_scale(self) -> Scale:
        if self.x_scale is not None:
            return self.x_scale
        low, high = self.get_xlim()
        ticks = [x for x in self.xaxis.get_major_locator().tick_values(low, high) if low <= x <= high]
        return Scale(ticks, [f"{x:g}" for x in ticks])


def _rule(
    renderer: RendererBase, lines: ArrayLike, transform: Transform, colour: str, width_pt: float
) -> None:
    ends = np.reshape(lines, (-1, 2))
    pen = renderer.new_gc()
    pen.set_foreground(colour)
    pen.set_linewidth(width_pt)
    renderer.draw_path(pen, Path(ends, [Path.MOVETO, Path.LINETO] * (len(ends) // 2)), transform)
