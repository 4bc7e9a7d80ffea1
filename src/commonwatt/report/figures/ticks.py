"""Numbered axes whose labels are short and never touch."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from commonwatt.report.figures.panel import Panel, Scale
from commonwatt.report.figures.style import SMALL_PT
from commonwatt.report.figures.text import width_in

_UNITS = ((1e9, 1e9, "bn"), (1e6, 1e6, "M"), (1e4, 1e3, "k"), (0, 1, ""))  # from, unit, suffix
_LEAST_GAP_IN = 0.1


def number_y_axis(ax: Axes, grid: bool = True, from_zero: bool = False) -> None:
    """Call once the limits are set."""
    assert isinstance(ax, Panel)
    ticks = _ticks(ax.get_ylim(), 7)
    ticks = ticks[ticks >= 0] if from_zero else ticks
    ax.y_scale = Scale(list(ticks), _labels(ticks), grid)


def number_x_axis(ax: Panel, wide_in: float, grid: bool = True) -> None:
    """Call once the limits are set. Takes as many ticks as have room."""
    left, right = ax.get_xlim()
    for intervals in range(7, 0, -1):
        ticks = _ticks((left, right), intervals)
        needed_in = max(width_in(label, SMALL_PT) for label in _labels(ticks)) + _LEAST_GAP_IN
        if (np.diff(ticks) / (right - left) * wide_in >= needed_in).all():
            break
    ax.x_scale = Scale(list(ticks), _labels(ticks), grid)


def _ticks(limits: tuple[float, float], intervals: int) -> np.ndarray:
    low, high = limits
    ticks = np.asarray(MaxNLocator(intervals, steps=[1, 2, 5, 10], min_n_ticks=1).tick_values(low, high))
    slack = 1e-9 * (high - low)
    ticks[abs(ticks) < slack] = 0
    return ticks[(low - slack <= ticks) & (ticks <= high + slack)]


def _labels(ticks: np.ndarray) -> list[str]:
    """One unit for the whole axis: 2,500 or 25k or 2.5M."""
    unit, suffix = next((unit, suffix) for start, unit, suffix in _UNITS if abs(ticks).max() >= start)
    return [f"{tick / unit:,.8g}{suffix}".replace("-", "−") if tick else "0" for tick in ticks]
