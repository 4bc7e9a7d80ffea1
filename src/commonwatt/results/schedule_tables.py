"""The tables that follow from the schedules alone."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from commonwatt.case.community import CARRIERS, Community
from commonwatt.dispatch.schedule import FLOWS, Schedule
from commonwatt.results.mean_day import write_mean_day
from commonwatt.results.names import Files
from commonwatt.results.operation import Operation
from commonwatt.storage.csv_out import write_csv

_DECIMALS = 6  # a milliwatt; solvers leave noise below it


def write_schedules(
    alone: Operation, together: Operation, requested: dict[tuple[int, ...], Schedule], files: Files
) -> None:
    """The files of `names.schedule_names`."""
    paths = {Path(name).stem: path for name, path in files.items()}
    community = together.community
    names = [party.name for party in community.parties]
    everyone, columns = range(len(names)), ("time", "member", *FLOWS)
    write_csv(paths["dispatch"], columns, _dispatch_rows(community, everyone, together.schedule))
    write_csv(paths["dispatch_alone"], columns, _dispatch_rows(community, everyone, alone.schedule))
    write_csv(
        paths["dispatch_requested"],
        ("coalition", *columns),
        (
            ("+".join(names[member] for member in coalition if member < len(community.members)), *row)
            for coalition, schedule in requested.items()
            for row in _dispatch_rows(community, coalition, schedule)
        ),
    )
    net_kw = {
        carrier: (together.flow_kw(f"{carrier}_take") - together.flow_kw(f"{carrier}_give")).round(_DECIMALS)
        for carrier in CARRIERS
    }
    write_csv(
        paths["sharing"],
        ("time", "member", "carrier", "kw"),
        (
            (time, name, carrier, net_kw[carrier][member, step])
            for step, time in enumerate(community.horizon.times)
            for member, name in enumerate(names)
            for carrier in CARRIERS
        ),
    )


def write_totals(alone: Operation, together: Operation, files: Files) -> None:
    """bills.csv, monthly.csv and mean_day.csv."""
    later = ("reward", "investment")  # new columns go after the released ones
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
    write_mean_day(together, files["mean_day.csv"])


def _dispatch_rows(
    community: Community, members: Sequence[int], schedule: Schedule
) -> Iterator[tuple[Any, ...]]:
    flows = np.maximum(
        [[schedule.of_member(party)[name] for name in FLOWS] for party in range(len(members))], 0.0
    ).round(_DECIMALS)
    for step, time in enumerate(community.horizon.times):
        for member, values in zip(members, flows[:, :, step].tolist(), strict=True):
            yield time, community.parties[member].name, *values


def _write_monthly(alone: Operation, together: Operation, path: Path) -> None:
    community = together.community
    days = community.horizon.days
    daily = {
        "standalone_cost": alone.daily_cost,
        "outside_cost": together.daily_cost,
        "standalone_emissions_t": alone.daily_emissions_t,
        "emissions_t": together.daily_emissions_t,
        "taken_kwh": together.both_carriers_daily_kwh("take"),
        "given_kwh": together.both_carriers_daily_kwh("give"),
    }
    months = np.array([day.label[:7] for day in days])
    every_day_solved = all(day.label and day.weight == 1 for day in days)
    rows = (
        (
            month,
            member.name,
            np.sum(months == month),
            *(part[index, months == month].sum() for part in daily.values()),
        )
        for month in (np.unique(months) if every_day_solved else ())
        for index, member in enumerate(community.members)
    )
    write_csv(path, ("month", "member", "days", *daily), rows)
