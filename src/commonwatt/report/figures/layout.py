"""What all figures have in common: their width, their heading, numbered axes, and names that fit."""

import math
import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.textpath import text_to_path
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Affine2D

from commonwatt.report.figures.labels import amount
from commonwatt.report.figures.style import FONT_PT, INK, MUTED, SMALL_PT, ink_on

_WIDTH_IN = 8.0
_MARGIN_IN = 0.15
INNER_IN = _WIDTH_IN - 2 * _MARGIN_IN
TICKS_IN = 0.35  # what the numbers below a panel, and the gap to the next, add to its height
LINE_IN = 0.2  # the same for a line of its title or caption
COLOUR_BAR_IN = 0.6
_TITLE_PT = 12.0
_NAMES_IN = 2.3
_SWATCH_IN = 0.5  # of a legend's entry, with the gaps on both sides
_UNITS = ((1e9, 1e9, "bn"), (1e6, 1e6, "M"), (1e4, 1e3, "k"), (0, 1, ""))  # from, unit, suffix


def new_figure(tall_in: float) -> Figure:
    """`tall_in` is for the panels and their labels. `add_heading` makes its own room."""
    figure = Figure(figsize=(_WIDTH_IN, tall_in), layout="constrained")
    FigureCanvasAgg(figure)  # so that the layout and the PNG file measure each text only once
    return figure


def add_heading(figure: Figure, title: str, note: str, keys: Sequence[Artist] = ()) -> None:
    """Put a title, a note and a legend of the labelled `keys` above the panels. The figure grows to hold them."""
    from_corner = Affine2D()  # in inches, from the top left; set once the height is known
    inches = from_corner + figure.dpi_scale_trans
    title = wrap(title, INNER_IN, _TITLE_PT, bold=True)
    figure.suptitle(
        title, x=_MARGIN_IN, y=-_MARGIN_IN, transform=inches, ha="left", size=_TITLE_PT, weight="bold"
    )
    head_in = _MARGIN_IN + height_in(title, _TITLE_PT) + 0.04
    note = wrap(note, INNER_IN, SMALL_PT, lines=12)
    figure.text(_MARGIN_IN, -head_in, note, transform=inches, va="top", size=SMALL_PT, color=MUTED)
    head_in += height_in(note, SMALL_PT) + 0.08
    if keys:
        labels = [wrap(str(key.get_label()), INNER_IN - _SWATCH_IN, SMALL_PT, lines=1) for key in keys]
        legend = figure.legend(
            keys,
            labels,
            ncols=_legend_columns(labels),
            loc="upper left",
            bbox_to_anchor=(_MARGIN_IN, -head_in),
            bbox_transform=inches,
        )
        head_in += legend.get_window_extent().height / figure.dpi + 0.1
    panels_in, edge_in = figure.get_figheight(), _MARGIN_IN / 2  # the layout's padding is the other half
    figure.set_figheight(total_in := round(edge_in + panels_in + head_in, 2))
    from_corner.translate(0, total_in)
    panels = edge_in / _WIDTH_IN, edge_in / total_in, 1 - 2 * edge_in / _WIDTH_IN, panels_in / total_in
    figure.set_layout_engine(ConstrainedLayoutEngine(rect=panels))


def add_mark(figure: Figure, text: str) -> None:
    """In the margin above the title."""
    x, y = 1 - _MARGIN_IN / _WIDTH_IN, 1 - 0.03 / figure.get_figheight()
    figure.text(x, y, text, ha="right", va="top", size=SMALL_PT, color=MUTED, style="italic")


def _legend_columns(labels: Sequence[str]) -> int:
    """As many as have room. Matplotlib fills one column after the other."""
    widths_in = np.array([width_in(label, SMALL_PT) + _SWATCH_IN for label in labels])
    counts = (math.ceil(len(labels) / rows) for rows in range(1, len(labels) + 1))
    return next((count for count in counts if sum(map(max, np.array_split(widths_in, count))) <= INNER_IN), 1)


def number_axis(axis: Axis, long_in: float = math.inf) -> None:
    """Round numbers in one unit: 2,500 or 25k or 2.5M. Give a short horizontal axis' length, or they touch."""

    def label(tick: float, _position: float) -> str:
        reach = np.abs(axis.get_view_interval()).max()
        unit, suffix = next((unit, suffix) for start, unit, suffix in _UNITS if reach >= start)
        return f"{tick / unit:,.8g}{suffix}".replace("-", "−") if abs(tick) > 1e-9 * reach else "0"

    axis.set_major_locator(MaxNLocator(int(min(long_in / 0.4, 7)), steps=[1, 2, 5, 10], min_n_ticks=1))
    axis.set_major_formatter(label)


def add_colour_bar(ax: Axes, colours: ScalarMappable, caption: str, panel_in: tuple[float, float]) -> None:
    """Below a panel of about this width and height."""
    wide_in, tall_in = panel_in
    long_in = min(wide_in, 3.5)
    bar = ax.figure.colorbar(
        colours,
        ax=ax,
        location="bottom",
        label=caption,
        shrink=long_in / wide_in,
        aspect=long_in / 0.1,
        fraction=0.15 / tall_in,
        pad=0.06 / tall_in,
    )
    bar.outline.set_visible(False)
    number_axis(bar.ax.xaxis, long_in)


def write_in_cells(
    ax: Axes, colours: ScalarMappable, centres: np.ndarray, values: np.ndarray, cell_in: float
) -> None:
    """The values of a heat map, if all have room."""
    if width_in(max(map(amount, values), key=len), SMALL_PT) < cell_in - 0.04:
        for (x, y), value in zip(centres[~np.isnan(values)], values[~np.isnan(values)], strict=True):
            ink = ink_on(colours.to_rgba(value))
            ax.text(x, y, amount(value), ha="center", va="center", size=SMALL_PT, c=ink, in_layout=False)


def say_instead(ax: Axes, message: str) -> None:
    """Give the reason for an empty panel in place of its axes."""
    ax.set_axis_off()
    ax.text(0.5, 0.5, message, transform=ax.transAxes, ha="center", va="center", color=MUTED)


class RowNames:
    """Names down the left of a row of panels, and the room that they need and leave."""

    def __init__(self, names: Sequence[str]) -> None:
        self.texts = ["\n".join(wrap(part, _NAMES_IN) for part in name.split("\n")) for name in names]
        self.row_in = max(map(height_in, self.texts)) + 0.06
        self._left_in = INNER_IN - max(map(width_in, self.texts)) - 0.1

    def panel_in(self, panels: int) -> float:
        """About how wide the layout will make each."""
        return self._left_in / panels - 0.25

    def place(self, axes: Sequence[Axes]) -> None:
        """With row 0 at the top."""
        for ax in axes:
            ax.set(ylim=(len(self.texts) - 0.5, -0.5), yticks=[])
            ax.spines.left.set_visible(False)
        axes[0].tick_params(axis="y", labelsize=FONT_PT, labelcolor=INK, pad=5)
        axes[0].set_yticks(range(len(self.texts)), self.texts)


def width_in(text: str, size_pt: float = FONT_PT, bold: bool = False) -> float:
    font = FontProperties(size=size_pt, weight="bold" if bold else "normal")
    sizes_pt = (text_to_path.get_text_width_height_descent(line, font, False) for line in text.split("\n"))
    return max(width_pt for width_pt, _, _ in sizes_pt) / 72


def height_in(text: str, size_pt: float = FONT_PT) -> float:
    return (text.count("\n") + 1) * size_pt * 1.3 / 72


def wrap(text: str, room_in: float, size_pt: float = FONT_PT, lines: int = 2, bold: bool = False) -> str:
    """Fit `text` into `lines` lines. One too long keeps its start and its end, where names tend to differ."""
    wrapped = text = " ".join("".join(c if c.isprintable() else " " for c in text).split())
    letters = len(text)
    while (needed_in := width_in(wrapped, size_pt, bold)) > room_in and letters > 1:
        letters = max(int(letters * room_in / needed_in), 1)
        wrapped = _wrapped(text, letters, lines)
    return wrapped


def _wrapped(text: str, letters: int, lines: int) -> str:
    parts = textwrap.wrap(text, letters, drop_whitespace=False)
    rest = "".join(parts[lines - 1 :]).strip()
    if len(rest) > letters:
        half = (letters - 1) // 2
        rest = f"{rest[:half].rstrip()}…{rest[len(rest) - half :].lstrip()}"
    return "\n".join(part.strip() for part in (*parts[: lines - 1], rest) if part.strip())
