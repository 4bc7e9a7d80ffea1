"""A long period as a few weighted days."""

import dataclasses
from typing import NamedTuple

import numpy as np

from commonwatt.case.community import CARRIERS, Community, Day, Horizon, Member, Series, at_steps


class Fit(NamedTuple):
    member: str
    series: str
    energy_kwh: float
    typical_energy_kwh: float
    peak_kw: float
    typical_peak_kw: float


def typical_days(community: Community, count: int) -> tuple[Community, list[Fit]]:
    """Each is a real day, so that weather, demand and prices still belong together.

    Demand and generation are then scaled to keep each member's energy over the period.
    """
    horizon, days, steps = community.horizon, [], list[int]()
    for index, weight in _representatives(community, count):
        day = horizon.days[index]
        days.append(Day(day.label, len(steps), len(steps) + day.stop - day.start, weight))
        steps += range(day.start, day.stop)
    short = Horizon(horizon.step_h, tuple(horizon.times[step] for step in steps), tuple(days))
    hours, members, fits = short.step_hours(), [], []
    for member in community.members:
        kept = {}
        for name, power_kw in _powers_kw(member).items():
            energy_kwh, sampled_kwh = power_kw.sum() * horizon.step_h, power_kw[steps] @ hours
            kept[name] = power_kw[steps] * (energy_kwh / sampled_kwh if sampled_kwh else 1.0)
            if name not in CARRIERS:
                kept[name] = np.minimum(kept[name], power_kw.max())
            fits.append(
                Fit(
                    member.name, name, energy_kwh, float(kept[name] @ hours), power_kw.max(), kept[name].max()
                )
            )
        member = at_steps(member, steps)
        plants = {
            name: dataclasses.replace(member.plants[name], available_kw=kept[name])
            for name in kept.keys() - CARRIERS
        }
        demand_kw = {carrier: kept[carrier] for carrier in CARRIERS}
        members.append(dataclasses.replace(member, demand_kw=demand_kw, devices=member.devices | plants))
    return dataclasses.replace(at_steps(community, steps), horizon=short, members=tuple(members)), fits


def _powers_kw(member: Member) -> dict[str, Series]:
    plants = {name: plant.available_kw for name, plant in member.plants.items()}
    return {**{carrier: member.demand_kw[carrier] for carrier in CARRIERS}, **plants}


def _representatives(community: Community, count: int) -> list[tuple[int, float]]:
    """Each cluster's medoid and size, in the order of the calendar."""
    import pandas as pd
    import tsam

    powers = [series for member in community.members for series in _powers_kw(member).values()]
    rates = list(community.carbon.kg_per_kwh.values())
    for member in community.members:
        rates += [member.gas_per_kwh, member.connections["electricity"].sell_per_kwh]
        rates += [contract.buy_per_kwh for contract in member.connections.values()]
    rates = list({series.tobytes(): series for series in rates}.values())
    # A series counts by the power it moves; a price as much as the largest of them.
    largest_kw = max(float(np.ptp(series)) for series in powers) or 1.0
    weights = [float(np.ptp(series)) / largest_kw for series in powers] + [
        float(np.ptp(rate) > 0) for rate in rates
    ]
    horizon = community.horizon
    length = round(24 / horizon.step_h)  # days of 23 or 25 hours are stretched to it
    steps = np.concatenate(
        [np.linspace(day.start, day.stop - 1, length).round().astype(int) for day in horizon.days]
    )
    columns = {str(index): series[steps] for index, series in enumerate(powers + rates) if weights[index]}
    if not columns:
        return [(0, float(len(horizon.days)))]
    clustering = tsam.aggregate(
        pd.DataFrame(columns),
        count,
        period_duration=24,
        temporal_resolution=horizon.step_h,
        weights={name: max(weights[int(name)], 1e-3) for name in columns},
        preserve_column_means=False,
    ).clustering
    sizes = np.bincount(clustering.cluster_assignments)
    return sorted(zip(map(int, clustering.cluster_centers or ()), map(float, sizes), strict=True))
