"""The members' bills, by item and by month."""

from pathlib import Path

from commonwatt.results.names import Files
from commonwatt.results.operation import Operation
from commonwatt.storage.csv_out import write_csv


def write_totals(alone: Operation, together: Operation, files: Files) -> None:
    """bills.csv and monthly.csv."""
    later = ("reward", "investment", "running_costs")  # new columns go after the released ones
    items = [*(item for item in together.daily_bills if item not in later), "total", *later]
    write_csv(
        files["bills.csv"],
        ("member", "operation", *items),
        (
            (
                name,
                title,
                *(run.daily_bills.get(item, run.daily_cost)[member] @ run.day_weights for item in items),
            )
            for member, name in enumerate(each.name for each in together.community.members)
            for title, run in (("alone", alone), ("together", together))
        ),
    )
    _write_monthly(alone, together, files["monthly.csv"])


def _write_monthly(alone: Operation, together: Operation, path: Path) -> None:
    daily = {
        "standalone_cost": alone.daily_cost,
        "outside_cost": together.daily_cost,
        "standalone_emissions_t": alone.daily_emissions_t,
        "emissions_t": together.daily_emissions_t,
        "taken_kwh": together.all_carriers_daily_kwh("take"),
        "given_kwh": together.all_carriers_daily_kwh("give"),
    }
    months, weights = together.months
    rows = (
        (month, member.name, round(days.sum()), *(part[index] @ days for part in daily.values()))
        for month, days in zip(months, weights.T, strict=True)
        for index, member in enumerate(together.community.members)
        if month
    )
    write_csv(path, ("month", "member", "days", *daily), rows)
