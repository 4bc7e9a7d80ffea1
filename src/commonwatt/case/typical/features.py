"""The daily figures whose totals typical days must keep, and how much each counts."""

import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from commonwatt.case.community import Community, Member, Series
from commonwatt.case.series import powers_kw
from commonwatt.case.typical.estimate import DayGrid, estimate, meter_flows_kw
from commonwatt.devices.base import Device
from commonwatt.devices.plant import Plant

# What a relative error in the total of each kind of figure counts.
_SAVING, _VOLUME, _OWN, _PEAK, _SHAPE = 10.0, 3.0, 3.0, 1.0, 0.5
_BUILT_SHARES = (0.15, 0.4, 1.0)  # of what could sensibly be built; the sizes are not known yet
_BLOCKS_A_DAY = 6


class Group(NamedTuple):
    rows: list[Series]  # a figure for each day
    importance: float  # of all its rows together


class Features:
    """Each row is scaled so that its sum over the whole period is its importance."""

    def __init__(self, whole: Community) -> None:
        parties = whole.parties
        # By their data, so that no sum depends on names or order, even in its last digit.
        self._order = sorted(range(len(parties)), key=lambda index: _fingerprint(parties[index]))
        self._most_built = _sensible_share([parties[index] for index in self._order])
        groups = self._groups(whole)
        scales = []
        for rows, importance in groups:
            sizes = np.abs(rows).sum(axis=1) if rows else np.zeros(0)
            used = sizes > 1e-9
            scales.append(used * importance / np.sqrt(max(used.sum(), 1)) / np.where(used, sizes, 1))
        self._scales = np.concatenate(scales)[:, None]
        self.of_whole = self._matrix(groups)
        self.totals = self.of_whole.sum(axis=1)
        # A typical day stands for its month's peak, not for the peaks of other days.
        if peaks := groups[-1].rows:
            self.totals[-len(peaks) :] = [
                month_peaks(whole, row).sum() for row in self.of_whole[-len(peaks) :]
            ]

    def of(self, community: Community) -> Series:
        """For some days of the same community."""
        return self._matrix(self._groups(community))

    def _matrix(self, groups: list[Group]) -> Series:
        return np.array([row for group in groups for row in group.rows]) * self._scales

    def _groups(self, community: Community) -> list[Group]:
        unordered, grid = community.parties, DayGrid(community.horizon)
        parties, starts = [unordered[index] for index in self._order], community.horizon.day_starts()
        shares = [self._most_built * share for share in _BUILT_SHARES] if self._most_built else [0.0]
        estimates = [estimate(community, [_built(party, share) for party in parties]) for share in shares]
        energies = [np.add.reduceat(kw, starts) for party in parties for kw in powers_kw(party).values()]
        presences = [party.present[starts] for party in parties if party.present is not None]
        peaks = [
            sum(rows, np.zeros(len(starts)))
            for rows in [
                [peak_charges(grid, party, charge) for party in parties] for charge in ("day", "month")
            ]
        ]
        return [
            Group([row for each in estimates for row in each.savings], _SAVING),
            Group([*(row for each in estimates for row in each.volumes), peaks[0]], _VOLUME),
            Group([row for each in estimates for row in each.own], _OWN),
            Group(energies, _OWN),
            Group(presences, _OWN),
            Group(_shapes(community, grid, parties), _SHAPE),
            Group(peaks[1:], _PEAK),
        ]


def peak_charges(grid: DayGrid, party: Member, charge: str) -> Series:
    """What each day's own peak would cost for a `day` or a `month`, before any store."""
    contract = party.connections["electricity"]
    per_kw = contract.peak_per_kw_day if charge == "day" else contract.peak_per_kw_month
    others = {
        carrier: terms.peak_per_kw_day
        for carrier, terms in party.connections.items()
        if carrier != "electricity" and charge == "day" and terms.peak_per_kw_day
    }
    if not (per_kw or others):
        return grid.zeros()[:, 0]
    need_kw, surplus_kw = meter_flows_kw(grid, party)
    peak_kw = np.maximum(need_kw, surplus_kw * contract.peak_counts_export).max(axis=1)
    if charge == "month":
        peak_kw = np.maximum(peak_kw, contract.peak_floor_kw)
    charges = per_kw * peak_kw + sum(
        price * grid(party.demand_kw[own]).max(axis=1) for own, price in others.items()
    )
    return charges if party.present is None else charges * grid(party.present)[:, 0]


def month_peaks(community: Community, by_day: Series) -> Series:
    """For each day, the highest value of its month."""
    _, starts, counts = np.unique([day.month for day in community.horizon.days], True, False, True)
    return np.repeat(np.maximum.reduceat(by_day, starts), counts)


def _shapes(community: Community, grid: DayGrid, parties: Sequence[Member]) -> list[Series]:
    """Demand, output and prices by the time of day, for whatever the estimate overlooks."""
    sums: dict[str, Series] = {}
    for party in parties:
        prices = {f"{carrier}_buy": party.connections[carrier].buy_per_kwh for carrier in party.connections}
        prices |= {"sell": party.connections["electricity"].sell_per_kwh, "gas": party.gas_per_kwh}
        for name, series in (powers_kw(party) | prices).items():
            sums[name] = sums.get(name, 0.0) + series
    series_of_all = [*sums.values(), *community.carbon.kg_per_kwh.values()]
    rows = []
    for series in series_of_all:
        blocks = grid(series).reshape(len(community.horizon.days), _BLOCKS_A_DAY, -1).mean(axis=2)
        # With the day's mean added, a block that is nearly always empty counts for little.
        rows += list((blocks + blocks.mean(axis=1, keepdims=True)).T)
    return rows


def _fingerprint(party: Member) -> tuple[float, ...]:
    contract = party.connections["electricity"]
    series = [*powers_kw(party).values(), contract.buy_per_kwh, contract.sell_per_kwh]
    figures = [
        float(value)
        for part in (contract, *party.devices.values())
        for value in vars(part).values()
        if isinstance(value, float | int)
    ]
    sums = [float(part.sum()) for values in series for part in (values, values[: len(values) // 3])]
    return (*sums, *figures, *(device.most_size for device in party.devices.values()))


def _sensible_share(parties: Sequence[Member]) -> float:
    """Of all `up_to`: at most what would yield one and a half times the demand. Zero if nothing may be built."""
    devices = [device for party in parties for device in party.devices.values() if device.invest]
    yield_kw = sum(
        device.invest.up_to * device.new_per_kw.mean()
        for device in devices
        if isinstance(device, Plant) and device.invest and device.new_per_kw is not None
    )
    demand_kw = sum(party.usual_use_kw().mean() for party in parties)
    return float(min(1.0, 1.5 * demand_kw / yield_kw) if yield_kw and demand_kw else bool(devices))


def _built(party: Member, share: float) -> Member:
    def built(device: Device) -> Device:
        return device.with_new(share * device.invest.up_to) if device.invest else device

    return dataclasses.replace(party, devices={name: built(device) for name, device in party.devices.items()})
