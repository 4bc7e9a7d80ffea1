"""The files of a case's results, by the step that writes them. Rules import this, so it imports nothing heavy."""

from collections.abc import Iterable, Mapping
from pathlib import Path

Files = Mapping[str, Path]  # by file name, such as "members.csv"

PREPARE = ("case.json", "case.resolved.yaml", "assumptions.csv", "gaps.csv", "typical_days.csv", "steps.csv")
ASSEMBLE = ("coalitions.csv", "provenance.json", "mean_day.csv")
ALLOCATE = ("allocations.csv", "core.csv", "game.json")
INVEST = (
    *("investments.csv", "investment_options.csv", "business_case.csv", "cash_flows.csv"),
    *("what_if_sizes.csv", "what_if_prices.csv"),
)
EVALUATE = ("fairness.csv", "settlement.csv", "members.csv", "bills.csv", "monthly.csv", *INVEST)
SETTLE = (
    "invoices.csv",
    "keys.csv",
    "key_summary.csv",
    "key_transfers.csv",
    "key_shares.csv",
    "key_shares.txt",
)
RISK = ("scenarios.csv", "scenario_gains.csv", "safest_shares.csv", "departures.csv", "risk.json")
EVERY_DAY = "every_day"  # a folder, which is empty unless the case has typical days
ON_EVERY_DAY = (
    *("settlement.csv", "members.csv", "bills.csv", "monthly.csv", *INVEST),
    *("invoices.csv", "keys.csv", "key_summary.csv", "key_transfers.csv"),
)
TABLES = (*PREPARE, *ASSEMBLE, *ALLOCATE, *EVALUATE, *SETTLE, *RISK, EVERY_DAY)  # all that reports read

WORKBOOKS = ("fairness.xlsx", "statements.xlsx")
STATEMENTS, FIGURES, PAGE = "statements", "figures", "report.html"

MOST_CSV_ROWS = 5_000_000
CSV_SCHEDULES = ("dispatch.csv", "dispatch_alone.csv", "sharing.csv", "dispatch_requested.csv")
PARQUET_SCHEDULES = (
    "dispatch.parquet",
    "dispatch_alone.parquet",
    "sharing.parquet",
    "dispatch_requested.csv",
)


def schedule_names(member_steps: int, asked: str | None = None) -> tuple[str, ...]:
    """The large tables, for this many members times steps. No report reads them."""
    kind = asked or ("csv" if member_steps <= MOST_CSV_ROWS else "parquet")
    return {"csv": CSV_SCHEDULES, "parquet": PARQUET_SCHEDULES, "none": ()}[kind]


def files_in(folder: Path, names: Iterable[str]) -> dict[str, Path]:
    return {name: folder / name for name in names}
