"""The business case: when the money is back, who gets what, and how much the sizes matter."""

from collections.abc import Iterator
from math import ceil

import pandas as pd
from matplotlib.ticker import MaxNLocator

from commonwatt.report.figures.bars import BarPanels, Bars, bar_figure
from commonwatt.report.figures.labels import amount, sample_note, shown_players
from commonwatt.report.figures.layout import (
    INNER_IN,
    LINE_IN,
    TICKS_IN,
    add_heading,
    height_in,
    new_figure,
    number_axis,
    wrap,
)
from commonwatt.report.figures.output import Chart
from commonwatt.report.figures.style import BLUE, GREEN, GREY, MUTED, ORANGE, RED
from commonwatt.report.investment.findings import baseline_text, chosen_text, trials_text
from commonwatt.report.investment.view import InvestmentView, invests
from commonwatt.report.phrases import is_true
from commonwatt.report.tables import CaseResults

_PLANS = {"alone": ("Each builds alone", GREY, "--"), "together": ("Build and share", BLUE, "-")}
_PANELS_ACROSS = 3


def investment_charts(results: CaseResults) -> Iterator[Chart]:
    """None unless the case invests."""
    if invests(results):
        view = InvestmentView(results)
        yield from (_payback_chart(view), _returns_chart(view), _sizes_chart(view))


def _payback_chart(view: InvestmentView) -> Chart:
    note = (
        "The community's running total after any loan, not discounted. A dip is a replacement, and the last "
        f"year includes the credit for the life left. {baseline_text(view)}"
    )
    figure = new_figure(2.6 + TICKS_IN + 2 * LINE_IN)
    ax = figure.add_subplot(
        title=wrap(f"Running total, {view.currency}", INNER_IN - 1), xlabel="Years after building"
    )
    numbers = pd.DataFrame({"year": view.flows("together")["year"].to_numpy()})
    keys = []
    for plan, (label, colour, dashes) in _PLANS.items():
        # Where nothing is built alone, that line would hide in the axis.
        if plan == "together" or view.flows(plan)["net"].any():
            numbers[plan] = view.flows(plan)["cumulative"].to_numpy()
            keys += ax.plot(numbers["year"], numbers[plan], color=colour, ls=dashes, zorder=3, label=label)
    if pd.notna(payback := view.community.at["together", "payback_years"]):
        is_late = payback > 0.7 * numbers["year"].max()
        ax.plot(payback, 0, "o", color=BLUE, zorder=4)
        ax.annotate(
            f"Back after {payback:.1f} years",
            (payback, 0),
            (-6, 6) if is_late else (6, -6),
            textcoords="offset points",
            ha="right" if is_late else "left",
            va="bottom" if is_late else "top",
        )
    ax.axhline(0, color=MUTED, linewidth=0.8)
    ax.set_xlim(0, numbers["year"].max())
    ax.xaxis.set_major_locator(MaxNLocator(10, integer=True, steps=[1, 2, 5, 10]))
    low, high = ax.get_ylim()
    ax.set_ylim(min(low, -1.0), max(high, 1.0))
    ax.grid(axis="y")
    number_axis(ax.yaxis)
    add_heading(figure, "When the money is back", note, keys)
    return Chart("payback", figure, numbers)


def _returns_chart(view: InvestmentView) -> Chart:
    panels = {
        "capital": ("Price" if view.is_financed else "Paid up front", ORANGE),
        "back_per_year": ("Back each year", GREEN),
        "net_present_value": ("Net present value", BLUE),
    }
    labels = shown_players(view.results)
    players = view.together.loc[list(labels)]
    about = "" if players["exact"].map(is_true).all() else ", which is approximate"
    note = (
        f"{sample_note(view.results)}Under {view.rule}{about}. The net present value is for {view.horizon} at "
        f"{view.discount_rate}, with any replacements and the credit for the life left."
    )
    bars = BarPanels(
        list(labels.values()),
        {
            f"{title}, {view.currency}": [Bars("", colour, players[name], list(map(amount, players[name])))]
            for name, (title, colour) in panels.items()
        },
    )
    figure = bar_figure("Who invests what, and what each gets back", note, bars)
    return Chart("returns", figure, view.together[list(panels)].reset_index())


def _sizes_chart(view: InvestmentView) -> Chart:
    note = (
        f"The community's net present value in {view.currency}, when one size changes and the others stay. "
        f"All panels have the same scale, which need not start at zero. {trials_text(view)}"
    )
    numbers = view.results.table("what_if_sizes")
    low, high = numbers["net_present_value"].min(), numbers["net_present_value"].max()
    room = max(0.1 * (high - low), 0.001 * abs(high), 1.0)
    trials = view.size_trials()
    across = 2 if len(trials) == 4 else min(len(trials), _PANELS_ACROSS)
    down, wide_in = ceil(len(trials) / across), INNER_IN / across - 0.7
    titles = [wrap(f"{plant}, {rows['unit'].iloc[0]}", wide_in, lines=3) for plant, rows in trials]
    figure = new_figure(down * (1.7 + TICKS_IN + max(map(height_in, titles))))
    keys = []
    for place, (title, (_, rows)) in enumerate(zip(titles, trials, strict=True), 1):
        ax = figure.add_subplot(down, across, place, title=title, ylim=(low - room, high + room))
        chosen, failed = rows[rows["chosen"].map(is_true)], rows.loc[rows["cost"].isna(), "size"]
        keys = ax.plot(
            chosen["size"], chosen["net_present_value"], "o", c=ORANGE, zorder=3, label=chosen_text(view)
        )
        keys += ax.plot(rows["size"], rows["net_present_value"], ".-", c=BLUE, label="Other sizes")
        if numbers["cost"].isna().any():
            keys += ax.plot(failed, [low - room / 2] * len(failed), "x", c=RED, label="Demand not met")
        ax.grid(axis="y")
        number_axis(ax.yaxis)
        number_axis(ax.xaxis, wide_in)
    add_heading(figure, "How much the sizes matter", note, keys)
    return Chart("sizes", figure, numbers[["site", "device", "size", "unit", "chosen", "net_present_value"]])
