"""The rules side by side: a panel for each player, with that player's range in the core."""

from collections.abc import Iterator
from math import ceil
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from commonwatt.report.figures.labels import PANELS_OF_MANY, period, sample_note, shown_players
from commonwatt.report.figures.layout import (
    TICKS_IN,
    RowNames,
    add_heading,
    height_in,
    new_figure,
    number_axis,
    wrap,
)
from commonwatt.report.figures.output import Chart, pages
from commonwatt.report.figures.style import BLUE, GREY, INK, MUTED, RED
from commonwatt.report.phrases import rule_title, say
from commonwatt.report.rules import agreed_rule, game_basis
from commonwatt.report.tables import CaseResults

_COLUMNS = 4
_PLAYERS_PER_PAGE = 20
_CORE_COLOUR = "#C6E3F5"
_VERDICTS: dict[str, dict[str, Any]] = {
    "true": {"label": "Stable rule", "color": BLUE, "marker": "o"},
    "false": {"label": "Unstable rule: some group would leave", "color": RED, "marker": "X"},
    "unknown": {"label": "Stability not proven", "color": MUTED, "marker": "d"},
}


def allocation_charts(results: CaseResults) -> Iterator[Chart]:
    labels = shown_players(results, PANELS_OF_MANY)
    core = results.table("core").rename(columns={"exact": "range_exact"})
    table = (
        results.table("allocations")[["method", "player", "gain", "gain_low", "gain_high", "exact"]]
        .merge(results.table("fairness")[["method", "in_core"]], on="method")
        .merge(core[["player", "gain_min", "gain_max", "range_exact"]], on="player", how="left")
    )
    exact = table.groupby("method", sort=False)["exact"].all()
    rules = RowNames([rule_title(method) + ("" if exact[method] else " (approx.)") for method in exact.index])
    where = "least core" if results.info("game")["core"] == "empty" else "core"
    band = f"Range in the {where}" if table["range_exact"].all() else f"Limits of the range in the {where}"
    keys = [
        Line2D([], [], ls="", **look)
        for verdict, look in _VERDICTS.items()
        if verdict in set(table["in_core"])
    ]
    columns = min(_COLUMNS, len(labels))
    # One row of panels shares a scale. In a longer list the operator's gain would dwarf the members'.
    common_scale = len(core) <= _COLUMNS
    wide_in = rules.panel_in(columns)
    for name, page, players in pages("allocations", list(labels), _PLAYERS_PER_PAGE):
        titles = [wrap(labels[player], wide_in, lines=3) for player in players]
        rows = ceil(len(players) / columns)
        figure = new_figure(rows * (rules.row_in * len(exact) + TICKS_IN + max(map(height_in, titles))))
        axes = [
            figure.add_subplot(rows, columns, place + 1, title=title) for place, title in enumerate(titles)
        ]
        for start in range(0, len(axes), columns):
            rules.place(axes[start : start + columns])
        for ax, player in zip(axes, players, strict=True):
            gains = table[table["player"] == player].set_index("method").loc[exact.index]
            _draw_player(ax, gains, table if common_scale else gains)
            number_axis(ax.xaxis, wide_in)
        title, note = f"Each player's gain under each rule{page}", _note(results, table, common_scale)
        add_heading(figure, title, note, [*keys, Patch(fc=_CORE_COLOUR, label=band)])
        yield Chart(name, figure, table[table["player"].isin(players)])


def _note(results: CaseResults, table: pd.DataFrame, common_scale: bool) -> str:
    note = f"Gain over acting alone, in {results.info('case')['currency']} for {period(results)}. "
    note += f"For comparison only: the community settles by {say(f'rule_name.{agreed_rule(results)}')}. "
    if basis := game_basis(results):
        note += f"{say(f'basis.{basis}_figure')} "
    if not common_scale:
        note += "Each panel has its own scale. "
    if results.info("game")["surplus"] <= 0:
        note += "Sharing saves nothing, so there is no gain to divide. "
    elif results.info("game")["core"] == "empty":
        note += "The core is empty: no rule is stable. "
    else:
        note += "A stable rule keeps every gain within its range, but that alone does not make it stable. "
    if not table["exact"].all():
        note += "Approximate rules: whiskers are proven limits, or the 95% interval of Shapley values. "
    if not table["range_exact"].all():
        note += "The ranges are approximate: each true range lies within the band. "
    return note + sample_note(results, PANELS_OF_MANY)


def _draw_player(ax: Axes, gains: pd.DataFrame, scale: pd.DataFrame) -> None:
    rows = np.arange(len(gains))
    if np.isfinite(limits := gains[["gain_min", "gain_max"]].to_numpy(float)[0]).all():
        # The edge keeps a range of no width visible.
        ax.axvspan(*limits, color=_CORE_COLOUR, linewidth=1.5, zorder=0)
    ax.hlines(rows, 0, 1, transform=ax.get_yaxis_transform(), color=MUTED, linewidth=0.3, alpha=0.4)
    if (wide := (gains["gain_high"] > gains["gain_low"]).to_numpy()).any():
        ax.hlines(rows[wide], gains["gain_low"][wide], gains["gain_high"][wide], color=INK, lw=1.1, zorder=3)
    for verdict, look in _VERDICTS.items():
        if (chosen := (gains["in_core"] == verdict).to_numpy()).any():
            ax.plot(gains["gain"][chosen], rows[chosen], ls="", markeredgewidth=0.3, **look)
    values = scale[["gain", "gain_low", "gain_high", "gain_min", "gain_max"]].to_numpy(float)
    least, most = min(np.nanmin(values), 0), max(np.nanmax(values), 0)
    margin = 0.07 * (most - least) if most - least > 1e-4 else 1.0
    ax.set_xlim(least - margin, most + margin)
    ax.axvline(0, color=GREY, linewidth=0.6, zorder=1.5)
