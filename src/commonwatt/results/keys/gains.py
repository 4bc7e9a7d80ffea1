"""What each member gains under a key, if shared kWh are billed at the internal price."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from commonwatt.case.community import Member, Series
from commonwatt.dispatch.checks.bills import bills_by_day
from commonwatt.dispatch.core.problem import Problem
from commonwatt.dispatch.core.schedule import Flows
from commonwatt.dispatch.market.orders import bid_per_kwh
from commonwatt.results.cents import apportioned
from commonwatt.results.keys.fit import fit_shares
from commonwatt.results.keys.meters import Windows, internal_prices, meter_kw, sharing_windows
from commonwatt.results.keys.named import Key, agreed_shares, equal_shares
from commonwatt.results.operation import Operation
from commonwatt.results.payments import daily_fees, daily_payments, resold_per_kwh

_MILLION = 1_000_000
_LIMIT_KW = 1e-4  # solvers' rounding


@dataclass(frozen=True, eq=False)
class Outcome:
    taken_kwh: Series  # by party
    shared_kwh: float
    gains: Series  # by player, the operator first
    payments: Series  # by member: for shared energy at the internal prices, with fees
    overloaded: tuple[str, ...]  # the parties that would have to import beyond their limit


@dataclass(frozen=True, eq=False)
class KeyGains:
    """Equipment runs, and heat is shared, as in the community's schedule. A key only changes who gets which kWh."""

    alone: Operation
    together: Operation

    @cached_property
    def windows(self) -> list[Windows]:
        return sharing_windows(self.together)

    def outcome(self, key: Key) -> Outcome:
        together, community = self.together, self.together.community
        worth, payments, taken_kwh = np.zeros((3, len(community.parties)))
        wired_kwh = np.zeros((2, len(self._wired), len(together.step_hours)))
        shared_kwh, fee = 0.0, community.billing.fee_per_kwh if community.billing.operator else 0.0
        for windows in self.windows:
            division = key.divide(windows)
            paid = windows.paid_for(division)
            worth += windows.worth(paid)
            price = self._price_per_kwh[windows.first_steps]
            payments += paid.taken @ (price + fee) - paid.given @ (price - fee)
            if (unused := key.unused(windows, division)) and (sell := windows.sell_per_kwh) is not None:
                fetched = resold_per_kwh(unused.taken, sell)
                worth += (unused.given * (fetched - sell)).sum(axis=1)
                payments += (unused.taken * sell - unused.given * fetched).sum(axis=1)
            taken_kwh += division.taken.sum(axis=1)
            shared_kwh += paid.taken.sum()
            wired_kwh[:, :, windows.first_steps] = [kwh[self._wired] for kwh in division]
        overloaded = []
        for party, taken_kw, given_kw in zip(self._wired, *(wired_kwh / together.step_hours), strict=True):
            worth[party] -= self._grid_cost(party, taken_kw, given_kw)
            bought_kw = meter_kw(together.schedule.of_member(party))[0] - taken_kw
            member = community.parties[party]
            if bought_kw.max() > member.connections["electricity"].import_limit_kw + _LIMIT_KW:
                overloaded.append(member.name)
        gains = self._unshared_gains + self._ownership @ worth
        if community.billing.operator:
            gains = np.r_[self._piped_fees.sum() + 2 * fee * shared_kwh, gains]
        payments = self._ownership @ payments + self._piped_payments
        return Outcome(taken_kwh, float(shared_kwh), gains, payments, tuple(overloaded))

    @cached_property
    def pro_rata(self) -> Key:
        """Its shares are those of all kWh taken."""
        shares = agreed_shares(self.together.community)
        taken_kwh = self.outcome(Key("pro_rata", shares)).taken_kwh
        return Key("pro_rata", taken_kwh / taken_kwh.sum() if taken_kwh.any() else shares)

    def fitted(self, gains: Series) -> Key:
        """The shares whose gains come closest to these, with six decimals."""
        community = self.together.community

        def misses(trial: Series) -> Series:
            return (self.outcome(Key("static", trial)).gains - gains)[-len(community.members) :]

        starts = [agreed_shares(community), self.pro_rata.shares, equal_shares(community)]
        shares = fit_shares(misses, self.windows, community.ownership, starts)
        return Key("fitted", apportioned(_MILLION * shares, _MILLION) / _MILLION)

    @cached_property
    def _price_per_kwh(self) -> Series:
        return internal_prices(self.together)["electricity"]

    @cached_property
    def _ownership(self) -> np.ndarray:
        return self.together.community.ownership

    @cached_property
    def _problem(self) -> Problem:
        return Problem.of(self.together.community)

    @cached_property
    def _piped_fees(self) -> Series:
        """Of the carriers other than electricity."""
        together = self.together
        return (
            sum(daily_fees(together, carrier) for carrier in together.community.carriers[1:])
            @ together.day_weights
        )

    @cached_property
    def _piped_payments(self) -> Series:
        prices = {
            carrier: price
            for carrier, price in internal_prices(self.together).items()
            if carrier != "electricity"
        }
        return daily_payments(self.together, prices) @ self.together.day_weights + self._piped_fees

    @cached_property
    def _unshared_gains(self) -> Series:
        """By member, if every kWh that crosses a meter were bought or sold outside, peaks and limits aside."""
        together, problem = self.together, self._problem
        forgone = np.zeros(len(problem.members))
        for party, member in enumerate(problem.members):
            flows = together.schedule.of_member(party)
            taken_kw, given_kw = flows["electricity_take_kw"], flows["electricity_give_kw"]
            per_hour = taken_kw * bid_per_kwh(problem, party, "electricity")
            if problem.scheme("electricity") != "reward":
                per_hour -= given_kw * member.connections["electricity"].sell_per_kwh
            forgone[party] = per_hour @ together.step_hours
            if party in self._wired:
                forgone[party] -= self._grid_cost(party, taken_kw, given_kw)
        return self.alone.cost - together.cost - self._ownership @ forgone - self._piped_payments

    @cached_property
    def _wired(self) -> list[int]:
        """The parties whose peak or limits depend on what they share: own wires bypass their connection."""

        def is_bound(member: Member) -> bool:
            terms = member.connections["electricity"]
            return terms.has_peak_charge or min(terms.import_limit_kw, terms.export_limit_kw) < np.inf

        is_private = self._problem.scheme("electricity") == "private"
        return [
            party for party, member in enumerate(self._problem.members) if is_private and is_bound(member)
        ]

    def _grid_cost(self, party: int, taken_kw: Series, given_kw: Series) -> float:
        """Its peak charges, and the income from what its export limit keeps it from selling."""
        together, member = self.together, self._problem.members[party]
        terms, flows = member.connections["electricity"], together.schedule.of_member(party)
        offtake_kw, injection_kw = meter_kw(flows)
        sold_kw = np.minimum(injection_kw - given_kw, terms.export_limit_kw)
        cost = ((injection_kw - given_kw - sold_kw) * terms.sell_per_kwh) @ together.step_hours
        if terms.has_peak_charge:
            grid = Flows(
                flows | {"electricity_import_kw": offtake_kw - taken_kw, "electricity_export_kw": sold_kw}
            )
            bills = bills_by_day(self._problem, member, grid, together.schedule.sizes[party])
            cost += bills["peak_charge"] @ together.day_weights
        return float(cost)
