"""All figures of one case."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from commonwatt.report.figures.allocations import allocation_charts
from commonwatt.report.figures.catalogue import CASE_FIGURES
from commonwatt.report.figures.days import CARRIERS, day_note, mean_day, shared_day, shown_carriers
from commonwatt.report.figures.dispatch import dispatch_charts
from commonwatt.report.figures.investment import investment_charts
from commonwatt.report.figures.labels import sample_note, shown_parties, shown_players
from commonwatt.report.figures.members import cost_chart, emissions_chart, saving_chart
from commonwatt.report.figures.monthly import monthly_chart
from commonwatt.report.figures.output import Chart, save_charts
from commonwatt.report.figures.profiles import draw_profiles
from commonwatt.report.figures.sheet import Sheet
from commonwatt.report.figures.style import house_style
from commonwatt.report.tables import CaseResults


def write_case_figures(results: CaseResults, out_dir: Path) -> list[Path]:
    """Each figure as PNG and SVG, with its numbers as CSV. Returns the files."""
    with house_style(
        [results.info("case")["currency"], *(shown_players(results) | shown_parties(results)).values()]
    ):
        return save_charts(case_charts(results), out_dir, CASE_FIGURES)


def case_charts(results: CaseResults) -> Iterator[Chart]:
    yield from investment_charts(results)
    yield cost_chart(results)
    yield saving_chart(results)
    yield emissions_chart(results)
    yield from allocation_charts(results)
    if not results.table("monthly").empty:
        yield monthly_chart(results)
    if "mean_day.csv" in results.files:
        yield _demand_chart(results)
        yield _sharing_chart(results)
        yield from dispatch_charts(results)


def _demand_chart(results: CaseResults) -> Chart:
    columns = [f"{carrier}_demand_kw" for carrier in CARRIERS]
    day = mean_day(results, columns)
    labels = shown_parties(results)
    sheet = Sheet(
        "Demand",
        day_note(results) + "What each member needs before any load is shifted. " + sample_note(results),
    )
    demand_kw = {
        carrier: _by_member(day, f"{carrier}_demand_kw", labels) for carrier in shown_carriers(results)
    }
    draw_profiles(sheet, list(labels.values()), demand_kw, "lines", "No {carrier} demand")
    return Chart("demand", sheet, day)


def _sharing_chart(results: CaseResults) -> Chart:
    day = shared_day(results)
    labels = shown_parties(results)
    note = day_note(results)
    if note:
        note += "Taking on one day and giving on another cancel in the mean. "
    sheet = Sheet(
        "Sharing", note + "Positive: takes from the community. Negative: gives to it. " + sample_note(results)
    )
    shared_kw = {
        carrier: _by_member(day[day["carrier"] == carrier], "kw", labels)
        for carrier in shown_carriers(results)
    }
    draw_profiles(sheet, list(labels.values()), shared_kw, "stack", "No {carrier} is shared")
    return Chart("sharing", sheet, day)


def _by_member(day: pd.DataFrame, column: str, labels: dict[str, str]) -> pd.DataFrame:
    return day.pivot(index="hour", columns="member", values=column).reindex(columns=list(labels))
