"""The community month by month."""

from commonwatt.report.figures.bars import Bars, alone_and_together, bar_legend, draw_bar_panels
from commonwatt.report.figures.labels import amount
from commonwatt.report.figures.output import Chart
from commonwatt.report.figures.sheet import Sheet
from commonwatt.report.figures.style import BLUE
from commonwatt.report.tables import CaseResults

_TOTALS = ("standalone_cost", "outside_cost", "standalone_emissions_t", "emissions_t", "taken_kwh")


def monthly_chart(results: CaseResults) -> Chart:
    totals = {"days": "max", **dict.fromkeys(_TOTALS, "sum")}
    months = results.table("monthly").groupby("month", as_index=False).agg(totals)
    months = months.rename(columns={"outside_cost": "cost", "taken_kwh": "shared_kwh"})
    costs = alone_and_together(months["standalone_cost"], months["cost"])
    shared = Bars("", BLUE, months["shared_kwh"], list(map(amount, months["shared_kwh"])))
    sheet = Sheet("The community by month", "Totals of all members over the days of each month in the case.")
    bar_legend(sheet, costs)
    draw_bar_panels(
        sheet,
        [f"{month} ({days:g} d)" for month, days in zip(months["month"], months["days"], strict=True)],
        {
            f"Cost, {results.info('case')['currency']}": costs,
            "Emissions, t CO₂": alone_and_together(months["standalone_emissions_t"], months["emissions_t"]),
            "Energy shared, kWh": [shared],
        },
    )
    return Chart("monthly", sheet, months)
