"""Each member's sources and uses of each carrier, with the charge of its stores."""

from collections.abc import Iterator, Sequence

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke

from commonwatt.report.figures.flows import NOISE_KW, Flow, MeanDay
from commonwatt.report.figures.labels import PANELS_OF_MANY, sample_note, shown_parties
from commonwatt.report.figures.layout import (
    INNER_IN,
    LINE_IN,
    TICKS_IN,
    add_heading,
    new_figure,
    number_axis,
    say_instead,
    wrap,
)
from commonwatt.report.figures.output import Chart, pages
from commonwatt.report.figures.profiles import HOUR_CAPTION, draw_stack, hour_edges, power_title
from commonwatt.report.figures.style import GREY, INK
from commonwatt.report.tables import CaseResults

_MEMBERS_PER_PAGE = 4


def dispatch_charts(results: CaseResults, day: MeanDay) -> Iterator[Chart]:
    labels, carriers = shown_parties(results, PANELS_OF_MANY), day.shown_carriers()
    table = day.of([flow.column for flow in day.flows])
    note = f"{day.note}Sources are above zero and uses below. Each panel has its own scale. "
    for name, page, members in pages("dispatch", list(labels), _MEMBERS_PER_PAGE):
        shown = table[table["member"].isin(members)]
        flows = [flow for flow in day.layers() if shown[flow.column].max() >= NOISE_KW]
        figure = new_figure((1.8 + TICKS_IN + LINE_IN) * len(members) + LINE_IN)
        grid = figure.subplots(len(members), len(carriers), squeeze=False)
        for axes, member in zip(grid, members, strict=True):
            axes[0].set_title(wrap(labels[member], INNER_IN - 1, bold=True), weight="bold")
            own = shown[shown["member"] == member].set_index("hour")
            for ax, carrier in zip(axes, carriers, strict=True):
                _draw_balance(ax, own, carrier, [flow for flow in flows if flow.carrier == carrier])
        for ax in grid[-1]:
            ax.set_xlabel(HOUR_CAPTION)
        keys = [_key(flow) for flow in {flow.title: flow for flow in flows}.values()]
        add_heading(
            figure,
            f"Each member's dispatch in the community{page}",
            note + sample_note(results, PANELS_OF_MANY),
            keys,
        )
        yield Chart(name, figure, shown)


def _key(flow: Flow) -> Artist:
    if flow.role == "stored":
        return Line2D([], [], color=flow.colour, label=flow.title)
    return Patch(fc=flow.colour, ec=INK if flow.hatch else GREY, lw=0.3, hatch=flow.hatch, label=flow.title)


def _draw_balance(ax: Axes, day: pd.DataFrame, carrier: str, flows: Sequence[Flow]) -> None:
    flows = [flow for flow in flows if day[flow.column].max() >= NOISE_KW]
    layers = [flow for flow in flows if flow.role != "stored"]
    if not layers:
        say_instead(ax, f"No {carrier}")
        return
    kw = day[[flow.column for flow in layers]] * [1 if flow.role == "source" else -1 for flow in layers]
    draw_stack(ax, kw, [flow.colour for flow in layers], [flow.hatch for flow in layers])
    ax.set_ylabel(power_title(carrier))
    if stores := [flow for flow in flows if flow.role == "stored"]:
        _draw_charge(ax.twinx(), day[[flow.column for flow in stores]].sum(axis=1), stores[0].colour)


def _draw_charge(ax: Axes, charge_kwh: pd.Series, colour: str) -> None:
    # The charge is that at the end of a step, and a day starts with the charge it ends with.
    points = hour_edges(charge_kwh.index), [charge_kwh.iloc[-1], *charge_kwh]
    ax.plot(*points, color=colour, lw=1.3, path_effects=[withStroke(linewidth=2.8, foreground="white")])
    top_kwh = 1.06 * charge_kwh.max()
    ax.set_ylim(-top_kwh, top_kwh)
    number_axis(ax.yaxis)
    ax.set_yticks([tick for tick in ax.get_yticks() if 0 <= tick <= top_kwh])
    ax.spines.right.set(visible=True, bounds=(0, top_kwh))
