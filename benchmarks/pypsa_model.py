"""One coalition on one day in PyPSA, with a common tariff and free sharing. Shares no equation with `dispatch`."""

import logging
import warnings
from typing import Any

import numpy as np

from commonwatt.case.community import Carrier, Member
from commonwatt.dispatch.core.problem import Problem

CARRIERS: tuple[Carrier, ...] = ("electricity", "heat")
_PLENTY_KW = 1e6


def pypsa_cost(problem: Problem) -> float:
    import pypsa

    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore")
    network = pypsa.Network()
    network.set_snapshots(range(len(problem.horizon.times)))
    network.snapshot_weightings.loc[:, :] = problem.horizon.step_h
    first = problem.members[0]
    prices = {
        "gas": first.gas_per_kwh,
        **{carrier: first.connections[carrier].buy_per_kwh for carrier in CARRIERS},
    }
    for fuel, price in prices.items():
        tax = problem.carbon.tax_per_t * problem.carbon.kg_per_kwh[fuel] / 1000
        network.add("Bus", fuel)
        network.add("Generator", f"buy {fuel}", bus=fuel, p_nom=_PLENTY_KW, marginal_cost=price + tax)
    for carrier in CARRIERS:
        sell = first.connections[carrier].sell_per_kwh
        network.add(
            "Generator",
            f"shed {carrier}",
            bus=carrier,
            p_nom=_PLENTY_KW,
            p_min_pu=-1,
            p_max_pu=0,
            marginal_cost=sell,
        )
        network.add(
            "Load",
            carrier,
            bus=carrier,
            p_set=np.sum([member.demand_kw[carrier] for member in problem.members], axis=0),
        )
    for member in problem.members:
        _add_member(network, member)
    model = network.optimize.create_model()
    for member in problem.members:
        if chp := _devices(member).get("chp"):  # PyPSA's own ramps also bind the first step
            gas_kw = model["Link-p"].sel(name=f"{member.name} chp")
            change_kw = chp.efficiency * (gas_kw - gas_kw.shift(snapshot=1)).isel(snapshot=slice(1, None))
            for sign in (1, -1):
                model.add_constraints(
                    sign * change_kw <= chp.ramp_per_hour * chp.size * problem.horizon.step_h
                )
    options = {"mip_rel_gap": 1e-6, "threads": 1, "output_flag": False}
    _, condition = network.optimize.solve_model(solver_name="highs", solver_options=options, io_api="direct")
    if condition != "optimal":
        raise RuntimeError(f"PyPSA ended with: {condition}")
    return float(network.objective)


def _devices(member: Member) -> dict[str, Any]:
    return {device.kind: device for device in member.devices.values()}


def _add_member(network: Any, member: Member) -> None:
    def convert(
        name: str, source: str, sink: str, gain: float, output_kw: float, per_kwh: float, **more: Any
    ) -> None:
        """A link is rated and priced by its input."""
        rating = {"p_nom": output_kw / gain, "marginal_cost": per_kwh * gain}
        network.add(
            "Link", f"{member.name} {name}", bus0=source, bus1=sink, efficiency=gain, **rating, **more
        )

    def add_store(name: str, kwh: float, least_share: float) -> str:
        bus = f"{member.name} {name}"
        network.add("Bus", bus)
        network.add("Store", bus, bus=bus, e_nom=kwh, e_min_pu=least_share, e_cyclic=True)
        return bus

    devices = _devices(member)
    for name, plant in member.plants.items():
        shape = {
            "p_nom": plant.size,
            "p_max_pu": plant.available_kw / plant.size,
            "marginal_cost": plant.om_per_kwh,
        }
        network.add("Generator", f"{member.name} {name}", bus="electricity", **shape)
    if chp := devices.get("chp"):
        heat = {"bus2": "heat", "efficiency2": (1 - chp.efficiency) * chp.heat_recovery}
        convert(
            "chp",
            "gas",
            "electricity",
            chp.efficiency,
            chp.size,
            chp.om_per_kwh,
            committable=True,
            p_min_pu=chp.min_load,
            **heat,
        )
    if boiler := devices.get("boiler"):
        convert("boiler", "gas", "heat", boiler.efficiency, boiler.size, boiler.om_per_kwh)
    if pump := devices.get("heat_pump"):
        convert("heat pump", "electricity", "heat", pump.cop, pump.size, pump.om_per_kwh)
    for carrier, store in zip(CARRIERS, map(devices.get, ("battery", "heat_store")), strict=True):
        if store:
            bus, rate_kw = (
                add_store(f"{carrier} store", store.size, 1 - store.depth_of_discharge),
                store.c_rate * store.size,
            )
            kept = store.charge_efficiency
            convert(f"{carrier} charge", carrier, bus, kept, rate_kw * kept, store.om_per_kwh / kept)
            convert(
                f"{carrier} discharge", bus, carrier, store.discharge_efficiency, rate_kw, store.om_per_kwh
            )
    for carrier, shifting in member.shifting.items():
        bus, most_kw = (
            add_store(f"{carrier} shifted", _PLENTY_KW, 0.0),
            shifting.max_share * member.demand_kw[carrier],
        )
        for name, ends in (("up", (carrier, bus)), ("down", (bus, carrier))):
            convert(
                f"{carrier} {name}",
                *ends,
                1.0,
                most_kw.max(),
                shifting.cost_per_kwh,
                p_max_pu=most_kw / most_kw.max(),
            )
