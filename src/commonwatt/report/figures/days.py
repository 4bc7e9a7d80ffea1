"""Reducing a schedule to the one day that the figures show."""

from collections.abc import Sequence

import pandas as pd

from commonwatt.report.tables import CaseResults

CARRIERS = ("electricity", "heat")


def shown_carriers(results: CaseResults) -> Sequence[str]:
    """Without heat, electricity gets the whole width."""
    return (
        CARRIERS
        if results.table("mean_day")[["heat_demand_kw", "vented_kw"]].any(axis=None)
        else CARRIERS[:1]
    )


def mean_day(results: CaseResults, columns: Sequence[str]) -> pd.DataFrame:
    """By member or shared site, and hour."""
    return results.table("mean_day")[["hour", "member", *columns]]


def shared_day(results: CaseResults) -> pd.DataFrame:
    """What each takes less what it gives, by carrier and hour."""
    day = results.table("mean_day")
    return pd.concat(
        day[["hour", "member"]].assign(
            carrier=carrier, kw=day[f"{carrier}_take_kw"] - day[f"{carrier}_give_kw"]
        )
        for carrier in CARRIERS
    ).sort_index(kind="stable")


def day_note(results: CaseResults) -> str:
    """Says what the day shown is; empty if the case is a single day."""
    case = results.info("case")
    if case["typical_days"]:
        return f"Weighted mean day of the typical days that stand for {case['days']:,.0f} days. "
    return f"Mean day of {case['days']:,.0f} days. " if case["days"] > 1 else ""
