"""All figures of one case."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from commonwatt.report.figures.allocations import allocation_charts
from commonwatt.report.figures.catalogue import CASE_FIGURES
from commonwatt.report.figures.dispatch import dispatch_charts
from commonwatt.report.figures.flows import MeanDay
from commonwatt.report.figures.investment import investment_charts
from commonwatt.report.figures.labels import (
    PANELS_OF_MANY,
    sample_note,
    shown_members,
    shown_parties,
    shown_players,
)
from commonwatt.report.figures.members import cost_chart, emissions_chart, monthly_chart, saving_chart
from commonwatt.report.figures.output import Chart, save_charts
from commonwatt.report.figures.profiles import profile_figure
from commonwatt.report.figures.style import house_style
from commonwatt.report.tables import CaseResults


def write_case_figures(results: CaseResults, out_dir: Path) -> list[Path]:
    """Each figure as PNG and SVG, with its numbers as CSV. Returns the files."""
    case, labels = results.info("case"), shown_players(results) | shown_parties(results)
    devices = [device["name"] for device in case.get("devices", ())]
    labels |= shown_members(results, PANELS_OF_MANY)
    with house_style([case["currency"], *labels.values(), *devices]):
        return save_charts(case_charts(results), out_dir, CASE_FIGURES, bool(case.get("estimated")))


def case_charts(results: CaseResults) -> Iterator[Chart]:
    yield from investment_charts(results)
    yield cost_chart(results)
    yield saving_chart(results)
    yield emissions_chart(results)
    yield from allocation_charts(results)
    if not results.table("monthly").empty:
        yield monthly_chart(results)
    if "mean_day.csv" in results.files:
        day = MeanDay(results)
        yield _demand_chart(results, day)
        yield _sharing_chart(results, day)
        yield from dispatch_charts(results, day)


def _demand_chart(results: CaseResults, day: MeanDay) -> Chart:
    table = day.of([f"{carrier}_demand_kw" for carrier in day.carriers])
    labels = shown_parties(results)
    note = f"{day.note}What each member needs before any load is shifted. {sample_note(results)}"
    demand_kw = {
        carrier: _by_member(table, f"{carrier}_demand_kw", labels) for carrier in day.shown_carriers()
    }
    figure = profile_figure("Demand", note, list(labels.values()), demand_kw, "lines", "No {carrier} demand")
    return Chart("demand", figure, table)


def _sharing_chart(results: CaseResults, day: MeanDay) -> Chart:
    tables = {carrier: _taken_less_given(day, carrier) for carrier in day.carriers}
    labels = shown_parties(results)
    note = day.note and f"{day.note}Taking on one day and giving on another cancel in the mean. "
    note += f"Positive: takes from the community. Negative: gives to it. {sample_note(results)}"
    shared_kw = {carrier: _by_member(tables[carrier], "kw", labels) for carrier in day.shown_carriers()}
    figure = profile_figure(
        "Sharing", note, list(labels.values()), shared_kw, "stack", "No {carrier} is shared"
    )
    return Chart("sharing", figure, pd.concat(tables.values()).sort_index(kind="stable"))


def _taken_less_given(day: MeanDay, carrier: str) -> pd.DataFrame:
    take, give = f"{carrier}_take_kw", f"{carrier}_give_kw"
    table = day.of([take, give])
    return table[["hour", "member"]].assign(carrier=carrier, kw=table[take] - table[give])


def _by_member(day: pd.DataFrame, column: str, labels: dict[str, str]) -> pd.DataFrame:
    return day.pivot(index="hour", columns="member", values=column).reindex(columns=list(labels))
