"""A party on its own with one battery or one smart charger, in closed form. Ties fall as in `search.habits`."""

import math

import numpy as np

from commonwatt.case.community import Member, Series
from commonwatt.devices.base import Device
from commonwatt.devices.charger import Charger
from commonwatt.devices.stores import Battery
from commonwatt.dispatch.core.problem import Problem
from commonwatt.dispatch.market.order_book import Reservoir


def is_simple_home(problem: Problem) -> bool:
    """Nothing but its one device ties its steps together, and a kWh never costs less the more it draws."""
    if len(problem.members) > 1 or problem.networks or problem.invests:
        return False
    member = problem.members[0]
    flexible, contract = _flexible(member), member.connections["electricity"]
    if len(flexible) != 1 or not isinstance(flexible[0], Battery | Charger) or flexible[0].shortfall():
        return False
    most_kw = {carrier: float(kw.max()) for carrier, kw in member.demand_kw.items()} | {
        "electricity": math.inf
    }
    upkeeps = [plant.om_per_kwh for plant in member.plants.values()] or [0.0]
    return (
        not any(shifting.max_share for shifting in member.shifting.values())
        and all(terms.import_limit_kw >= most_kw[carrier] for carrier, terms in member.connections.items())
        and not contract.has_peak_charge
        and contract.export_limit_kw == math.inf
        and (min(upkeeps) == max(upkeeps) or contract.sell_per_kwh.min() >= max(upkeeps))
        and bool((problem.taxed_buy_per_kwh(member, "electricity") >= _spare_per_kwh(member)).all())
    )


def home_values(problem: Problem) -> dict[str, Series] | None:
    """The model's variables, or None in the rare case that only a solver finds the cycle's first level."""
    member, horizon = problem.members[0], problem.horizon
    device, step_h = _flexible(member)[0], horizon.step_h
    assert isinstance(device, Battery | Charger)
    fixed = {
        own.column: own.fixed_flows()[own.column] for own in member.devices.values() if own.fixed_flows()
    }
    made_kw = sum((plant.available_kw for plant in member.plants.values()), np.zeros(len(horizon.times)))
    need_kw = member.demand_kw["electricity"] - made_kw + sum(fixed.values())
    sell, spare = member.connections["electricity"].sell_per_kwh, _spare_per_kwh(member)
    prices = sell, spare, problem.taxed_buy_per_kwh(member, "electricity")
    days = [slice(day.start, day.stop) for day in horizon.days]
    cycles = days if device.cycle == "day" else [slice(0, len(need_kw))]
    if isinstance(device, Battery):
        rate_kw = device.c_rate * device.size * horizon.by_step(member.present_by_day(horizon))
        reservoir = _battery(device, rate_kw, need_kw, made_kw, prices, step_h)
    else:
        reservoir = _car(device, need_kw, prices, cycles, step_h)
    filled = [found for cycle in cycles if (found := reservoir.fill(cycle))]
    if len(filled) < len(cycles):
        return None
    taken_kwh, level_kwh = (np.concatenate(parts) for parts in zip(*filled, strict=True))
    if isinstance(device, Battery):
        gained_kw = (taken_kwh.sum(axis=1) - reservoir.owed_kwh) / step_h
        charge_kw = gained_kw.clip(0) / device.charge_efficiency
        discharge_kw = (-gained_kw).clip(0) * device.discharge_efficiency
        values = {"charge_kw": charge_kw, "discharge_kw": discharge_kw, "usable_kwh": level_kwh}
        need_kw = need_kw + charge_kw - discharge_kw
    else:
        values = {"kw": taken_kwh.sum(axis=1) / step_h, "owed_kwh": reservoir.room_kwh - level_kwh}
        need_kw = need_kw + values["kw"]
    idle = {f"{name}_owed_kwh": 0 * need_kw for name in member.devices}
    own = {f"{device.name}_{name}": series for name, series in values.items()}
    return fixed | idle | own | _at_the_meter(member, need_kw.round(10))


def _flexible(member: Member) -> list[Device]:
    return [
        own for name, own in member.devices.items() if name not in member.plants and not own.fixed_flows()
    ]


def _spare_per_kwh(member: Member) -> Series:
    """What a spare kWh is worth: it is sold, or its upkeep is saved."""
    upkeep = max((plant.om_per_kwh for plant in member.plants.values()), default=0.0)
    return np.maximum(member.connections["electricity"].sell_per_kwh, upkeep)


def _battery(
    battery: Battery,
    rate_kw: Series,
    need_kw: Series,
    made_kw: Series,
    prices: tuple[Series, ...],
    step_h: float,
) -> Reservoir:
    """It owes a full discharge in each step. It is offered to export less, to serve less, and to charge."""
    sell, spare, buy = prices
    served_kw, spare_kw = need_kw.clip(0, rate_kw), (-need_kw).clip(0, rate_kw)
    replacing_kw = (need_kw + made_kw).clip(0, rate_kw) - served_kw
    outs_kw = np.c_[rate_kw - served_kw - replacing_kw, replacing_kw, served_kw]
    kept, gained = battery.discharge_efficiency, battery.charge_efficiency
    return Reservoir(
        np.c_[
            (np.c_[sell, spare, buy] - battery.om_per_kwh) * kept,
            (np.c_[spare, buy] + battery.om_per_kwh) / gained,
        ],
        step_h * np.c_[outs_kw / kept, np.c_[spare_kw, rate_kw - spare_kw] * gained],
        ranks=(0, 0, 1, 2, 3),
        urgency=(1, 1, -1, 1, -1),
        owed_kwh=step_h * rate_kw / kept,
        room_kwh=np.full(len(need_kw), battery.depth_of_discharge * battery.size),
    )


def _car(
    charger: Charger, need_kw: Series, prices: tuple[Series, ...], cycles: list[slice], step_h: float
) -> Reservoir:
    """Its level is how far it is ahead of the latest that it could charge."""
    most_kw, room_kwh = charger.plugged * charger.size, charger.most_owed_kwh - charger.least_owed_kwh
    spare_kw = (-need_kw).clip(0, most_kw)
    room_before_kwh = np.concatenate([np.roll(room_kwh[cycle], 1) for cycle in cycles])
    return Reservoir(
        np.column_stack(prices[1:]),
        step_h * np.c_[spare_kw, most_kw - spare_kw],
        ranks=(0, 0),
        urgency=(1, 1),
        owed_kwh=room_before_kwh + charger.arriving_kwh - charger.most_owed_kwh,
        room_kwh=room_kwh,
    )


def _at_the_meter(member: Member, need_kw: Series) -> dict[str, Series]:
    values = {f"{carrier}_import_kw": kw for carrier, kw in member.demand_kw.items()}
    spare_kw, sell = (-need_kw).clip(0), member.connections["electricity"].sell_per_kwh
    for name, plant in member.plants.items():
        curtailed_kw = np.minimum(spare_kw, plant.available_kw) * (sell < plant.om_per_kwh)
        values[f"{name}_kw"], spare_kw = plant.available_kw - curtailed_kw, spare_kw - curtailed_kw
    return values | {"electricity_import_kw": need_kw.clip(0), "electricity_export_kw": spare_kw}
