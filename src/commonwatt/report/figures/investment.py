"""The business case: when the money is back, who gets what, and how much the sizes matter."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from commonwatt.report.figures.bars import Bars, draw_bar_panels
from commonwatt.report.figures.labels import amount, sample_note, shown_players
from commonwatt.report.figures.output import Chart
from commonwatt.report.figures.sheet import Key, Sheet
from commonwatt.report.figures.style import BLUE, GREEN, GREY, MUTED, ORANGE, RED
from commonwatt.report.figures.ticks import number_x_axis, number_y_axis
from commonwatt.report.investment.findings import baseline_text
from commonwatt.report.investment.view import InvestmentView, invests
from commonwatt.report.phrases import is_true
from commonwatt.report.tables import CaseResults

_PLANS = {"alone": Key("Each builds alone", GREY, "--"), "together": Key("Build and share", BLUE, "-")}
_PANELS_ACROSS = 3


def investment_charts(results: CaseResults) -> Iterator[Chart]:
    """None unless the case invests."""
    if invests(results):
        view = InvestmentView(results)
        yield from (_payback_chart(view), _returns_chart(view), _sizes_chart(view))


def _payback_chart(view: InvestmentView) -> Chart:
    sheet = Sheet(
        "When the money is back",
        "The community's running total, without interest. A dip is a replacement, and the last year includes "
        f"the credit for the life left. {baseline_text(view)}",
    )
    # Where nothing is built alone, that line would hide in the axis.
    plans = {name: key for name, key in _PLANS.items() if name == "together" or view.flows(name)["net"].any()}
    sheet.legend(list(plans.values()))
    (ax,) = sheet.panels([f"Running total, {view.currency}"], 2.6)
    numbers = pd.DataFrame({"year": view.flows("together")["year"].to_numpy()})
    for operation, key in plans.items():
        numbers[operation] = view.flows(operation)["cumulative"].to_numpy()
        ax.plot(numbers["year"], numbers[operation], color=key.colour, ls=key.line, zorder=3)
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
    _number_money_axis(ax)
    sheet.caption([ax], "Years after building")
    return Chart("payback", sheet, numbers)


def _returns_chart(view: InvestmentView) -> Chart:
    panels = {
        "capital": ("Paid up front", ORANGE),
        "back_per_year": ("Back each year", GREEN),
        "net_present_value": ("Net present value", BLUE),
    }
    labels = shown_players(view.results)
    players = view.together.loc[list(labels)]
    about = "" if players["exact"].map(is_true).all() else ", which is approximate"
    sheet = Sheet(
        "Who invests what, and what each gets back",
        f"{sample_note(view.results)}Under {view.rule}{about}. The net present value is for {view.horizon} at "
        f"{view.discount_rate}, with any replacements and the credit for the life left.",
    )
    draw_bar_panels(
        sheet,
        list(labels.values()),
        {
            f"{title}, {view.currency}": [Bars("", colour, players[name], list(map(amount, players[name])))]
            for name, (title, colour) in panels.items()
        },
    )
    return Chart("returns", sheet, view.together[list(panels)].reset_index())


def _sizes_chart(view: InvestmentView) -> Chart:
    sheet = Sheet(
        "How much the sizes matter",
        f"The community's net present value in {view.currency}, when one size changes and the others stay. "
        "All panels have the same scale, which need not start at zero.",
    )
    numbers = view.results.table("what_if_sizes")
    unmet = Key("Demand not met", RED, marker="x")
    keys = [Key("Chosen", ORANGE, marker="o"), Key("Other sizes", BLUE, "-", ".")]
    sheet.legend([*keys, unmet] if numbers["cost"].isna().any() else keys)
    low, high = numbers["net_present_value"].min(), numbers["net_present_value"].max()
    room = max(0.1 * (high - low), 0.001 * abs(high), 1.0)
    trials = view.size_trials()
    across = 2 if len(trials) == 4 else min(len(trials), _PANELS_ACROSS)
    for start in range(0, len(trials), across):
        row = trials[start : start + across]
        axes = sheet.panels([f"{plant}, {rows['unit'].iloc[0]}" for plant, rows in row], 1.7, columns=across)
        for ax, (_, rows) in zip(axes, row, strict=True):
            chosen, failed = rows[rows["chosen"].map(is_true)], rows.loc[rows["cost"].isna(), "size"]
            ax.plot(rows["size"], rows["net_present_value"], color=BLUE, marker=".")
            ax.plot(chosen["size"], chosen["net_present_value"], "o", color=ORANGE)
            ax.plot(failed, [low - room / 2] * len(failed), unmet.marker, color=unmet.colour)
            ax.set_ylim(low - room, high + room)
            number_y_axis(ax)
            number_x_axis(ax, sheet.width_of(ax), grid=False)
    return Chart("sizes", sheet, numbers[["site", "device", "size", "unit", "chosen", "net_present_value"]])


def _number_money_axis(ax: Axes) -> None:
    low, high = ax.get_ylim()
    ax.set_ylim(min(low, -1.0), max(high, 1.0))
    number_y_axis(ax)
