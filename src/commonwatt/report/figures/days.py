"""Reducing a schedule to the one day that the figures show."""

from collections.abc import Sequence

import pandas as pd

from commonwatt.report.tables import CaseResults

CARRIERS = ("electricity", "heat")


def mean_day(
    results: CaseResults, table: pd.DataFrame, by: Sequence[str], columns: Sequence[str]
) -> pd.DataFrame:
    """The weighted mean of `columns` for each clock `hour` and each value of `by`, in the table's order."""
    steps = results.table("steps")[["time", "hour", "weight"]]
    rows = table[["time", *by, *columns]].merge(steps, on="time", validate="many_to_one")
    rows[list(columns)] = rows[list(columns)].mul(rows["weight"], axis=0)
    sums = rows.groupby(["hour", *by], sort=False)[[*columns, "weight"]].sum()
    means = sums[list(columns)].div(sums["weight"], axis=0).reset_index()
    return means.sort_values("hour", kind="stable", ignore_index=True)


def day_note(results: CaseResults) -> str:
    """Says what the day shown is; empty if the case is a single day."""
    case = results.info("case")
    if case["typical_days"]:
        return f"Weighted mean day of the typical days that stand for {case['days']:,.0f} days. "
    return f"Mean day of {case['days']:,.0f} days. " if case["days"] > 1 else ""
