"""The tables that follow from the schedules alone."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from commonwatt.case.community import CARRIERS, Community
from commonwatt.dispatch.problem import Problem
from commonwatt.dispatch.schedule import FLOWS, Schedule, sum_by_day
from commonwatt.results.operation import Operation
from commonwatt.storage.csv_out import write_csv

_DECIMALS = 6  # a milliwatt; solvers leave noise below it


def write_schedule_tables(
    alone: Operation, together: Operation, requested: dict[tuple[int, ...], Schedule], folder: Path
) -> None:
    community = together.community
    names = [member.name for member in community.members]
    everyone, columns = range(len(names)), ("time", "member", *FLOWS)
    write_csv(folder / "dispatch.csv", columns, _dispatch_rows(community, everyone, together.schedule))
    write_csv(folder / "dispatch_alone.csv", columns, _dispatch_rows(community, everyone, alone.schedule))
    write_csv(
        folder / "dispatch_requested.csv",
        ("coalition", *columns),
        (
            ("+".join(names[member] for member in coalition), *row)
            for coalition, schedule in requested.items()
            for row in _dispatch_rows(community, coalition, schedule)
        ),
    )
    net_kw = {
        carrier: (together.flow_kw(f"{carrier}_take") - together.flow_kw(f"{carrier}_give")).round(_DECIMALS)
        for carrier in CARRIERS
    }
    write_csv(
        folder / "sharing.csv",
        ("time", "member", "carrier", "kw"),
        (
            (time, name, carrier, net_kw[carrier][member, step])
            for step, time in enumerate(community.horizon.times)
            for member, name in enumerate(names)
            for carrier in CARRIERS
        ),
    )
    write_csv(
        folder / "bills.csv",
        ("member", "operation", *together.daily_bills, "total"),
        (
            (
                name,
                title,
                *(bill[member] @ run.day_weights for bill in (*run.daily_bills.values(), run.daily_cost)),
            )
            for member, name in enumerate(names)
            for title, run in (("alone", alone), ("together", together))
        ),
    )
    _write_monthly(alone, together, folder / "monthly.csv")


def _dispatch_rows(
    community: Community, members: Sequence[int], schedule: Schedule
) -> Iterator[tuple[Any, ...]]:
    flows = np.maximum(schedule.flows, 0.0).round(_DECIMALS)
    for step, time in enumerate(community.horizon.times):
        for member, values in zip(members, flows[:, :, step].tolist(), strict=True):
            yield time, community.members[member].name, *values


def _write_monthly(alone: Operation, together: Operation, path: Path) -> None:
    community = together.community
    days, problem = community.horizon.days, Problem.of(community)
    daily = {
        "standalone_cost": alone.daily_cost,
        "outside_cost": together.daily_cost,
        "standalone_emissions_t": alone.daily_emissions_t,
        "emissions_t": together.daily_emissions_t,
        "taken_kwh": sum_by_day(problem, together.both_carriers_kw("take")),
        "given_kwh": sum_by_day(problem, together.both_carriers_kw("give")),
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
