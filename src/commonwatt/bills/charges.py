"""What each member pays or is paid for one month, line by line."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from commonwatt.bills.basis import ESTIMATED, MISSING, Basis
from commonwatt.case.community import Community, Series
from commonwatt.case.settings import SolverSettings
from commonwatt.dispatch.core.problem import Problem
from commonwatt.dispatch.scheduling import solve_alone, solve_together
from commonwatt.results.accounts import PASSED_ON, settled_in_cents
from commonwatt.results.cents import cents
from commonwatt.results.keys.in_force import divided, key_in_force, priced_gains, under_key
from commonwatt.results.keys.named import Key
from commonwatt.results.operation import Operation, Table
from commonwatt.results.payments import daily_fees, daily_payments, daily_resold
from commonwatt.workflow.tasks.cache import Cache

ENERGY = "energy"
_SOLVER = SolverSettings("highs", fast_path=True)
_OF_A_GIVER = ("given", "unused_made", "reward")


class Line(NamedTuple):
    item: str  # its entry in words.toml
    net_ct: int
    vat_rate: float
    kwh: float = 0.0
    per_kwh: float = 0.0  # the mean, where the price changes with time
    estimated_kwh: float = 0.0

    @property
    def kind(self) -> str:
        """Of its row in the ledger."""
        return self.item if self.item in PASSED_ON else ENERGY


@dataclass(frozen=True)
class Account:
    lines: list[Line]
    gain_ct: int
    estimated_h: float  # of its own meter, and of the sites that it owns a part of
    missing_h: float


@dataclass(frozen=True, eq=False)
class Charges:
    basis: Basis  # with the shares in force, where they were fitted
    community: Community
    key: Key
    accounts: dict[str, Account]  # the operator's first
    rule: str
    is_exact: bool


def charges_of(basis: Basis, cache: Cache) -> Charges:
    community, rule, is_exact = basis.community(), "internal_prices", True
    if basis.game.rule == rule and "electricity" in community.billing.internal_per_kwh:
        problem = Problem.of(community)
        alone = Operation(community, solve_alone(problem, _SOLVER))
        best = Operation(
            community, solve_together(problem, alone.schedule, "joint", _SOLVER), is_community=True
        )
        key = key_in_force(priced_gains(alone, best), alone, best)
        together = divided(key, best)
        gains = priced_gains(alone, together)
    else:
        from commonwatt.workflow.tasks.plan import make_plan
        from commonwatt.workflow.tasks.solved import solve_all

        solved = solve_all(*make_plan(community, _SOLVER, basis.game), cache, lambda _: None)
        named, alone = solved.named(), solved.alone
        key = key_in_force(named.agreed_gains(), alone, solved.together)
        named, together = under_key(key, named, alone, solved.together)
        gains, rule = named.agreed_gains(), named.solution.rule
        is_exact = named.solution.allocations[rule].exact
    if key.name == "fitted":
        shares = {party.name: share for party, share in zip(community.parties, key.shares, strict=True)}
        basis = replace(basis, billing=replace(basis.billing, key="static"), key_shares=shares)
    return Charges(basis, community, key, _accounts(basis, alone, together, gains, rule), rule, is_exact)


def _accounts(
    basis: Basis, alone: Operation, together: Operation, gains: Series, rule: str
) -> dict[str, Account]:
    community, count = together.community, len(together.community.members)
    before = np.zeros(len(gains) - count)  # the operator
    exact = {item: np.r_[before, together.daily_bills[item].sum(axis=1)] for item in PASSED_ON}
    exact |= {"transfer": np.r_[before, alone.cost - together.cost] - gains, "gain": gains}
    whole_ct = settled_in_cents({name: 100 * money for name, money in exact.items()}, cents(gains.sum()))
    accounts = {}
    if operator := community.billing.operator:
        line = Line("fee", int(whole_ct["transfer"][0]), 0.0)
        accounts[operator] = Account([line], int(whole_ct["gain"][0]), 0.0, 0.0)
    flagged = {
        state: np.array([basis.parties[party.name].steps_that_are(state) for party in community.parties])
        for state in (ESTIMATED, MISSING)
    }
    items = _items(together, flagged[ESTIMATED])
    for index, (member, owned) in enumerate(zip(community.members, community.ownership > 0, strict=True)):
        own_ct = {name: int(ct[len(before) + index]) for name, ct in whole_ct.items()}
        vat = basis.parties[member.name].vat
        lines = []
        for item, (kwh, money, estimated_kwh) in items.items():
            net_ct = own_ct[item] if item in PASSED_ON else cents(money[index])
            if net_ct or round(kwh[index], 3):
                sign = -1 if item in _OF_A_GIVER else 1
                per_kwh = sign * money[index] / kwh[index] if kwh[index] else 0.0
                rate = vat.on_given if item in _OF_A_GIVER else vat.on_taken
                lines.append(Line(item, net_ct, rate, kwh[index], per_kwh, estimated_kwh[index]))
        rate = vat.on_given if items["given"][0][index] > items["taken"][0][index] else vat.on_taken
        if rest_ct := own_ct["transfer"] - sum(line.net_ct for line in lines if line.kind == ENERGY):
            lines.append(Line("rounding" if rule == "internal_prices" else "by_rule", rest_ct, rate))
        if not any(line.kind == ENERGY for line in lines):
            lines.append(Line("taken", 0, vat.on_taken))
        lines.sort(key=lambda line: line.kind != ENERGY)
        hours = (flagged[state][owned].any(axis=0) @ together.step_hours for state in (ESTIMATED, MISSING))
        accounts[member.name] = Account(lines, own_ct["gain"], *map(float, hours))
    return accounts


def _items(together: Operation, is_estimated: np.ndarray) -> dict[str, tuple[Series, Series, Series]]:
    """By member: each item's kWh, its exact amount at the internal price, and its estimated kWh."""
    billing, nothing = together.community.billing, np.zeros(len(together.community.members))

    def total(per_hour: Table) -> Series:
        return together.daily(per_hour).sum(axis=1)

    taken_kw, given_kw = together.flow_kw("electricity_take"), together.flow_kw("electricity_give")
    taken_kwh, given_kwh = total(taken_kw), total(given_kw)
    paid = total(taken_kw * billing.internal_per_kwh.get("electricity", 0.0))
    earned = daily_payments(together, billing.internal_per_kwh).sum(axis=1) - paid
    held_kwh, made_kwh = map(total, together.unused_kw) if together.unused_kw else (nothing, nothing)
    handed_on, received = (table.sum(axis=1) for table in daily_resold(together))
    fees, reward, running = (
        table.sum(axis=1)
        for table in (daily_fees(together, "electricity"), *map(together.daily_bills.__getitem__, PASSED_ON))
    )
    return {
        "taken": (taken_kwh, paid, total(taken_kw * is_estimated)),
        "given": (given_kwh, earned, total(given_kw * is_estimated)),
        "unused_held": (held_kwh, handed_on, nothing),
        "unused_made": (made_kwh, -received, nothing),
        "fee": ((taken_kwh + given_kwh) * (fees > 0), fees, nothing),
        "reward": (taken_kwh * (reward < 0), reward, nothing),
        "running_costs": (nothing, running, nothing),
    }
