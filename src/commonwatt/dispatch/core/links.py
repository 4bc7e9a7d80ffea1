"""The choices that tie days together: the size of a new device, and a month's peak."""

import calendar
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from commonwatt.case.community import Day, Horizon, Member, Series

PEAK = "monthly_peak"
_MEAN_MONTH_DAYS = 365 / 12


@dataclass(frozen=True, eq=False)
class Link:
    """One amount for each group of days."""

    name: str  # a device, or PEAK
    group_of_day: NDArray[np.intp]
    prices: Series  # of a unit, by group
    least: float
    most: float
    sets_least_load: bool = False  # so that more of it can make a day dearer
    is_whole: bool = False  # it is `most`, or nothing


def links_of(horizon: Horizon, member: Member) -> dict[str, Link]:
    links, weights = {}, horizon.day_weights()
    for name, device in member.devices.items():
        if device.invest:
            price = device.invest.cost_per_year * (weights @ years_by_day(horizon, member))
            one_group = np.zeros(len(weights), np.intp)
            links[name] = Link(
                name,
                one_group,
                np.array([price]),
                0,
                device.invest.up_to,
                device.has_minimum_load,
                device.invest.all_or_nothing,
            )
    contract = member.connections["electricity"]
    if contract.peak_per_kw_month:
        months = month_of_day(horizon)
        prices = contract.peak_per_kw_month * np.bincount(months, weights * months_by_day(horizon, member))
        links[PEAK] = Link(PEAK, months, prices.astype(float), contract.peak_floor_kw, math.inf)
    return links


def month_of_day(horizon: Horizon) -> NDArray[np.intp]:
    return np.unique([day.month for day in horizon.days], return_inverse=True)[1]


def years_by_day(horizon: Horizon, member: Member) -> Series:
    """How much of a year's cost a member bears on each day."""
    return member.present_by_day(horizon) * horizon.years_by_day()


def months_by_day(horizon: Horizon, member: Member) -> Series:
    return member.present_by_day(horizon) / np.array([_month_days(day) for day in horizon.days])


def _month_days(day: Day) -> float:
    return calendar.monthrange(int(day.label[:4]), int(day.label[5:7]))[1] if day.label else _MEAN_MONTH_DAYS
