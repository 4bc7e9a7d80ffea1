"""The dispatch of one coalition (eq. 1-28). With `devices`, the only statement of the physics that is optimised.

The fast path relies on one property: a party whose finite bounds and right-hand sides are all zero
changes nothing for the others. Its unbounded flows then either must be zero or cannot pay.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.core as pyo

from commonwatt.case.community import Series
from commonwatt.devices.base import Flow
from commonwatt.devices.carriers import CARRIERS, GAS, Carrier
from commonwatt.dispatch.core.links import PEAK
from commonwatt.dispatch.core.problem import Problem
from commonwatt.dispatch.model.directions import Directions, directions_of
from commonwatt.dispatch.model.site import DayData, Site, at, total


@dataclass(frozen=True)
class Model:
    problem: Problem
    pyomo: pyo.ConcreteModel
    sites: list[Site]
    day_data: DayData

    def with_objective(self) -> pyo.ConcreteModel:
        """Eq. 27: internal prices and the operator's fee cancel in the sum."""
        self.pyomo.objective = pyo.Objective(expr=sum(site.cost() for site in self.sites))
        return self.pyomo


def build_model(
    problem: Problem, *, exclusive: bool = False, runs: int | None = None, allow_shortfall: bool = False
) -> Model:
    """`exclusive` adds the binaries of the sites' switches. The `runs` of days must have one shape."""
    model = pyo.ConcreteModel()
    model.member = pyo.Block(range(len(problem.members)))
    day_data = DayData(runs)
    sites = [
        Site(block, problem.horizon, member, day_data, exclusive)
        for block, member in zip(model.member.values(), problem.members, strict=True)
    ]
    for site in sites:
        for device in site.member.devices.values():
            device.add_to(site)
        for gas in site.uses[GAS]:
            site.pay(gas, site.member.gas_per_kwh)
            site.emit(gas, problem.carbon.kg_per_kwh["gas"], problem.carbon.tax_per_t)
    for carrier in problem.carriers:
        for site in sites:
            _add_shifting(site, carrier)
        reach_kw = np.array([_reach_kw(site, carrier) for site in sites])
        if not reach_kw.any() and carrier != "electricity" and carrier not in problem.networks:
            continue
        directions = directions_of(problem, carrier, reach_kw[:, 0], reach_kw[:, 1])
        for index, site in enumerate(sites):
            _add_connection(site, problem, carrier, directions, index, allow_shortfall)
    _add_sharing(model, problem, sites)
    return Model(problem, model, sites, day_data)


def _reach_kw(site: Site, carrier: Carrier) -> tuple[Series, Series]:
    """The most that a party can draw, and feed."""
    member, demand_kw = site.member, site.member.demand_kw[carrier]
    if member.injection_kw is not None and carrier == "electricity":
        return demand_kw, member.injection_kw
    return demand_kw + site.most_use_kw[carrier], np.maximum(site.most_supply_kw[carrier] - demand_kw, 0.0)


def _add_shifting(site: Site, carrier: Carrier) -> None:
    """Eq. 18-21. Eq. 20 needs no binary: shifting both ways in a step nets out at no higher cost."""
    shifting = site.member.shifting.get(carrier)
    if shifting is None or shifting.max_share == 0:
        return
    most_kw = shifting.max_share * site.member.demand_kw[carrier]
    up, down = (site.variable(f"{carrier}_shift_{way}_kw", most_kw) for way in ("up", "down"))
    days = {day[0]: day for day in site.days}
    site.require(
        f"{carrier}_shift",
        lambda first: total(up[t] for t in days[first]) - total(down[t] for t in days[first]) == 0,
        days,
    )
    site.use(carrier, up, most_kw)
    site.supply(carrier, down, most_kw)
    site.pay(up, shifting.cost_per_kwh)
    site.pay(down, shifting.cost_per_kwh)


def _add_connection(
    site: Site, problem: Problem, carrier: Carrier, directions: Directions, index: int, allow_shortfall: bool
) -> None:
    """Eq. 22-23 as equalities, with the party's outside contract."""
    member = site.member
    # Where reselling cannot pay these bounds are redundant, and the fast path is quicker without them.
    most_in_kw = directions.most_draw_kw[index] if directions.needs_limits else math.inf
    most_out_kw = directions.most_feed_kw[index] if directions.needs_limits else math.inf
    draws, feeds = _add_trades(site, problem, carrier, most_in_kw, most_out_kw)
    _add_meter(site, problem, carrier, draws, feeds)

    sources, sinks = [*draws, *site.supplies[carrier]], [*feeds, *site.uses[carrier]]
    if allow_shortfall:
        sources.append(site.variable(f"{carrier}_shortfall_kw", directions.most_draw_kw[index]))
    if dump := CARRIERS[carrier].dump:
        sinks.append(vented := site.variable(dump))
        if (problem.taxed_buy_per_kwh(member, carrier) < 0).any():
            made = [flow for flow in site.supplies[carrier] if flow.name != f"{carrier}_shift_down_kw"]
            site.require(f"{carrier}_own_supply", lambda t: at([vented, *feeds], t) - at(made, t) <= 0)
    demand_kw = site.data(member.demand_kw[carrier])
    if member.injection_kw is not None and carrier == "electricity":
        injection_kw = site.data(member.injection_kw)
        site.require("offtake", lambda t: at(sources, t) == demand_kw[t])
        site.require("injection", lambda t: at(sinks, t) == injection_kw[t])
        return
    site.require(f"{carrier}_balance", lambda t: at(sources, t) - at(sinks, t) == demand_kw[t])
    if steps := site.steps_where(directions.needs_rule[index]):
        _add_one_direction(site, carrier, draws, feeds, directions.most_feed_kw[index], steps)


def _add_trades(
    site: Site, problem: Problem, carrier: Carrier, most_in_kw: float | Series, most_out_kw: float | Series
) -> tuple[list[Flow], list[Flow]]:
    """What the party draws and what it feeds, with their prices. Trade with the grid comes first."""
    contract, carbon = site.member.connections[carrier], problem.carbon
    draws = [site.variable(f"{carrier}_import_kw", np.minimum(contract.import_limit_kw, most_in_kw))]
    feeds = []
    if is_sold := not CARRIERS[carrier].dump:
        feeds.append(site.variable(f"{carrier}_export_kw", np.minimum(contract.export_limit_kw, most_out_kw)))
    billed = slice(1)
    if network := problem.networks.get(carrier):
        draws.append(site.variable(f"{carrier}_take_kw", most_in_kw))
        feeds.append(site.variable(f"{carrier}_give_kw", most_out_kw))
        site.pay(draws[-1], network.charge_per_kwh)
        if network.reward_per_kwh is not None:
            site.pay(draws[-1], -network.reward_per_kwh)
            billed = slice(2)
    for flow in draws[billed]:
        site.pay(flow, contract.buy_per_kwh)
        site.emit(flow, carbon.kg_per_kwh[carrier], carbon.tax_per_t)
    for flow in feeds[billed] if is_sold else ():
        site.pay(flow, -contract.sell_per_kwh)
    return draws, feeds


def _add_meter(site: Site, problem: Problem, carrier: Carrier, draws: list[Flow], feeds: list[Flow]) -> None:
    """Limits and peak charges. On the public grid they count shared energy too."""
    contract = site.member.connections[carrier]
    if problem.scheme(carrier) == "private":
        draws, feeds = draws[:1], feeds[:1]
    else:
        if contract.import_limit_kw < math.inf:
            site.require("import_limit", lambda t: at(draws, t) <= contract.import_limit_kw)
        if contract.export_limit_kw < math.inf:
            site.require("export_limit", lambda t: at(feeds, t) <= contract.export_limit_kw)

    def charge(name: str, peak_kw: list[Any]) -> None:
        site.require(f"{name}_in", lambda t: at(draws, t) <= peak_kw[t])
        if contract.peak_counts_export:
            site.require(f"{name}_out", lambda t: at(feeds, t) <= peak_kw[t])

    if contract.peak_per_kw_day:
        charge(f"{carrier}_peak", site.daily_amount(f"{carrier}_peak_kw", contract.peak_per_kw_day))
    if contract.peak_per_kw_month:
        charge(PEAK, site.linked_amount(PEAK))


def _add_one_direction(
    site: Site, carrier: Carrier, draws: list[Flow], feeds: list[Flow], most_feed_kw: Series, steps: list[int]
) -> None:
    """The party draws or feeds.

    `feeding` is 0 or 1. Left to lie between, it is the share of the step spent feeding, and the rows keep
    the party to what it could do by taking turns. That makes the linear program a close bound.
    """
    feeding = site.variable(f"{carrier}_feeding", 1.0, is_power=False)
    site.never_both(f"{carrier}_direction", feeds, draws, steps, feeding)
    dispatched, uses, most_use_kw = site.dispatched[carrier], site.uses[carrier], site.most_use_kw[carrier]
    spare_kw = site.most_free_kw[carrier] - site.member.demand_kw[carrier]

    def limit(
        name: str, plus: list[Flow], minus: list[Flow], per_turn_kw: Series, most_kw: float | Series
    ) -> None:
        less_kw, room_kw = site.data(-per_turn_kw), site.data(most_kw)
        site.require(
            f"{carrier}_{name}",
            lambda t: at(plus, t) - at(minus, t) + less_kw[t] * feeding[t] <= room_kw[t],
            steps,
        )

    limit("feed_in_turn", feeds, [], most_feed_kw, 0.0)
    if dispatched:
        limit("own_need_first", feeds, dispatched, spare_kw, 0.0)
    if uses:
        limit("use_in_turn", feeds + uses, dispatched, spare_kw - most_use_kw, most_use_kw)
    # The rows above go by the most that may be built. This one keeps a party from feeding what it has not built.
    if any(device.invest for device in site.member.devices.values()):
        limit("feed_own_supply", feeds, site.supplies[carrier], -site.member.demand_kw[carrier], 0.0)


def _add_sharing(model: pyo.ConcreteModel, problem: Problem, sites: list[Site]) -> None:
    """Eq. 26, with losses, over each window."""
    first = sites[0]

    def flows(carrier: Carrier, way: str) -> list[Flow]:
        return [site.flows[f"{carrier}_{way}_kw"] for site in sites]

    model.sharing, model.company = pyo.ConstraintList(), pyo.Block()
    for carrier, network in problem.networks.items():
        taken, given = (
            flows(carrier, "take"),
            [first.times(flow, 1 - network.loss) for flow in flows(carrier, "give")],
        )
        for day in first.days:
            for start in range(0, len(day), network.window_steps):
                window = day[start : start + network.window_steps]
                model.sharing.add(sum(at(given, t) - at(taken, t) for t in window) == 0)
        if network.in_company is not None:
            _add_company(model, sites, carrier, network.in_company)
    if "electricity" not in problem.networks or problem.scheme("electricity") == "reward":
        return
    # Where both of a meter's registers run in one step, its injection does not serve its own offtake.
    taken, given, shared = flows("electricity", "take"), flows("electricity", "give"), None
    for site, take, give in zip(sites, taken, given, strict=True):
        injection_kw, offtake_kw = site.member.injection_kw, site.member.demand_kw["electricity"]
        if injection_kw is not None and (steps := site.steps_where(injection_kw * offtake_kw > 0)):
            shared = shared or _add_total(site, taken)
            _keep_apart(site, [take, give], shared, steps)


def _add_company(model: pyo.ConcreteModel, sites: list[Site], carrier: Carrier, in_company: Series) -> None:
    """Nothing is shared while fewer than two members are present. Otherwise these rows never bind."""
    traded = [site.flows[f"{carrier}_{way}_kw"] for site in sites for way in ("take", "give")]
    most_kw = sites[0].data(
        in_company * (1 + 2 * np.sum([_reach_kw(site, carrier) for site in sites], (0, 1)))
    )
    rows = pyo.Constraint(sites[0].steps, rule=lambda _, t: at(traded, t) <= most_kw[t])
    model.company.add_component(carrier, rows)


def _add_total(site: Site, flows: list[Flow]) -> Flow:
    shared = site.variable("all_shared", is_power=False)
    site.require("all_shared_sum", lambda t: at(flows, t) - shared[t] == 0)
    return shared


def _keep_apart(site: Site, own: list[Flow], shared: Flow, steps: list[int]) -> None:
    site.require("not_to_itself", lambda t: at(own, t) - shared[t] <= 0, steps)
