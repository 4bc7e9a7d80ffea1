"""Passive parties with like prices as one party of the model, so that many of them cost as little as a few."""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from commonwatt.case.community import Carrier, Member, Series
from commonwatt.dispatch.checks.bills import bills_by_day, emissions_t_by_day, period_cost, sum_by_day
from commonwatt.dispatch.core.problem import Problem
from commonwatt.dispatch.core.schedule import Schedule
from commonwatt.dispatch.market.orders import Order, passive_orders
from commonwatt.dispatch.market.passive import flows_alone

Table = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class _Pool:
    carrier: Carrier
    orders: list[Order]


class Pooled:
    """`problem` holds the parties in `kept`, and then the pools. It leaves out all that no coalition changes."""

    def __init__(self, whole: Problem, is_passive: NDArray[np.bool_]) -> None:
        self._whole, self._is_passive, pools = whole, is_passive, dict[object, _Pool]()
        self.kept = [
            party
            for party in range(len(is_passive))
            if not is_passive[party] or _runs_both_ways(whole, party)
        ]
        for party in sorted(set(range(len(is_passive))) - set(self.kept)):
            for carrier in whole.networks:
                bids, offers = passive_orders(whole, party, carrier)
                for order in (*bids, *offers):
                    pools.setdefault(self._terms(carrier, order), _Pool(carrier, [])).orders.append(order)
        self._pools = list(pools.values())
        own = [
            _without_peaks(whole.members[party]) if is_passive[party] else whole.members[party]
            for party in self.kept
        ]
        self.problem = dataclasses.replace(whole, members=(*own, *map(self._as_party, self._pools)))

    def shares(self, steps: slice) -> sparse.csr_array:
        """Each original party's share of each of the model's parties, in each of those steps."""
        count = steps.stop - steps.start
        places, parties = (
            [np.arange(len(self.kept) * count)],
            [np.repeat(np.array(self.kept, dtype=np.intp), count)],
        )
        shares = [np.ones(len(places[0]))]
        for number, pool in enumerate(self._pools, len(self.kept)):
            kw = np.array([order.kw[steps] for order in pool.orders])
            order, step = np.nonzero(kw)
            places.append(number * count + step)
            parties.append(np.array([order.party for order in pool.orders])[order])
            shares.append(kw[order, step] / kw.sum(axis=0)[step])
        shape = (len(self.problem.members) * count, len(self._whole.members))
        return sparse.csr_array(
            (np.concatenate(shares), (np.concatenate(places), np.concatenate(parties))), shape
        )

    def counted(self, alone: Schedule) -> Table:
        """The part of each party's cost and emissions alone that the model counts, by day: (2, party, day)."""
        whole = self._whole
        found = np.zeros((2, len(whole.members), len(whole.horizon.days)))
        for party, member in zip(self.kept, self.problem.members, strict=False):
            found[0, party] = sum(
                bills_by_day(whole, member, alone.of_member(party), alone.sizes[party]).values()
            )
            found[1, party] = emissions_t_by_day(whole, alone.of_member(party))
        for pool in self._pools:
            for order in pool.orders:
                member = whole.members[order.party]
                if surplus := order.surplus:
                    sell_per_kwh = member.connections[pool.carrier].sell_per_kwh
                    per_kwh = (surplus.om_per_kwh - sell_per_kwh) * surplus.is_sold(sell_per_kwh)
                else:
                    per_kwh = whole.taxed_buy_per_kwh(member, pool.carrier)
                    found[1, order.party] += (
                        sum_by_day(whole, order.kw * whole.carbon.kg_per_kwh[pool.carrier]) / 1000
                    )
                found[0, order.party] += sum_by_day(whole, order.kw * per_kwh)
        return found

    def fixed_cost(self) -> float:
        """All that the model does not count."""
        whole, passive = self._whole, np.flatnonzero(self._is_passive).tolist()
        if not passive:
            return 0.0
        part = dataclasses.replace(whole, members=tuple(whole.members[party] for party in passive))
        flows = tuple(dict(flows_alone(member)) for member in part.members)
        alone = Schedule(flows, ({},) * len(flows), np.zeros(0), np.zeros(len(flows)), 0.0)
        counted = Pooled(part, self._is_passive[passive]).counted(alone)[0]
        return period_cost(part, alone) - float(counted.sum(axis=0) @ whole.horizon.day_weights())

    def _terms(self, carrier: Carrier, order: Order) -> object:
        contract, surplus = self._whole.members[order.party].connections[carrier], order.surplus
        if surplus is None:
            return carrier, contract.buy_per_kwh.tobytes()
        return (
            contract.sell_per_kwh.tobytes(),
            surplus.om_per_kwh,
            surplus.is_within_limit,
            surplus.plant is None,
        )

    def _as_party(self, pool: _Pool) -> Member:
        first, kw = pool.orders[0], np.sum([order.kw for order in pool.orders], axis=0)
        like, surplus = _without_peaks(self._whole.members[first.party]), first.surplus
        demand_kw: dict[Carrier, Series] = dict.fromkeys(like.demand_kw, 0 * kw)
        limits_kw = {"import_limit_kw": math.inf}
        if surplus:
            limits_kw = {"export_limit_kw": math.inf if surplus.is_within_limit else 0.0}
        else:
            demand_kw[pool.carrier] = kw
        contract = dataclasses.replace(like.connections[pool.carrier], **limits_kw)  # type: ignore[arg-type]
        party = Member(
            like.name, like.label, demand_kw, like.connections | {pool.carrier: contract}, like.gas_per_kwh
        )
        if surplus and surplus.plant:
            plant = dataclasses.replace(like.plants[surplus.plant], size=float(kw.max()), available_kw=kw)
            return dataclasses.replace(party, devices={plant.name: plant})
        return dataclasses.replace(party, injection_kw=kw if surplus else None)


def _runs_both_ways(problem: Problem, party: int) -> bool:
    """In a pool it could trade with itself."""
    return problem.members[party].runs_both_ways and problem.scheme("electricity") != "reward"


def _without_peaks(member: Member) -> Member:
    connections = {
        carrier: dataclasses.replace(contract, peak_per_kw_day=0.0, peak_per_kw_month=0.0)
        for carrier, contract in member.connections.items()
    }
    return dataclasses.replace(member, connections=connections)
