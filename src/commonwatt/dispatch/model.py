"""The dispatch of one coalition on one day (eq. 1-28), the only statement of the physics that is optimised.

The fast path relies on one property: a member whose finite bounds and right-hand sides are all zero
changes nothing for the others. Its unbounded flows then either must be zero or cannot pay.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.core as pyo

from commonwatt.case.community import CARRIERS, Carrier, Member
from commonwatt.dispatch.problem import Problem
from commonwatt.dispatch.site import Flow, Site, total
from commonwatt.dispatch.technologies import add_equipment


@dataclass(frozen=True)
class Model:
    problem: Problem
    pyomo: pyo.ConcreteModel
    sites: list[Site]

    def total_kwh(self, suffix: str) -> Any:
        """The energy of all flows whose names end in `suffix`."""
        return pyo.quicksum(
            site.energy(flow)
            for site in self.sites
            for name, flow in site.flows.items()
            if name.endswith(suffix)
        )


def build_model(problem: Problem, *, exclusive: bool, allow_shortfall: bool = False) -> Model:
    """`exclusive` adds the binaries that seldom bind; `allow_shortfall` lets demand go unmet."""
    steps = range(len(problem.horizon.times))
    model = pyo.ConcreteModel()
    model.member = pyo.Block(range(len(problem.members)))
    can_resell = {carrier: problem.can_resell(carrier) for carrier in CARRIERS}
    sites = []
    for block, member in zip(model.member.values(), problem.members, strict=True):
        site = Site(block, len(steps), problem.horizon.step_h, exclusive)
        add_equipment(site, member)
        for carrier in CARRIERS:
            _add_balance(site, problem, member, carrier, can_resell[carrier], allow_shortfall)
        for gas in site.gas:
            site.pay(gas, member.gas_per_kwh)
            site.emissions_t.append(site.energy(gas, problem.carbon.kg_per_kwh["gas"] / 1000))
        sites.append(site)

    def sharing_balance(_: pyo.ConcreteModel, carrier: Carrier, step: int) -> Any:
        """Eq. 26, with losses."""
        taken = total(site.flows[f"{carrier}_take_kw"][step] for site in sites)
        given = total(site.flows[f"{carrier}_give_kw"][step] for site in sites)
        return (1 - problem.networks[carrier].loss) * given - taken == 0

    model.sharing = pyo.Constraint(list(problem.networks), steps, rule=sharing_balance)
    model.emissions_t = pyo.Expression(expr=sum(term for site in sites for term in site.emissions_t))
    # Eq. 27: internal prices and the operator's fee cancel in the sum.
    paid = sum(term for site in sites for term in site.costs)
    model.cost = pyo.Expression(expr=paid + problem.carbon.tax_per_t * model.emissions_t)
    model.objective = pyo.Objective(expr=model.cost)
    return Model(problem, model, sites)


def _add_balance(
    site: Site, problem: Problem, member: Member, carrier: Carrier, can_resell: bool, allow_shortfall: bool
) -> None:
    """Eq. 22-23 as equalities, with the member's outside contract."""
    contract, demand_kw = member.connections[carrier], member.demand_kw[carrier]
    shifted_down = _add_shifting(site, member, carrier)
    # Where reselling cannot pay these bounds are redundant, and the fast path is quicker without them.
    most_in_kw = demand_kw + site.most_use_kw[carrier] if can_resell else math.inf
    most_out_kw = site.most_supply_kw[carrier] if can_resell else math.inf

    bought = site.variable(f"{carrier}_import_kw", np.minimum(contract.import_limit_kw, most_in_kw))
    site.pay(bought, contract.buy_per_kwh)
    site.emissions_t.append(site.energy(bought, problem.carbon.kg_per_kwh[carrier] / 1000))
    if contract.peak_per_kw_day > 0:
        peak_kw = pyo.Var(within=pyo.NonNegativeReals)
        site.block.add_component(f"{carrier}_peak_kw", peak_kw)
        site.require(f"{carrier}_peak", lambda t: bought[t] <= peak_kw)
        site.costs.append(contract.peak_per_kw_day * peak_kw)

    if carrier == "heat":
        outflows = [site.variable("vented_kw", most_out_kw)]
    else:
        sold = site.variable("electricity_export_kw", np.minimum(contract.export_limit_kw, most_out_kw))
        site.pay(sold, -contract.sell_per_kwh)
        # One meter cannot run both ways, which matters only when selling pays as much as buying costs.
        tempting = contract.sell_per_kwh >= problem.taxed_buy_per_kwh(member, carrier)
        site.never_both("importing", bought, sold, np.flatnonzero(tempting).tolist())
        outflows = [sold]

    inflows = [bought, *shifted_down]
    if carrier in problem.networks:
        inflows.append(site.variable(f"{carrier}_take_kw", most_in_kw))
        site.pay(inflows[-1], problem.networks[carrier].charge_per_kwh)
        outflows.append(site.variable(f"{carrier}_give_kw", most_out_kw))
    if allow_shortfall:
        inflows.append(site.variable(f"{carrier}_shortfall_kw", demand_kw))

    supplies, uses = site.supplies[carrier], site.uses[carrier]
    site.require(
        f"{carrier}_balance",
        lambda t: _at(inflows + supplies, t) - _at(outflows + uses, t) == float(demand_kw[t]),
    )
    if can_resell:
        site.require(f"{carrier}_own_supply", lambda t: _at(outflows, t) - _at(supplies, t) <= 0)


def _add_shifting(site: Site, member: Member, carrier: Carrier) -> list[Flow]:
    """Eq. 18-21; returns the demand shifted away, if any.

    Eq. 20 needs no binary: shifting both ways in a step nets out at no higher cost.
    """
    shifting = member.shifting.get(carrier)
    if shifting is None or shifting.max_share == 0:
        return []
    most_kw = shifting.max_share * member.demand_kw[carrier]
    up = site.variable(f"{carrier}_shift_up_kw", most_kw)
    down = site.variable(f"{carrier}_shift_down_kw", most_kw)
    site.block.add_component(f"{carrier}_shift", pyo.Constraint(expr=sum(up) == sum(down)))
    site.use(carrier, up, most_kw)
    site.pay(up, shifting.cost_per_kwh)
    site.pay(down, shifting.cost_per_kwh)
    return [down]


def _at(flows: list[Flow], step: int) -> Any:
    return total(flow[step] for flow in flows)
