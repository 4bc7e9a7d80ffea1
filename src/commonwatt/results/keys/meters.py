"""What a grid operator sees of the community's schedule, and what a shared kWh is worth to each party."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from commonwatt.case.community import Carrier, Series
from commonwatt.dispatch.core.problem import Problem
from commonwatt.dispatch.core.schedule import Flows
from commonwatt.dispatch.market.orders import bid_per_kwh
from commonwatt.results.keys.divide import Division, ratio
from commonwatt.results.operation import Operation, Table
from commonwatt.results.payments import marginal_per_kwh

_BLOCK_CELLS = 60_000  # tables of this size stay in the processor's cache
_NO_KW = 1e-9


@dataclass(frozen=True, eq=False)
class Windows:
    """Some of the steps, or windows of a reward, in which anything can be shared. Rows are parties.

    Energy is weighted by the days that it stands for.
    """

    first_steps: NDArray[np.intp]
    offtake_kwh: Table
    injection_kwh: Table
    taker_per_kwh: Table  # what a party gains by a kWh, at the internal price and after the fee
    giver_per_kwh: Table
    present: Table | None  # None: everybody is there
    rewarded: Division | None  # as the schedule has it
    sell_per_kwh: Table | None = None  # only where holders sell what they do not use

    def shares_in_force(self, shares: Series) -> Table:
        """While a member is away, its share goes to the others in proportion."""
        if self.present is None:
            return shares[:, None]
        return ratio(shares[:, None] * self.present, shares @ self.present)

    def paid_for(self, division: Division) -> Division:
        """A reward is earned whatever the key, and divided in proportion to the kWh that the key allots."""
        if self.rewarded is None:
            return division
        allotted_kwh = division.taken.sum(axis=0)
        scale = ratio(self.rewarded.taken.sum(axis=0), allotted_kwh)
        pairs = zip(division, self.rewarded, strict=True)
        return Division(*(np.where(allotted_kwh > 0, kwh * scale, as_run) for kwh, as_run in pairs))

    def worth(self, paid: Division) -> Series:
        return np.einsum("pt,pt->p", paid.taken, self.taker_per_kwh) + np.einsum(
            "pt,pt->p", paid.given, self.giver_per_kwh
        )


def meter_kw(flows: Flows) -> tuple[Series, Series]:
    """Offtake and injection."""
    return (
        np.maximum(flows["electricity_import_kw"] + flows["electricity_take_kw"], 0.0),
        np.maximum(flows["electricity_export_kw"] + flows["electricity_give_kw"], 0.0),
    )


def internal_prices(together: Operation) -> dict[Carrier, Series]:
    """A carrier that has none is billed at its marginal price."""
    return marginal_per_kwh(together) | together.community.billing.internal_per_kwh


def sharing_windows(together: Operation) -> list[Windows]:
    community, hours = together.community, together.step_hours
    problem, network, billing = Problem.of(community), community.networks["electricity"], community.billing
    parties, is_reward = community.parties, network.scheme == "reward"
    flows = [together.schedule.of_member(party) for party in range(len(parties))]
    starts = np.array(community.horizon.window_starts(network.window_steps))
    lengths = np.diff([*starts, len(hours)])

    def summed(series: Series) -> Series:
        return series if network.window_steps == 1 else np.add.reduceat(series, starts)

    peaks_kw = np.zeros((2, len(hours)))
    for own in flows:
        np.maximum(peaks_kw, meter_kw(own), out=peaks_kw)
    if network.in_company is not None:
        peaks_kw *= network.in_company
    holders_sell = billing.unused == "holder"
    active = np.flatnonzero(((summed(peaks_kw[0]) > _NO_KW) | holders_sell) & (summed(peaks_kw[1]) > _NO_KW))
    length = max(_BLOCK_CELLS // len(parties), 1)
    cuts = [active[start : start + length] for start in range(0, len(active), length)]

    def blocks(series_of: Callable[[int], Series], is_power: bool) -> list[Table]:
        tables = [np.empty((len(parties), len(cut))) for cut in cuts]
        for party in range(len(parties)):
            series = summed(series_of(party) * hours) if is_power else summed(series_of(party)) / lengths
            for table, cut in zip(tables, cuts, strict=True):
                table[party] = series[cut]
        return tables

    price, fee = internal_prices(together)["electricity"], billing.fee_per_kwh if billing.operator else 0.0
    sold = [party.connections["electricity"].sell_per_kwh for party in parties]
    always = np.ones(len(hours))
    presence = [always if party.present is None else party.present for party in parties]
    nothing = [None] * len(cuts)

    def as_run(way: str) -> list[Table]:
        return blocks(lambda party: flows[party][f"electricity_{way}_kw"].clip(0), is_power=True)

    return [
        Windows(*parts)
        for parts in zip(
            (starts[cut] for cut in cuts),
            blocks(lambda party: meter_kw(flows[party])[0], is_power=True),
            blocks(lambda party: meter_kw(flows[party])[1], is_power=True),
            blocks(lambda party: bid_per_kwh(problem, party, "electricity") - price - fee, is_power=False),
            blocks(lambda party: price - (0.0 if is_reward else sold[party]) - fee, is_power=False),
            nothing
            if all(days is always for days in presence)
            else blocks(presence.__getitem__, is_power=False),
            map(Division, as_run("take"), as_run("give")) if is_reward else nothing,
            blocks(sold.__getitem__, is_power=False) if holders_sell else nothing,
            strict=True,
        )
    ]
