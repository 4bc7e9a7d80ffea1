"""A rough dispatch of every day at once, without a solver.

It only tells days apart: no figure in the results comes from it. Arrays have a row for each day.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from commonwatt.case.community import Carrier, Community, Horizon, Member, Network, Series
from commonwatt.devices.converter import Converter
from commonwatt.devices.stores import stores_of

_MOST_LEVELS = 24


class DayGrid:
    """Days of 23 or 25 hours are stretched to 24."""

    def __init__(self, horizon: Horizon) -> None:
        self.step_h, length = horizon.step_h, round(24 / horizon.step_h)
        self._steps = np.array(
            [np.linspace(day.start, day.stop - 1, length).round().astype(int) for day in horizon.days]
        )

    def __call__(self, series: Series) -> Series:
        return series[self._steps]

    def zeros(self) -> Series:
        return np.zeros(self._steps.shape)

    def total(self, per_hour: Series) -> Series:
        return per_hour.sum(axis=1) * self.step_h


@dataclass(frozen=True)
class Storage:
    """One battery, or several as one."""

    kwh: Series  # that it can give in one cycle, on each day
    kw: Series
    round_trip: float
    om_per_kwh: float

    @classmethod
    def of(cls, grid: DayGrid, parties: Sequence[Member]) -> "Storage | None":
        kwh, kw, sums = grid.zeros()[:, :1], grid.zeros()[:, :1], np.zeros(3)
        for party in parties:
            for battery in stores_of(party.devices.values(), "electricity"):
                size_kwh = battery.size * (1.0 if party.present is None else grid(party.present)[:, :1])
                kwh = kwh + size_kwh * battery.depth_of_discharge * battery.discharge_efficiency
                kw = kw + size_kwh * battery.c_rate
                round_trip = battery.charge_efficiency * battery.discharge_efficiency
                sums += battery.size * np.array([1, round_trip, 2 * battery.om_per_kwh])
        return cls(kwh, kw, sums[1] / sums[0], sums[2] / sums[0]) if sums[0] else None

    def applied(self, net_kw: Series, buy: Series, sell: Series, step_h: float) -> Series:
        """The flow at the meter after one cycle a day, from the cheapest steps to the dearest."""
        spare_kw, none = np.clip(-net_kw, 0, self.kw), np.zeros_like(net_kw)
        prices = np.hstack([sell / self.round_trip, buy / self.round_trip, buy - self.om_per_kwh])
        order = np.argsort(prices, axis=1, kind="stable")
        offered = (
            np.take_along_axis(np.hstack([spare_kw, self.kw - spare_kw, none]), order, 1) * self.round_trip
        )
        wanted = np.take_along_axis(np.hstack([none, none, np.clip(net_kw, 0, self.kw)]), order, 1)
        cheaper, dearer = offered.cumsum(axis=1), wanted[:, ::-1].cumsum(axis=1)[:, ::-1]
        cycled = np.minimum(np.minimum(cheaper, dearer).max(axis=1, keepdims=True), self.kwh / step_h)
        charged = np.clip(cycled - cheaper + offered, 0, offered) / self.round_trip
        change_kw = np.empty_like(prices)
        np.put_along_axis(change_kw, order, charged - np.clip(cycled - dearer + wanted, 0, wanted), 1)
        return net_kw + change_kw.reshape(len(net_kw), 3, -1).sum(axis=1)

    def profit(self, net_kw: Series, buy: Series, sell: Series, step_h: float) -> Series:
        """Of each day, with as many cycles as pay.

        For each level of price, it charges whenever that costs less, and discharges whenever that earns more.
        The profit is the energy so moved, summed over the levels.
        """
        prices = (sell / self.round_trip, buy / self.round_trip, buy - self.om_per_kwh)
        edges = _price_levels(np.hstack(prices))
        levels = (edges[:, 1:] + edges[:, :-1]) / 2
        spare_kw, need_kw = np.clip(-net_kw, 0, self.kw), np.clip(net_kw, 0, self.kw)
        below = [price.T[:, :, None] < levels for price in prices]  # by step, day and level
        offered_kw = below[0] * spare_kw.T[:, :, None] + below[1] * (self.kw - spare_kw).T[:, :, None]
        changes_kwh = (offered_kw * self.round_trip - ~below[2] * need_kw.T[:, :, None]) * step_h
        held_kwh = np.zeros_like(changes_kwh)
        for _ in range(2):  # the first round finds what it holds at midnight
            at_midnight_kwh = held_kwh[-1].copy()
            for step, change_kwh in enumerate(changes_kwh):
                np.minimum(np.maximum(held_kwh[step - 1] + change_kwh, 0), self.kwh, out=held_kwh[step])
        moved_kwh = np.maximum(-np.diff(held_kwh, axis=0, prepend=at_midnight_kwh[None]), 0).sum(axis=0)
        return (moved_kwh * np.diff(edges)).sum(axis=1)


def _price_levels(prices: Series) -> Series:
    """Each day's distinct prices in rising order, thinned out if they are many. The highest fills its row."""
    prices = np.sort(prices.round(9), axis=1)
    ranks = np.diff(prices, prepend=prices[:, :1]).astype(bool).cumsum(axis=1)
    distinct = np.repeat(prices[:, -1:], ranks.max() + 1, axis=1)
    np.put_along_axis(distinct, ranks, prices, 1)
    if ranks.max() < _MOST_LEVELS:
        return distinct
    return np.take_along_axis(distinct, (ranks[:, -1:] * np.linspace(0, 1, _MOST_LEVELS)).astype(int), 1)


class Pool:
    """The needs and surpluses of several connections, and what they cost and earn outside."""

    def __init__(self, grid: DayGrid) -> None:
        self._grid = grid
        self.need_kw, self.surplus_kw = grid.zeros(), grid.zeros()
        self.paid_per_h, self.earned_per_h = grid.zeros(), grid.zeros()

    def add(self, need_kw: Series, surplus_kw: Series, buy: Series, sell: Series) -> None:
        self.need_kw += need_kw
        self.surplus_kw += surplus_kw
        self.paid_per_h += need_kw * buy
        self.earned_per_h += surplus_kw * sell

    def overlap_kw(self, window_steps: int = 1) -> Series:
        """The mean of each window, in all its steps."""
        need, surplus = (
            flow.reshape(len(flow), -1, window_steps).mean(axis=2) for flow in (self.need_kw, self.surplus_kw)
        )
        return np.minimum(need, surplus).repeat(window_steps, axis=1)

    def sharing_value(self, network: Network) -> Series:
        if network.reward_per_kwh is not None:
            worth = self._grid(network.reward_per_kwh)
        else:
            worth = ratio(self.paid_per_h, self.need_kw) - ratio(self.earned_per_h, self.surplus_kw)
        margin = np.maximum(worth - network.charge_per_kwh, 0)
        return self._grid.total(self.overlap_kw(network.window_steps) * margin)


@dataclass(frozen=True)
class Estimate:
    """Each is a figure for each day."""

    savings: list[Series]  # several measures of the saving, and the cost alone
    volumes: list[Series]  # what is bought, sold and shared
    own: list[Series]  # what each party pays and earns alone


def estimate(community: Community, parties: Sequence[Member]) -> Estimate:
    grid = DayGrid(community.horizon)
    network = community.networks.get("electricity", Network())
    tax_per_kwh = grid(community.carbon.kg_per_kwh["electricity"]) * community.carbon.tax_per_t / 1000
    raw, stored, listed = (Pool(grid) for _ in range(3))
    piped = {carrier: Pool(grid) for carrier in community.networks if carrier != "electricity"}
    own, ones, profits = [], grid.zeros() + 1, grid.zeros()[:, 0]
    for party in parties:
        contract = party.connections["electricity"]
        buy, sell = grid(contract.buy_per_kwh) + tax_per_kwh, grid(contract.sell_per_kwh)
        need_kw, surplus_kw = meter_flows_kw(grid, party)
        raw.add(need_kw, surplus_kw, buy, sell)
        there = ones if party.present is None else grid(party.present)
        listed.add(there * bool(contract.import_limit_kw), there * bool(contract.export_limit_kw), buy, sell)
        if storage := Storage.of(grid, [party]):
            profits += storage.profit(need_kw - surplus_kw, buy, sell, grid.step_h)
            need_kw, surplus_kw = _split(storage.applied(need_kw - surplus_kw, buy, sell, grid.step_h))
        stored.add(need_kw, surplus_kw, buy, sell)
        own += [grid.total(need_kw * buy), grid.total(surplus_kw * sell)]
        for carrier, pool in piped.items():
            cheap_kw = sum(
                device.size * _gain_kw(grid, device)[carrier] for device in _followers(party, carrier)
            )
            pool.add(*_split(grid(party.demand_kw[carrier]) - there * cheap_kw), ones, ones)
    savings = [stored.sharing_value(network)]
    volumes = [grid.total(flow) for flow in (stored.paid_per_h, stored.earned_per_h, stored.overlap_kw())]
    if (storage := Storage.of(grid, parties)) and community.control == "joint":
        buy, sell = ratio(listed.paid_per_h, listed.need_kw), ratio(listed.earned_per_h, listed.surplus_kw)
        net_kw = raw.need_kw - raw.surplus_kw
        pooled = grid.total(raw.overlap_kw() * (buy - sell)) + storage.profit(net_kw, buy, sell, grid.step_h)
        kept_kw = stored.surplus_kw - _split(storage.applied(net_kw, buy, sell, grid.step_h))[1]
        savings += [pooled - profits, grid.total(kept_kw)]
        volumes.append(raw.sharing_value(network))
    savings.append(grid.total(raw.paid_per_h - raw.earned_per_h) - profits)
    savings += [grid.total(pool.overlap_kw()) for pool in piped.values()]
    volumes += [grid.total(pool.need_kw) for pool in piped.values()]
    return Estimate(savings, volumes, own)


def meter_flows_kw(grid: DayGrid, party: Member) -> tuple[Series, Series]:
    """Its need and surplus of electricity before any store, with its converters following its other needs."""
    if party.injection_kw is not None:
        return grid(party.demand_kw["electricity"]), grid(party.injection_kw)
    need_kw = {carrier: grid(demand_kw) for carrier, demand_kw in party.demand_kw.items()}
    need_kw["electricity"] = grid(party.usual_use_kw())
    for plant in party.plants.values():
        need_kw["electricity"] -= grid(plant.available_kw)
    for carrier in reversed(list(need_kw)[1:]):
        for device in _followers(party, carrier):
            gain_kw = _gain_kw(grid, device)
            output_kw = np.minimum(ratio(need_kw[carrier], gain_kw[carrier]), device.size)
            for other in need_kw.keys() & gain_kw:
                need_kw[other] -= output_kw * gain_kw[other]
    return _split(need_kw["electricity"])


def _followers(party: Member, carrier: Carrier) -> list[Converter]:
    """The converters that give it and that make or need another carrier. Those that only burn gas are dearer."""
    return [
        device
        for device in party.devices_that("gives", carrier)
        if isinstance(device, Converter) and len(party.demand_kw.keys() & {*device.gives, *device.takes}) > 1
    ]


def _gain_kw(grid: DayGrid, device: Converter) -> dict[Carrier, Series]:
    """Of each carrier, for a kW of output."""
    ratios = {device.gives[0]: 1.0} | device.per_output()
    return {
        carrier: (1 if carrier in device.gives else -1)
        * (grid(kw) if isinstance(kw, np.ndarray) else grid.zeros() + kw)
        for carrier, kw in ratios.items()
    }


def ratio(part: Series, whole: Series) -> Series:
    return np.divide(part, whole, out=np.zeros_like(part), where=whole > 0)


def _split(net_kw: Series) -> tuple[Series, Series]:
    return np.maximum(net_kw, 0), np.maximum(-net_kw, 0)
